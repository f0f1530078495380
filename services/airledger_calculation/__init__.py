"""The calculation service: estimates, totals and checks, as pure functions behind servicers.

This package is private: its modules may move in any release. Programs use the `airledger` SDK or the gRPC API.
"""
