"""What the models of oil and gas equipment share."""
