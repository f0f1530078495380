"""How records change. Start from `transaction.run`."""
