"""A row of an account's or a fund's table, and its role there."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeVar

import numpy as np

_Key = TypeVar("_Key")
SAME_SUM = 2e-3  # statements round each row


class Role(Enum):
    """What a row of a statement stands for."""

    POSITION = auto()
    CASH = auto()
    LOT = auto()  # a part of a position that has a row of its own
    TOTAL = auto()
    HEADING = auto()  # stands for its neighbours, and says nothing that they do not
    NAMESAKE = auto()  # another company with the ticker of a larger one
    UNUSED = auto()


@dataclass(slots=True, eq=False)
class Row:
    """One row of a statement, with its figures read."""

    n: int  # in the entries
    label: str
    name: str
    quantity: float  # in the wanted column: shares, a weight or an amount
    value: float
    price: float
    worth: float  # of one share, in the account's currency where the row has a value
    account: str
    role: Role = Role.POSITION
    marks: tuple[Role, ...] = ()  # what its other cells call it
    lots: Sequence["Row"] = ()  # of a position, where they have rows of their own


def ends_a_sum(figures: list[float] | np.ndarray, total: float) -> bool:
    """Whether the last few of these figures, or all of them, add up to the total."""
    sums = np.nancumsum(figures[::-1])
    return bool(np.isclose(sums, total, rtol=SAME_SUM, atol=0.011).any())


def summed(figures: Iterable[tuple[_Key, float]]) -> dict[_Key, float]:
    """Add up the figures that have the same key."""
    sums: dict[_Key, float] = {}
    for ticker, figure in figures:
        sums[ticker] = sums.get(ticker, 0) + float(figure)
    return sums


def first_names(rows: list[Row]) -> dict[str, str]:
    """Each ticker's name, from the first of its rows that has one."""
    return {row.label: row.name for row in reversed(rows) if row.name}
