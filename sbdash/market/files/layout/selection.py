"""The cells of a table that hold its prices."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Selection:
    """The cells of a table that hold its prices, and the ticker of each."""

    rows: np.ndarray
    dated_by: np.ndarray
    """For each row, the row that holds its date: itself, unless the cells were merged."""
    columns: list[int]
    close_columns: list[int] | None
    """The traded close beside each adjusted column."""
    tickers: list[str]
    owners: np.ndarray
    """Each cell's position in `tickers`: one row for a wide table, one column for a long one."""
    used: list[str] = field(default_factory=list)
    """The fields that were read, as the file names them."""
    offered: list[str] = field(default_factory=list)
    sectors: dict[str, str] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    beside: list[dict[str, int]] = field(default_factory=list)
    """For each of `columns`, all the fields of its asset, and the column of each."""

    @property
    def cell_owners(self) -> np.ndarray:
        """`owners`, spread over every selected cell."""
        return np.broadcast_to(self.owners, (len(self.rows), len(self.columns)))
