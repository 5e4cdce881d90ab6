"""A row of an account's or a fund's table, and its role there."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

SAME_SUM = 2e-3  # statements round each row


class Role(Enum):
    POSITION = auto()
    CASH = auto()
    LOT = auto()  # a part of a position that has a row of its own
    TOTAL = auto()
    HEADING = auto()  # stands for its neighbours, and says nothing that they do not
    UNUSED = auto()


@dataclass
class Row:
    n: int  # in the entries
    label: str
    name: str
    quantity: float  # in the wanted column: shares, a weight or an amount
    value: float
    price: float
    role: Role = Role.POSITION
    marks: set[Role] = field(default_factory=set)  # what its other cells call it


def ends_a_sum(figures: list[float], total: float) -> bool:
    """Whether the last few of these figures, or all of them, add up to the total."""
    sums = np.nancumsum(figures[::-1])
    return bool(np.isclose(sums, total, rtol=SAME_SUM, atol=0.011).any())


def summed(figures: Iterable[tuple[str, float]]) -> dict[str, float]:
    sums: dict[str, float] = {}
    for ticker, figure in figures:
        sums[ticker] = sums.get(ticker, 0) + float(figure)
    return sums


def first_names(rows: list[Row]) -> dict[str, str]:
    """Each ticker's name, from the first of its rows that has one."""
    return {row.label: row.name for row in reversed(rows) if row.name}
