"""Quotes a word of a command that is suggested to the user."""

import os
import re
import shlex

_PLAIN = re.compile(r"[\w./:=+-]+")
# What each kind of shell still acts on between double quotes.
_ACTIVE_IN_POSIX = re.compile(r'["`$!]|\\\\|\\\Z')
_ACTIVE_IN_POWERSHELL = re.compile(r'["`]|\$[\w{(?^$:]')


def for_posix(text: str) -> str:
    return shlex.quote(text) if _ACTIVE_IN_POSIX.search(text) else f'"{text}"'


def for_windows(text: str) -> str:
    if _ACTIVE_IN_POWERSHELL.search(text):
        return "'" + text.replace("'", "''") + "'"
    last_backslashes = text.removeprefix(text.rstrip("\\"))
    return f'"{text}{last_backslashes}"'  # doubled, or the last would escape the quote mark


def shell_quote(word: object) -> str:
    """Returns a path or an id as one word of a command, to paste into cmd.exe, PowerShell or a POSIX shell.

    It has double quotes if it needs any, as all three read those. Where double quotes would not protect it, as with
    `$name`, it has single ones, which cmd.exe does not read. Nothing protects `%NAME%` from cmd.exe.
    """
    text = str(word)
    if _PLAIN.fullmatch(text):
        return text
    return for_windows(text) if os.name == "nt" else for_posix(text)
