"""The inventory service: records, history and reference tables. The only code that touches a database."""
