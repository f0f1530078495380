"""Physical figures that several source models share. A figure that a method states for itself stays with the method."""

RANKINE_AT_0_F = 459.67
GRAINS_PER_LB = 7000
WATER_LB_PER_GAL = 8.34
SULFUR_WEIGHT = 32.06
SCF_PER_LB_MOLE_AT_60_F = 379.5
"""At 14.696 psia, as oil and gas are metered."""
SCF_PER_LB_MOLE_AT_68_F = 385.3
"""At 14.696 psia, as stack gas is measured."""
