"""The `airledger` command, written on the SDK alone.

This package is private: its modules may move in any release. Programs use the `airledger` SDK or the gRPC API.
"""
