"""The words that engineers put in headings, from `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path

from airledger_gateway.tables.layout import fold

_WORD = re.compile(r"%|[^\s%_,:;()\[\]=?]+(?:(?<=\d),\d{3}\b[^\s%_,:;()\[\]]*)*")
_LONGEST_PHRASE = 5


@cache
def _data() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def key_of(phrase: str) -> str:
    """Folds a phrase. The `#` of `Unit #` counts as the word that it stands for."""
    return fold(phrase.replace("#", "no"))


@cache
def section(name: str) -> dict[str, str]:
    """Returns what each folded phrase of a section stands for."""
    return {key_of(phrase): meaning for meaning, phrases in _data()[name].items() for phrase in phrases}


def words_of(text: str) -> list[str]:
    """Divides text at spaces, brackets and commas. A unit such as `lb/1,000` stays whole."""
    with_powers = re.sub(r"(?<=10)(¹²|[²³⁴-⁹])", r"^\1", text)
    return _WORD.findall(unicodedata.normalize("NFKC", with_powers))


def found_in(text: str, name: str) -> list[str]:
    """Returns what the phrases of a section that stand anywhere in a text stand for, in their order."""
    words = [key_of(word) for word in re.findall(r"%|[^\W_]+", text[:200])]
    phrases = section(name)
    found = []
    start = 0
    while start < len(words):
        ends = range(min(start + _LONGEST_PHRASE, len(words)), start, -1)
        end = next((end for end in ends if "".join(words[start:end]) in phrases), None)
        if end:
            found.append(phrases["".join(words[start:end])])
        start = end or start + 1
    return found


def names_an_efficiency(heading: str) -> bool:
    found = found_in(heading, "figures")
    return "control_pct" in found and "unrelated" not in found
