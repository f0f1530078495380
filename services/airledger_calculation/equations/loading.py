"""Vapor displaced by loading a liquid: AP-42 section 5.2."""


def loss_lb_per_thousand_gal(
    saturation: float, vapor_pressure_psia: float, molecular_weight: float, temperature_f: float
) -> float:
    """Returns the vapor displaced before control.

        L = 12.46 x S x P x M / (T + 460)

    S is the saturation factor, P the liquid's true vapor pressure in psia, M the vapor's molecular weight, and T the
    bulk liquid's temperature in °F. The liquid must not boil.
    """
    return 12.46 * saturation * vapor_pressure_psia * molecular_weight / (temperature_f + 460)
