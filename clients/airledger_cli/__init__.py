"""The `airledger` command, written on the SDK alone."""
