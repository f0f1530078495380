"""The embedded typeface, and text measured and wrapped in it."""

import re
import threading
import unicodedata
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

REGULAR, BOLD = "SourceSansPro-Regular", "SourceSansPro-Semibold"
IN_USE = threading.RLock()
"""ReportLab's fonts keep state while a PDF is being written, so one is written at a time."""


@cache
def _face(name: str) -> Any:
    from reportlab.pdfbase import pdfmetrics, ttfonts

    package = find_spec("font_source_sans_pro")
    font = ttfonts.TTFont(name, str(Path(str(package and package.origin)).parent / "files" / f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return font.face


def register() -> None:
    for name in (REGULAR, BOLD):
        _face(name)


def drawable(text: str) -> str:
    """Replaces what the font cannot draw by its plain form, or else by its code point, so that nothing vanishes."""
    if text.isascii() and text.isprintable():
        return text
    glyphs = _face(REGULAR).charToGlyph

    def spell(character: str) -> str:
        if character == "\n" or (ord(character) in glyphs and character.isprintable()):
            return character
        plain = " " if character.isspace() else unicodedata.normalize("NFKC", character)
        return plain if plain.isprintable() and all(ord(c) in glyphs for c in plain) else f"[U+{ord(character):04X}]"

    return "".join(map(spell, unicodedata.normalize("NFC", text)))


@lru_cache(maxsize=1 << 16)
def width(text: str, size: float, bold: bool = False) -> float:
    face = _face(BOLD if bold else REGULAR)
    return float(sum(face.charWidths.get(ord(character), face.defaultWidth) for character in text) * size / 1000)


def wrap(text: str, room: float, size: float, bold: bool = False) -> list[str]:
    """Breaks text into lines at spaces, and inside a word only where it is longer than a line."""
    text = drawable(text)
    if "\n" not in text and width(text, size, bold) <= room:
        return [text]
    lines = []
    for paragraph in text.split("\n"):
        line = ""
        for word in re.findall(r"\S+\s*", paragraph):
            for piece in [word] if width(word.rstrip(), size, bold) <= room else word:
                if line and width((line + piece).rstrip(), size, bold) > room:
                    lines.append(line.rstrip())
                    line = ""
                line += piece
        lines.append(line.rstrip())
    return lines


def clip(text: str, room: float, size: float, bold: bool = False) -> str:
    """Returns one line, ending in an ellipsis if the text is longer."""
    first, *rest = wrap(text[:500], room - width("…", size), size, bold)
    return first + "…" if rest else first
