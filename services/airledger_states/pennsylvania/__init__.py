"""Pennsylvania's midstream workbook: its sheets, its rules, and the emissions that follow from its rows.

The gateway reads and writes by it, the inventory keeps emissions in step by it, and the checks apply it.
"""
