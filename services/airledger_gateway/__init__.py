"""The gateway service: file bytes to and from messages.

This package is private: its modules may move in any release. Programs use the `airledger` SDK or the gRPC API.
"""
