"""Inputs that change with the date, such as a signal or the members of an index."""

from dataclasses import dataclass
from datetime import date as Date
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from sbdash.errors import InputError

DatedKind = Literal["alphas", "universe", "benchmark", "target", "views", "exposures"]
"""The setting that a table gives."""
CASH = "Cash"
"""The ticker under which a benchmark or a target holds cash."""
_KEYS = ["date", "ticker"]


@dataclass(frozen=True, eq=False)
class DatedTable:
    """A figure for each ticker on each of several dates. Never mutate one.

    `frame` has the columns `date` (naive midnights), `ticker` and `value`, and is sorted by date.
    Scores have a column each in place of `value`. Weights and returns are fractions. In a
    universe, a member has the value 1 and any other ticker has 0 or no row.
    """

    kind: DatedKind
    frame: pd.DataFrame

    def __post_init__(self) -> None:
        if self.frame.empty:
            raise InputError(f"The {self.kind} table has no rows. Add some.", field=self.kind)
        types = dict.fromkeys(self.columns, float) | {"date": "datetime64[us]", "ticker": "str"}
        frame = self.frame[_KEYS + self.columns].astype(types)
        frame = frame.sort_values("date", kind="stable", ignore_index=True)
        object.__setattr__(self, "frame", frame)

    @property
    def columns(self) -> list[str]:
        """The names of the columns of figures."""
        return [name for name in self.frame.columns if name not in _KEYS]

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        """The dates that have rows, rising."""
        return pd.DatetimeIndex(self.frame["date"].unique())

    @cached_property
    def tickers(self) -> list[str]:
        """Every ticker of any date. A decision must not use this, since it looks ahead."""
        return self.frame["ticker"].unique().tolist()

    def at(self, date: str | Date | np.datetime64) -> pd.DataFrame:
        """The rows of the latest date that is not after `date`."""
        day = pd.Timestamp(date).tz_localize(None)
        position = self.dates.searchsorted(day, side="right") - 1
        if position < 0:
            first = f"{self.dates[0]:%Y-%m-%d}"
            raise InputError(
                f"The {self.kind} table starts on {first}, so it has nothing for {day:%Y-%m-%d}. "
                f"Choose {first} or later, or add earlier rows to it.",
                field=self.kind,
            )
        days, latest = self.frame["date"], self.dates[position]
        return self.frame.iloc[days.searchsorted(latest) : days.searchsorted(latest, side="right")]

    def value_at(self, date: str | Date | np.datetime64) -> Any:
        """What the setting would be on that date if it were not dated.

        That is a list of tickers for a universe, {score: {ticker: figure}} for scores, and
        otherwise {ticker: figure}.
        """
        rows = self.at(date).set_index("ticker")
        if self.kind == "universe":
            return rows.index[rows["value"] > 0].tolist()
        figures = {}
        for name in self.columns:
            column = rows[name].dropna()
            figures[name] = dict(zip(column.index.tolist(), column.tolist(), strict=True))
        return figures if self.kind == "exposures" else figures["value"]
