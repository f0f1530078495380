"""Missouri's Emissions Inventory Questionnaire: Form 2.0 and the forms that go with it."""

from airledger_gateway.formats.missouri import reader, writer
from airledger_gateway.formats.registry import Format
from airledger_states.missouri import eiq

FORMAT = Format(
    name="mo-eiq",
    description="Missouri's Form 2.0 for each unit and SCC, with the forms that go with it, as XLSX or PDF.",
    detect=reader.detect,
    read=reader.read,
    write=writer.write,
    template=writer.template,
    extensions=("xlsx", "pdf"),
    options=eiq.OPTIONS,
    state="MO",
)
