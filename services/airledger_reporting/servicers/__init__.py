"""One module for each gRPC service of airledger_api.reporting.v1."""
