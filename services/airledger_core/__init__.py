"""What the services and the SDK all need and none of them owns: units, pollutants, names, errors.

This package is private: its modules may move in any release. Programs use the `airledger` SDK or the gRPC API.
"""
