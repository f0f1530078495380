"""One module for each gRPC service of airledger_api.calculation.v1."""
