"""What every service shares: settings, the server, callers, logs and calls to other services.

This package is private: its modules may move in any release. Programs use the `airledger` SDK or the gRPC API.
"""
