"""Every RPC, from the descriptors, and calls to them with nothing but gRPC."""

import importlib
from pathlib import Path

import grpc
from google.protobuf import message_factory
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_status import rpc_status

import airledger_api


def all_methods():
    root = Path(airledger_api.__file__).parent
    for path in sorted(root.rglob("*_service_pb2.py")):
        module = importlib.import_module(".".join(path.relative_to(root.parent).with_suffix("").parts))
        for service in module.DESCRIPTOR.services_by_name.values():
            yield from service.methods


def bearer(token):
    return [("authorization", f"Bearer {token}")] if token else []


def call(channel, method, request, token):
    """Returns the status's name, and every byte that came back."""
    invoke = channel.stream_stream(f"/{method.containing_service.full_name}/{method.name}")
    responses = invoke(iter([request.SerializeToString()]), metadata=bearer(token), timeout=120)
    received = []
    try:
        received.extend(responses)
    except grpc.RpcError as failure:
        status = rpc_status.from_call(failure)
        return failure.code().name, b"".join([*received, failure.details().encode(), str(status).encode()])
    return "OK", b"".join(received)


def new_request(method):
    return message_factory.GetMessageClass(method.input_type)()


def health(address, service=""):
    """Returns SERVING or NOT_SERVING, or the status of a check that failed."""
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        try:
            response = health_pb2_grpc.HealthStub(channel).Check(
                health_pb2.HealthCheckRequest(service=service), timeout=30
            )
        except grpc.RpcError as failure:
            return failure.code().name
    return response.ServingStatus.Name(response.status)
