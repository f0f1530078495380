"""An empty gRPC echo server, the floor under any call. It prints its port, and ends when its input closes."""

import sys
from concurrent.futures import ThreadPoolExecutor

import grpc

server = grpc.server(ThreadPoolExecutor(4))
server.add_generic_rpc_handlers(
    [grpc.method_handlers_generic_handler("echo", {"Echo": grpc.unary_unary_rpc_method_handler(lambda data, _: data)})]
)
print(server.add_insecure_port("127.0.0.1:0"), flush=True)
server.start()
sys.stdin.read()
server.stop(1).wait()
