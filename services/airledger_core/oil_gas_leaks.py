"""Average leak rates in oil and gas production, which the leak model and Pennsylvania's sheets share."""

CITATION = "EPA-453/R-95-017, Table 2-4"
SERVICES = ("gas", "heavy_liquid", "light_liquid", "water_oil")
"""The table calls its liquids heavy oil and light oil."""
KG_PER_HR: dict[str, tuple[float | None, ...]] = {
    "connector": (2.0e-04, 7.5e-06, 2.1e-04, 1.1e-04),
    "flange": (3.9e-04, 3.9e-07, 1.1e-04, 2.9e-06),
    "open_ended_line": (2.0e-03, 1.4e-04, 1.4e-03, 2.5e-04),
    "pump": (2.4e-03, None, 1.3e-02, 2.4e-05),
    "valve": (4.5e-03, 8.4e-06, 2.5e-03, 9.8e-05),
    "other": (8.8e-03, 3.2e-05, 7.5e-03, 1.4e-02),
}
"""Total organic compounds from one component, in each of the services."""
