"""Emission factor formulas, such as `39*S`, `39S` or `39.6*SU*(CaSu)^-1.9`.

Only numbers, variables, + - * / ^, parentheses and a few functions are read. All arithmetic is in
floating point, so no formula can run long or use much memory.
"""

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import simpleeval

from airledger_core.findings import quoted

MAX_LENGTH = 500
MAX_NESTING = 20
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?P<name>[A-Za-z][A-Za-z0-9]*)|(?P<sign>\*\*|[-+*/^()]))",
    re.ASCII,
)
_TYPED = str.maketrans({"×": "*", "·": "*", "−": "-", "–": "-", "[": "(", "]": ")", "\xa0": " "})
_SPACED_EXPONENT = re.compile(r"(?<=\d) (?=E[+-]\d\d(?![\d.]))")  # AP-42 prints 1.2 E-03
_TIMES = re.compile(r"(?<=[\w)]) x (?=\w)")  # before a parenthesis, x can be a variable
_FUNCTIONS = {"exp": np.exp, "ln": np.log, "log10": np.log10, "sqrt": np.sqrt}
_OPERATORS = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal, "=": np.equal}


class FormulaError(ValueError):
    """A formula that cannot be read."""


@dataclass(frozen=True)
class Formula:
    """A formula that has been read."""

    variables: tuple[str, ...]
    tokens: tuple[str, ...]
    tree: ast.expr

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        """Works the formula out for numbers or arrays. Overflow and division by zero give inf or NaN."""
        names = {f"v_{name}": values[name] for name in self.variables}
        evaluator = simpleeval.SimpleEval(operators=_OPERATORS, functions=_FUNCTIONS, names=names)
        with np.errstate(all="ignore"):
            return evaluator.eval("", previously_parsed=self.tree)

    def spelled(self, values: Mapping[str, str]) -> str:
        """Writes the formula with its variables' values put in."""
        text = "".join(values.get(word, word) for word in self.tokens)
        return text.replace("**", "^").replace("*", " × ")


def _tokens(text: str) -> list[tuple[str, str]]:
    tokens: list[tuple[str, str]] = []
    position = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if not match or not match.lastgroup:
            raise FormulaError(f"has {quoted(text[position:].lstrip()[:1])}, which is not allowed")
        kind, word = match.lastgroup, match[match.lastgroup]
        kind = "function" if word in _FUNCTIONS else kind
        if tokens and (tokens[-1][0] in ("number", "name") or tokens[-1][1] == ")") and (kind != "sign" or word == "("):
            # 39S and 9.19(S) multiply. 2 3, S A and 1/2S have no one meaning.
            after_divisor = [t for _, t in tokens[:-1] if t != "-"][-1:] in (["/"], ["**"])
            if kind == "number" or (tokens[-1][0] == "name" and word != "(") or after_divisor:
                raise FormulaError(f"needs an operator before {quoted(word)}")
            tokens.append(("sign", "*"))
        tokens.append((kind, "**" if word == "^" else word))
        position = match.end()
    return tokens


@lru_cache(maxsize=4096)
def parse(text: str) -> Formula:
    """Reads a formula. FormulaError's message completes the words "The formula ..."."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"is longer than the limit of {MAX_LENGTH} characters")
    typed = _TIMES.sub("*", _SPACED_EXPONENT.sub("", text.translate(_TYPED)))
    tokens = _tokens(typed.strip().removeprefix("="))
    depths = np.cumsum([0, *((word == "(") - (word == ")") for _, word in tokens)])
    if depths.max() > MAX_NESTING or sum(kind == "sign" for kind, _ in tokens) > 150:
        raise FormulaError(f"is past the limits of {MAX_NESTING} nested parentheses and 150 signs")
    spell = {"number": lambda word: repr(min(float(word), 1e308)), "name": lambda word: f"v_{word}"}
    try:
        tree = ast.parse(" ".join(spell.get(kind, str)(word) for kind, word in tokens), mode="eval").body
    except SyntaxError:
        raise FormulaError("is not complete arithmetic") from None
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    if (
        len(calls) != sum(kind == "function" for kind, _ in tokens)
        or any(len(call.args) != 1 or call.keywords for call in calls)
        or any(isinstance(node, ast.Tuple | ast.Starred) for node in ast.walk(tree))
        or any(kind == "number" and float(word) > 1e308 for kind, word in tokens)
    ):
        raise FormulaError("is not complete arithmetic on finite numbers")
    variables = tuple(dict.fromkeys(word for kind, word in tokens if kind == "name"))
    return Formula(variables, tuple(word for _, word in tokens), tree)


def substituted(text: str, replacements: Mapping[str, str]) -> str:
    """Returns a formula with some of its variables replaced by other text."""
    tokens = parse(text).tokens
    return "".join(replacements.get(word, word) for word in tokens).replace("**", "^")


@dataclass(frozen=True)
class Condition:
    """The range in which a factor holds, such as `1.5<MR<7`."""

    terms: tuple[Formula, ...]
    signs: tuple[str, ...]

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for term in self.terms for name in term.variables))

    def holds(self, values: Mapping[str, float]) -> bool:
        sides = [term.evaluate(values) for term in self.terms]
        return all(_COMPARISONS[sign](a, b) for sign, a, b in zip(self.signs, sides, sides[1:], strict=False))


def parse_condition(text: str) -> Condition:
    """Reads a chain of comparisons."""
    parts = re.split(r"(<=|>=|<|>|=)", text.replace("≤", "<=").replace("≥", ">="))
    if len(parts) < 3:
        raise FormulaError("is not a comparison")
    return Condition(tuple(parse(part) for part in parts[::2]), tuple(parts[1::2]))
