"""The commands. Each module adds its own to `app`, and imports no more than `airledger` at its top."""
