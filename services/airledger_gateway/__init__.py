"""The gateway service: file bytes to and from messages."""
