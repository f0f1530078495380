"""Writes a document as one self-contained HTML file."""

from functools import cache
from pathlib import Path

import jinja2

from airledger_reporting import document as model

MEDIA_TYPE = "text/html"


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda item: type(item).__name__
    return environment.get_template("document.html.jinja")


def render(document: model.Document) -> bytes:
    return _template().render(document=document, model=model).encode()
