"""The rules of single states that several services need.

This package is private: its modules may move in any release. Programs use the `airledger` SDK or the gRPC API.
"""
