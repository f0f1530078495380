"""Missouri's Emissions Inventory Questionnaire, by the instructions for Form 2.0 (780-2087)."""
