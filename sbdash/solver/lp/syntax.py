"""The CPLEX LP format, in the part of it that every reader takes.

The text is ASCII, in short lines. Its numbers have 15 digits, so that 3 × 0.1 reads as 0.3.
"""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from math import inf
from typing import NamedTuple

_WIDTH = 100  # some readers take no more than 255 characters in a line, or in a name
_LONGEST_WORD = 40


class Variable(NamedTuple):
    name: str
    bottom: float
    top: float
    whole: bool


class Sum(NamedTuple):
    """The weights of some variables, and of the squares of some."""

    linear: Mapping[int, float]
    squares: Mapping[int, float] = {}


class Relation(NamedTuple):
    name: str
    left: Sum
    sense: str  # "<=", ">=" or "="
    right: float
    comment: str = ""


class Model(NamedTuple):
    """It maximises the objective."""

    variables: list[Variable]
    objective: Sum
    relations: list[Relation]


class Names:
    """Hands out names, and numbers any that is taken already."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}

    def new(self, wanted: str) -> str:
        name = wanted
        while name in self._counts:
            self._counts[wanted] += 1
            name = f"{wanted}.{self._counts[wanted]}"
        self._counts[name] = 1
        return name


def word(label: object) -> str:
    """Return a label as the end of a name: Nestlé S.A. is Nestle_S.A., and 株 is u682a."""
    letters = unicodedata.normalize("NFKD", str(label)[:_LONGEST_WORD])
    spelt = "".join(
        f"u{ord(letter):04x}" if letter.isalnum() and not letter.isascii() else letter
        for letter in letters
        if not unicodedata.combining(letter)
    )
    return re.sub(r"[^A-Za-z0-9.]", "_", spelt)[:_LONGEST_WORD]


def distinct_words(labels: Iterable[object]) -> list[str]:
    """Return a word for each. A label that is a word already keeps its spelling."""
    texts, names = [str(label) for label in labels], Names()
    order = sorted(range(len(texts)), key=lambda at: word(texts[at]) != texts[at])
    words = {at: names.new(word(texts[at])) for at in order}
    return [words[at] for at in range(len(texts))]


def comment(text: str) -> Iterator[str]:
    """Yield the lines of a paragraph. Whatever is not printable ASCII is escaped."""
    plain = re.sub(r"[^ -~]", lambda found: ascii(found[0])[1:-1], text.replace("−", "-"))
    indent = " " * (len(plain) - len(plain.lstrip()))
    lines = textwrap.wrap(plain, _WIDTH - 2, subsequent_indent=2 * indent, break_on_hyphens=False)
    for line in lines or [""]:
        yield f"\\ {line}".rstrip()


def lines_of(model: Model) -> Iterator[str]:
    names = [variable.name for variable in model.variables]
    yield "Maximize"
    yield from _wrapped("utility:", _terms(model.objective, names, halved=True))
    yield "Subject To"
    for name, left, sense, right, remark in model.relations:
        yield from comment(remark) if remark else ()
        yield from _wrapped(f"{name}:", _terms(left, names), f"{sense} {_number(right)}")
    yield "Bounds"
    for name, bottom, top, _ in model.variables:
        if bottom == top:
            yield f" {name} = {_number(top)}"
        elif top < inf:
            yield f" {_number(bottom)} <= {name} <= {_number(top)}"
        else:
            yield f" {name} >= {_number(bottom)}" if bottom > -inf else f" {name} free"
    if whole := [variable.name for variable in model.variables if variable.whole]:
        yield "Generals"
        yield from _wrapped(whole[0], whole[1:])
    yield "End"


def _number(value: float) -> str:
    return f"{value:z.15g}"


def _term(weight: float, of: str) -> str:
    size = _number(abs(weight))
    return f"{'-' if weight < 0 else '+'} {of if size == '1' else f'{size} {of}'}"


def _terms(total: Sum, names: list[str], *, halved: bool = False) -> list[str]:
    """The format halves the objective's quadratic part, and no row's."""
    linear = [_term(weight, names[at]) for at, weight in total.linear.items() if weight]
    squares = [
        _term(weight * (1 + halved), f"{names[at]} ^2")
        for at, weight in total.squares.items()
        if weight
    ]
    if squares:
        squares[0] = f"{'+ ' * bool(linear)}[ {squares[0].removeprefix('+ ')}"
        squares[-1] += " ] / 2" if halved else " ]"
    return linear + squares or [f"0 {names[0]}"]


def _wrapped(start: str, parts: Iterable[str], end: str = "") -> Iterator[str]:
    line = f" {start}"
    for part in parts:
        if len(line) + len(part) >= _WIDTH:
            yield line
            line = "  "
        line += f" {part}"
    yield f"{line} {end}".rstrip()
