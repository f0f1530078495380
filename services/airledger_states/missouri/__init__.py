"""Missouri's Emissions Inventory Questionnaire."""
