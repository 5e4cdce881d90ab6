"""The CPLEX LP format, in the part of it that every reader takes.

The text is ASCII, in short lines. Its numbers have 15 digits, so that 3 × 0.1 reads as 0.3.
"""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

_WIDTH = 100  # SCIP and CPLEX take 255 characters and more
_LONGEST_WORD = 40


class Variable(NamedTuple):
    name: str
    bottom: float
    top: float
    whole: bool


class Quadratic(NamedTuple):
    """times × vᵀ·matrix·v over these variables. A matrix of one dimension is a diagonal."""

    variables: Sequence[int]
    matrix: np.ndarray
    times: float = 1.0


class Sum(NamedTuple):
    linear: Mapping[int, float]  # by variable
    quadratics: Sequence[Quadratic] = ()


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


def _terms(total: Sum, names: list[str], *, halved: bool = False) -> Iterator[str]:
    """The format halves the objective's quadratic part, and no row's."""
    linear = [_term(weight, names[at]) for at, weight in total.linear.items() if weight]
    products = (
        _term(weight * (1 + halved), product)
        for part in total.quadratics
        for weight, product in _products(part, names)
        if weight
    )
    if (first := next(products, None)) is None:
        yield from linear or [f"0 {names[0]}"]
        return
    yield from linear
    yield f"{'+ ' * bool(linear)}[ {first.removeprefix('+ ')}"
    yield from products
    yield "] / 2" if halved else "]"


def _products(part: Quadratic, names: list[str]) -> Iterator[tuple[float, str]]:
    own = [names[at] for at in part.variables]
    for i, (name, row) in enumerate(zip(own, part.matrix, strict=True)):
        square, *others = (part.times * (row[i:] if row.ndim else row[None])).tolist()
        yield square, f"{name} ^2"
        for weight, other in zip(others, own[i + 1 : i + 1 + len(others)], strict=True):
            yield 2 * weight, f"{name} * {other}"


def _wrapped(start: str, parts: Iterable[str], end: str = "") -> Iterator[str]:
    line = f" {start}"
    for part in parts:
        if len(line) + len(part) >= _WIDTH:
            yield line
            line = "  "
        line += f" {part}"
    yield f"{line} {end}".rstrip()
