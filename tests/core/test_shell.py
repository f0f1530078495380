"""Suggested commands can be pasted."""

import subprocess

import pytest

from airledger.display import shell_quote
from airledger_core import shell
from support import servers

WORDS = ["", "a b", "R&D (old)", "[2025]*", "~x", "it's", "it's $5", 'a"b', "`x`", "hi!", r"C:\a", r"\\host\a", "a\\"]


@pytest.mark.parametrize("word", WORDS)
def test_a_posix_shell_reads_the_word_back(word):
    printed = subprocess.check_output(["sh", "-c", f"printf '<%s>' {shell_quote(word)}"], text=True)
    assert printed == f"<{word}>"


def test_a_word_has_no_quotes_or_double_ones_where_those_will_do():
    assert [shell_quote(word) for word in ("out/ledger", "host:443", 2025)] == ["out/ledger", "host:443", "2025"]
    assert [shell_quote(word) for word in ("a b", "a,b", r"out\ledger")] == ['"a b"', '"a,b"', r'"out\ledger"']


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\R&D [2025]\ledger", r'"C:\R&D [2025]\ledger"'),
        (r"\\host\c$\ledger", r'"\\host\c$\ledger"'),
        ("D:\\", r'"D:\\"'),
        (r"C:\Bob's $data", r"'C:\Bob''s $data'"),
    ],
)
def test_windows_words(word, quoted):
    assert shell.for_windows(word) == quoted


def test_the_demos_next_command_runs(cli, tmp_path):
    suggested = cli("demo", "-o", "R&D [2025]", AIRLEDGER_DATA="").stdout.splitlines()[-1]
    assert suggested.startswith('  airledger --data "R&D [2025]/ledger" ')
    command = ["sh", "-c", suggested.replace("airledger", '"$@"', 1), "sh", *servers.COMMAND]
    assert "SO2" in subprocess.check_output(command, cwd=tmp_path, env=servers.clean_environment(), text=True)
