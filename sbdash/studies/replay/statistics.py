"""The figures by which a record of values is judged."""

import numpy as np
import pandas as pd

from sbdash.market.frequency import DAYS_PER_YEAR, infer_frequency

_NO_RISK = 1e-12  # a deviation this small is rounding


def years_since_first(dates: pd.DatetimeIndex) -> np.ndarray:
    return (dates - dates[0]).days.to_numpy() / DAYS_PER_YEAR


def drawdown(value: pd.DataFrame) -> pd.DataFrame:
    """The fall from the highest value so far, as a negative fraction."""
    return value / value.cummax() - 1


def performance(value: pd.DataFrame, cash: np.ndarray) -> pd.DataFrame:
    """Yearly figures by column of `value`. `cash` is what 1 in cash has grown to on each row."""
    returns = value.pct_change().iloc[1:]
    excess = returns.sub(cash[1:] / cash[:-1] - 1, axis=0)
    root_year = np.sqrt(infer_frequency(value.index).per_year)
    figures = {
        "cagr": (value.iloc[-1] / value.iloc[0]) ** (1 / years_since_first(value.index)[-1]) - 1,
        "volatility": returns.std() * root_year,
        "sharpe": (excess.mean() / excess.std() * root_year).where(excess.std() > _NO_RISK),
        "max_drawdown": drawdown(value).min(),
    }
    return pd.DataFrame(figures).T


def yearly_returns(value: pd.DataFrame) -> pd.DataFrame:
    later = value.iloc[1:]
    closes = later.groupby(later.index.year.rename("year")).last()
    return closes / closes.shift().fillna(value.iloc[0]) - 1
