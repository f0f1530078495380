"""Reads a report's options, which arrive as text."""

import math
from collections.abc import Callable, Collection, Mapping
from datetime import date

from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted, suggest

Options = Mapping[str, str]
_FLAGS = dict.fromkeys(("yes", "true", "1"), True) | dict.fromkeys(("no", "false", "0", ""), False)


def refusal(name: str, text: str, advice: str) -> InvalidInputError:
    return InvalidInputError("BAD_OPTION", f"The option {name} cannot be {quoted(text)}. {advice}", field="options")


def text(options: Options, name: str) -> str:
    return options.get(name, "").strip()


def flag(options: Options, name: str) -> bool:
    given = text(options, name)
    if given.lower() not in _FLAGS:
        raise refusal(name, given, "Write yes or no.")
    return _FLAGS[given.lower()]


def choice(options: Options, name: str, choices: Collection[str], default: str = "") -> str:
    given = text(options, name).lower().replace("-", "_")
    if given and given not in choices:
        raise refusal(name, text(options, name), f"Use one of: {', '.join(choices)}.")
    return given or default


def percent(options: Options, name: str) -> float | None:
    if not (given := text(options, name)):
        return None
    try:
        value = float(given.removesuffix("%"))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise refusal(name, given, "Write a percentage of zero or more, such as 10.")
    return value


def year(options: Options, name: str, default: int) -> int:
    if not (given := text(options, name)):
        return default
    if not (given.isascii() and given.isdigit() and len(given) == 4 and 1900 <= int(given) <= 2200):
        raise refusal(name, given, "Write a year, such as 2024.")
    return int(given)


def day(options: Options, name: str) -> date | None:
    given = text(options, name)
    try:
        return date.fromisoformat(given) if given else None
    except ValueError:
        raise refusal(name, given, "Write a date, such as 2025-03-31.") from None


def listed(options: Options, name: str, known: Collection[str], spell: Callable[[str], str]) -> list[str]:
    """Returns the values of a list as they were typed, and refuses any that `spell` does not turn into a known one.

    Semicolons separate values. So do commas, unless the text with its commas is a value, as 1,3-butadiene is.
    """

    def split(given: str, marks: str) -> list[str]:
        if spell(given) in known:
            return [given]
        if not marks:
            raise refusal(name, given, f"{suggest(given[:60], known)}There is no such {name.replace('_', ' ')}.")
        return [value for part in given.split(marks[0]) if part.strip() for value in split(part.strip(), marks[1:])]

    return split(options[name], ";,") if text(options, name) else []


def several(options: Options, name: str, known: Collection[str], spell: Callable[[str], str] = str) -> list[str]:
    """Returns the distinct values of a list, each as `spell` gives it."""
    return list(dict.fromkeys(map(spell, listed(options, name, known, spell))))
