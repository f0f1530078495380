"""What the services and the SDK all need and none of them owns: units, pollutants, names, errors."""
