"""What the SDK and the services share about turbine analyses."""
