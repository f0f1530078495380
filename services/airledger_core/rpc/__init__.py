"""gRPC calls, streams, status and channels."""
