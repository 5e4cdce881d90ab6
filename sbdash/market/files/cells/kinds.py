"""A first look at cells, for finding where a table is."""

from enum import IntEnum

import numpy as np

from sbdash.market.files.cells.numbers import Form, read_numbers
from sbdash.market.files.cells.stamps import parse_stamp
from sbdash.market.files.grid import Grid, Positions, clean


class Kind(IntEnum):
    """What a cell holds."""

    BLANK = 0
    MISSING = 1
    TEXT = 2
    DATE = 3
    NUMBER = 4


def kinds_of(grid: Grid, rows: Positions, columns: Positions) -> np.ndarray:
    """Each cell's kind. A date written as a number, such as 20240131, counts as a number."""
    forms = read_numbers(grid, rows, columns).forms
    kinds = np.where(forms >= Form.PLAIN, Kind.NUMBER, np.minimum(forms, Kind.TEXT))
    broken = forms == Form.BROKEN
    if broken.any():
        encoded = grid.text(rows, columns).filter(broken.ravel()).dictionary_encode()
        dated = np.array([bool(parse_stamp(clean(t))) for t in encoded.dictionary.to_pylist()])
        kinds[broken] = np.where(dated[encoded.indices.to_numpy()], Kind.DATE, Kind.TEXT)
    return kinds


def sample(rows: np.ndarray, size: int = 50) -> np.ndarray:
    """The first rows, and as many again spread over the rest."""
    if len(rows) <= 2 * size:
        return rows
    return np.r_[rows[:size], rows[np.linspace(size, len(rows) - 1, size).astype(int)]]
