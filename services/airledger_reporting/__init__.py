"""The reporting service: messages to one neutral document, and that to PDF, HTML, XLSX or CSV.

This package is private: its modules may move in any release. Programs use the `airledger` SDK or the gRPC API.
"""
