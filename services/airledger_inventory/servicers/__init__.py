"""One module for each gRPC service of airledger_api.inventory.v1."""
