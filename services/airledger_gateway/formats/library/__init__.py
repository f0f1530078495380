"""Reference tables for the whole ledger: emission factors and source classification codes."""

from airledger_gateway.formats.library import caers_factors, own, sccs, webfire
from airledger_gateway.formats.registry import Format

WEBFIRE = Format("webfire", "EPA's WebFIRE download of emission factors.", webfire.detect, webfire.read)
CAERS_FACTORS = Format(
    "caers-factors",
    "The factor table of EPA's CAERS. Import its table of references with it.",
    caers_factors.detect,
    caers_factors.read,
)
OWN = Format("factors", "A table of your own emission factors.", own.detect, own.read)
SCCS = Format("scc", "EPA's download of source classification codes.", sccs.detect, sccs.read)
