"""One module for each gRPC service of airledger_api.gateway.v1."""
