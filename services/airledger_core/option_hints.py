"""Restates a calculation's advice for a report or an export, which takes `-O name=` where a command has a flag."""

import re
from collections.abc import Iterable

_FLAG = re.compile(r"\(--([a-z-]+)\)")


def restated(text: str, options: Iterable[str]) -> str:
    """Turns `(--base-fee)` into `(-O base_fee=)`, where that is one of the options."""
    by_flag = {name.replace("_", "-"): f"(-O {name}=)" for name in options}
    return _FLAG.sub(lambda match: by_flag.get(match[1], match[0]), text)
