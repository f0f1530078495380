"""Emission factor formulas, such as `39*S`, `39S` or `39.6*SU*(CaSu)^-1.9`.

Only numbers, variables, + - * / ^, parentheses and a few functions are read. All arithmetic is in
floating point, so no formula can run long or use much memory.
"""

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
import simpleeval

from airledger_calculation.equations.arrays import Floats
from airledger_core import printed_numbers
from airledger_core.findings import quoted

MAX_LENGTH = 500
MAX_NESTING = 20
MAX_SIGNS = 150
_LARGEST_NUMBER = 1e308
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
    """A formula that cannot be read. The message completes the words "The formula ..."."""


class UnclearFormulaError(FormulaError):
    """A printed figure that could be read in two ways, such as `1.2 x 105`."""

    def __init__(self, unclear: printed_numbers.UnclearError) -> None:
        super().__init__("could be read in two ways")
        self.message = str(unclear)
        self.fix = unclear.fix


class _Token(NamedTuple):
    kind: str
    """number, name, function or sign."""
    word: str

    @property
    def ends_a_value(self) -> bool:
        return self.kind in ("number", "name") or self.word == ")"

    @property
    def starts_a_value(self) -> bool:
        return self.kind != "sign" or self.word == "("


def _python_name(variable: str) -> str:
    """Keeps a variable such as `in` from being taken for one of Python's own words."""
    return f"v_{variable}"


@dataclass(frozen=True)
class Formula:
    """A formula that has been read."""

    variables: tuple[str, ...]
    tokens: tuple[str, ...]
    tree: ast.expr

    def evaluate(self, values: Mapping[str, float | Floats]) -> float | Floats:
        """Works the formula out, given a number or an array for each variable.

        The result is in the factor's unit. Overflow and division by zero give inf or NaN.
        """
        names = {_python_name(name): values[name] for name in self.variables}
        evaluator = simpleeval.SimpleEval(operators=_OPERATORS, functions=_FUNCTIONS, names=names)
        with np.errstate(all="ignore"):
            result: float | Floats = evaluator.eval("", previously_parsed=self.tree)
        return result

    def spelled(self, values: Mapping[str, str]) -> str:
        """Writes the formula with its variables' values put in."""
        text = "".join(values.get(word, word) for word in self.tokens)
        return text.replace("**", "^").replace("*", " × ")


def _retyped(text: str) -> str:
    """Puts plain signs in place of those that come from printed tables and spreadsheets."""
    text = text.translate(_TYPED)
    text = _SPACED_EXPONENT.sub("", text)
    text = _TIMES.sub("*", text)
    return text.strip().removeprefix("=")


def _can_multiply(before: list[_Token], token: _Token) -> bool:
    """Says whether two values side by side have one meaning. 39S and 9.19(S) do. 2 3, S A and 1/2S do not."""
    *earlier, last = before
    signs_before = [other.word for other in earlier if other.word != "-"]
    is_after_divisor_or_power = signs_before[-1:] in (["/"], ["**"])
    is_after_name = last.kind == "name" and token.word != "("
    return not (token.kind == "number" or is_after_name or is_after_divisor_or_power)


def _tokens(text: str) -> list[_Token]:
    """Divides a formula into its words, and writes in each multiplication that is only implied."""
    tokens: list[_Token] = []
    position = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if not match or not match.lastgroup:
            stray = text[position:].lstrip()[:1]
            raise FormulaError(f"has {quoted(stray)}, which is not allowed")
        word = match[match.lastgroup]
        kind = "function" if word in _FUNCTIONS else match.lastgroup
        token = _Token(kind, word.replace("^", "**"))
        if tokens and tokens[-1].ends_a_value and token.starts_a_value:
            if not _can_multiply(tokens, token):
                raise FormulaError(f"needs an operator before {quoted(word)}")
            tokens.append(_Token("sign", "*"))
        tokens.append(token)
        position = match.end()
    return tokens


def _words(tokens: list[_Token], kind: str) -> list[str]:
    return [token.word for token in tokens if token.kind == kind]


def _require_within_limits(tokens: list[_Token]) -> None:
    signs = _words(tokens, "sign")
    depths = accumulate({"(": 1, ")": -1}.get(sign, 0) for sign in signs)
    if max(depths, default=0) > MAX_NESTING or len(signs) > MAX_SIGNS:
        raise FormulaError(f"is past the limits of {MAX_NESTING} nested parentheses and {MAX_SIGNS} signs")


def _as_python(token: _Token) -> str:
    """Every number is written as a float, as a power of whole numbers could run for ever."""
    if token.kind == "number":
        return repr(min(float(token.word), _LARGEST_NUMBER))
    return _python_name(token.word) if token.kind == "name" else token.word


def _tree(tokens: list[_Token]) -> ast.expr:
    """Has Python's parser work out the order of operations, and refuses whatever else that parser accepts."""
    try:
        tree = ast.parse(" ".join(map(_as_python, tokens)), mode="eval").body
    except SyntaxError:
        raise FormulaError("is not complete arithmetic") from None
    nodes = list(ast.walk(tree))
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    is_arithmetic = (
        len(calls) == len(_words(tokens, "function"))
        and all(len(call.args) == 1 and not call.keywords for call in calls)
        and not any(isinstance(node, ast.Tuple | ast.Starred) for node in nodes)
        and all(float(number) <= _LARGEST_NUMBER for number in _words(tokens, "number"))
    )
    if not is_arithmetic:
        raise FormulaError("is not complete arithmetic on finite numbers")
    return tree


@lru_cache(maxsize=4096)
def parse(text: str) -> Formula:
    """Reads a formula of up to 500 characters, or raises FormulaError."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"is longer than the limit of {MAX_LENGTH} characters")
    try:
        printed = printed_numbers.read(text)
    except printed_numbers.UnclearError as unclear:
        raise UnclearFormulaError(unclear) from None
    tokens = _tokens(_retyped(printed.text))
    _require_within_limits(tokens)
    variables = tuple(dict.fromkeys(_words(tokens, "name")))
    return Formula(variables, tuple(token.word for token in tokens), _tree(tokens))


def as_bare_arithmetic(text: str) -> str:
    """Returns a formula that means `text` with no regard for print, so that `2 x 10-3` is 17 and `5 (a)` is 5 x a.

    The first release read formulas so, and its submittals keep the figures that they were sent with.
    """
    try:
        tokens = _tokens(_retyped(text[:MAX_LENGTH]))
    except FormulaError:
        return text
    return "".join(f"({token.word})" if token.kind == "number" else token.word for token in tokens)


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
        comparisons = zip(self.signs, pairwise(sides), strict=True)
        return all(_COMPARISONS[sign](left, right) for sign, (left, right) in comparisons)


def parse_condition(text: str) -> Condition:
    """Reads a chain of comparisons."""
    parts = re.split(r"(<=|>=|<|>|=)", text.replace("≤", "<=").replace("≥", ">="))
    if len(parts) < 3:
        raise FormulaError("is not a comparison")
    return Condition(tuple(parse(part) for part in parts[::2]), tuple(parts[1::2]))
