"""The methods of `Ledger` and `InventoryHandle`, a module for each topic."""
