"""Starts one service, or all four in one process.

This package is private: its modules may move in any release. Programs use the `airledger` SDK or the gRPC API.
"""
