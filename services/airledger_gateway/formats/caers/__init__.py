"""The JSON bulk-upload file of EPA's Combined Air Emissions Reporting System (CAERS)."""

from airledger_gateway.formats.caers import reader
from airledger_gateway.formats.registry import Format

FORMAT = Format(name="caers", description="A report from EPA's CAERS, as JSON.", detect=reader.detect, read=reader.read)
