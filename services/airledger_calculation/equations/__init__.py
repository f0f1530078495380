"""The equations. They know neither gRPC nor SQL."""
