// Calls airledger from Node with nothing but the .proto files. The plant is invented.
//   npm install && AIRLEDGER_TOKEN=... node client.js 127.0.0.1:50051
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const files = ["calculation/v1/calculation_service.proto", "gateway/v1/gateway_service.proto"];
const definition = protoLoader.loadSync(files.map((file) => `airledger_api/${file}`), {
  includeDirs: [fileURLToPath(new URL("../../protos", import.meta.url))],
  keepCase: true,
  enums: String,
});
const api = grpc.loadPackageDefinition(definition).airledger_api;

const address = process.argv[2] ?? "127.0.0.1:50051";
const isLocal = /^(127\.0\.0\.1|localhost):/.test(address);
const credentials = isLocal ? grpc.credentials.createInsecure() : grpc.credentials.createSsl();
const calculation = new api.calculation.v1.CalculationService(address, credentials);
const gateway = new api.gateway.v1.GatewayService(address, credentials);
const headers = new grpc.Metadata();
headers.set("authorization", `Bearer ${process.env.AIRLEDGER_TOKEN ?? ""}`);
const options = () => ({ deadline: Date.now() + 60_000 });

// Sends a request as one piece, and collects a repeated field from all the pieces of the response.
async function collect(call, request, field) {
  call.end(request);
  const items = [];
  for await (const piece of call) items.push(...(piece[field] ?? []));
  return items;
}

try {
  const line = { pollutant: "NOx", throughput: 400, throughput_unit: "MMscf", factor: 50, factor_unit: "lb/MMscf" };
  const { result } = await new Promise((resolve, reject) =>
    calculation.Estimate({ line }, headers, options(), (error, reply) => (error ? reject(error) : resolve(reply))),
  );
  console.log(`One estimate: ${result.tons} tons of ${result.pollutant}`);

  const table = `site,year,source,point,pollutant,throughput,throughput_unit,factor,factor_unit
NODE-1,2025,B1,S1,NOx,400,MMscf,50,lb/MMscf
NODE-1,2025,B1,S1,CO,400,MMscf,84,lb/MMscf`;
  const upload = { parts: [{ name: "plant.csv", data: Buffer.from(table) }] };
  const [inventory] = await collect(gateway.ImportFiles(headers, options()), upload, "inventories");
  console.log(`Imported ${inventory.name}`);

  const question = { subject: { inventory: inventory.name }, by: "GROUPING_CATEGORY" };
  for (const row of await collect(calculation.ComputeTotals(headers, options()), question, "rows")) {
    console.log(`${row.key}: ${row.tons} tons`);
  }
} catch (error) {
  console.error(`${grpc.status[error.code] ?? "Failed"}: ${error.details ?? error.message}`);
  process.exitCode = 1;
} finally {
  calculation.close();
  gateway.close();
}
