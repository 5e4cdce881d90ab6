"""Turn a table of returns into prices that have those returns."""

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.market.files.cells.numbers import Numbers
from sbdash.market.files.options import Values
from sbdash.market.files.wording import listed, remark
from sbdash.messages import Message

MISSING_RETURNS = (-99.99, -999.0)
"""How Kenneth French's data library marks a missing return."""
_START = 100.0


def growth_factors(numbers: Numbers, kind: Values | None) -> np.ndarray:
    """Return 1 plus each return, however this kind of return is written."""
    figures = np.where(np.isin(numbers.values, MISSING_RETURNS), np.nan, numbers.values)
    figures = np.where(numbers.percent | (kind == "percent-returns"), figures / 100, figures)
    if kind == "log-returns":
        with np.errstate(over="ignore"):
            return np.exp(figures)
    return figures if kind == "gross-returns" else 1 + figures


def compounded(factors: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    """Each asset stands at 100 on the row before its first return, so that none is lost."""
    factors = factors.reindex(factors.index.insert(0, _period_before(factors.index)))
    with np.errstate(over="ignore"):
        levels = _START * factors.cumprod()
    begun = factors.notna().cummax()
    levels = levels.mask(~begun & begun.shift(-1, fill_value=False), _START)
    vanished = (levels <= 0) & ~(factors == 0).cummax()  # with no total loss to explain it
    if (wild := levels.columns[(vanished | np.isinf(levels)).any()]).size:
        raise InputError(
            f"As returns, the figures of {listed(wild)} compound beyond any price. "
            "Check --values: they may be prices, or in percent.",
            field="values",
        )
    notes.append(
        remark("Returns were compounded into levels from 100. These are not share prices.")
    )
    unfinished = factors.notna()[::-1].cummax()[::-1]
    if (broken := factors.columns[(factors.isna() & begun & unfinished).any()]).size:
        notes.append(
            remark(f"Missing returns leave gaps in {listed(broken)}; the move there is unknown.")
        )
    return levels


def _period_before(dates: pd.DatetimeIndex) -> pd.Timestamp:
    gap = float(np.median(np.diff(dates) / np.timedelta64(1, "D"))) if len(dates) > 1 else 1
    if gap < 4:
        return dates[0] - pd.offsets.BDay()
    if gap < 25:
        return dates[0] - pd.Timedelta(days=round(gap))
    months = round(gap / 30.4)
    if dates.is_month_end.all():
        return dates[0] - pd.offsets.MonthEnd(months)
    return dates[0] - pd.DateOffset(months=months)
