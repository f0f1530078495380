"""The inventory service: records, history and reference tables. The only code that touches a database.

This package is private: its modules may move in any release. Programs use the `airledger` SDK or the gRPC API.
"""
