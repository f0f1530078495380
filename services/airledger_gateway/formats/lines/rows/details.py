"""Where a source gives one pollutant twice, for two fuels or two kinds of component, makes each a process."""

from collections import Counter, defaultdict

from airledger_core.records.frames import mapped
from airledger_gateway.formats.lines.plans import meanings
from airledger_gateway.formats.lines.rows.entries import Entries


def _name_processes(entries: Entries, own: list[int]) -> None:
    """Names a source's processes by the details that differ among its rows; or if none do, by them all."""
    columns = entries.columns
    details = [columns["details"][entry] for entry in own]
    differs = [len(set(texts)) > 1 for texts in zip(*details, strict=True)]
    for entry, texts in zip(own, details, strict=True):
        telling = [text for text, is_telling in zip(texts, differs, strict=True) if is_telling or not any(differs)]
        name = " ".join([columns["process"][entry] or columns["scc"][entry], *telling])
        columns["process"][entry] = " ".join(name.split())


def tell_apart(entries: Entries) -> None:
    columns = entries.columns
    if "details" not in columns:
        return
    sources = list(zip(columns["site"], entries.column("year"), columns["source"], strict=True))
    pollutant_ids = mapped(meanings.id_of, columns["pollutant"])
    keys = zip(
        sources,
        columns["process"],
        columns["scc"],
        columns["point"],
        pollutant_ids,
        entries.column("size"),
        strict=True,
    )
    repeated = {key[0] for key, count in Counter(keys).items() if count > 1}
    by_source = defaultdict(list)
    for entry, source in enumerate(sources):
        if source in repeated and columns["source"][entry] and columns["details"][entry]:
            by_source[source, entries.reader(entry)].append(entry)
    for own in by_source.values():
        _name_processes(entries, own)
