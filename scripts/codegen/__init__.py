"""Everything that `make protos` derives from the hand-written .proto files."""
