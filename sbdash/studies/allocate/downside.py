"""How the portfolio's weights would have fared in the worst of the history up to its date."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sbdash.estimates.window import ENOUGH_RETURNS
from sbdash.market.frequency import (
    DAYS_PER_YEAR,
    Frequency,
    closes_on,
    infer_frequency,
    one_row_a_period,
)
from sbdash.model.risk_measures import TailLoss
from sbdash.studies.replay.statistics import drawdown, years_since_first

LEAST_PRICED = 0.9  # of the portfolio's positions, for its history to begin
_EPISODES = 5
_NO_FALL = 1e-9


@dataclass(frozen=True, eq=False)
class Downside:
    """Each portfolio is restored to its weights at every close, at no cost.

    The portfolios are portfolio; current, if there are holdings; and benchmark or equal_weight.
    """

    drawdown: pd.DataFrame  # by date and portfolio: the fall from the highest value so far
    # By portfolio: max_drawdown, worst_year (of any twelve months), cvar (of one row), volatility
    # and cagr. A loss is negative.
    figures: pd.DataFrame
    # The portfolio's deepest falls, by the date of their peak: trough, recovered (NaT if it has
    # not), days_to_recover (from the trough), and what each portfolio returned from peak to trough.
    episodes: pd.DataFrame
    frequency: Frequency
    unpriced: Mapping[str, float]  # by portfolio: the share of it that had no price at the start
    starts_late: tuple[str, ...]  # the holdings whose first prices cut the history short


def downside(
    prices: pd.DataFrame,
    portfolios: Mapping[str, pd.Series],
    index: pd.Series | None,
    risk_free: float,
    tail: float,
) -> Downside | None:
    """Return None where the history is too short. `prices` end on the portfolio's date.

    `index` has the benchmark's prices, where it is not among the `portfolios`. Until an asset has
    prices, the others of its portfolio are scaled up in its place.
    """
    weights = pd.DataFrame(portfolios).fillna(0.0)
    weights = weights[weights.any(axis=1)]
    closes = one_row_a_period(prices[weights.index].dropna(how="all")).ffill()
    sizes, is_listed = weights.abs(), closes.notna().to_numpy()
    priced = pd.DataFrame(is_listed @ (sizes / sizes.sum()).to_numpy(), closes.index, sizes.columns)
    priced = priced.fillna(1.0).round(12)  # all in cash
    priced = priced[priced["portfolio"] >= LEAST_PRICED]
    if len(priced) <= ENOUGH_RETURNS:
        return None
    earlier, closes = closes.iloc[: -len(priced)], closes.iloc[-len(priced) :]
    priced, dates = priced.loc[:, priced.iloc[0] > 0], closes.index
    weights = weights[priced.columns]

    cash = (1 + risk_free) ** np.diff(years_since_first(dates)) - 1
    earned = closes.pct_change().iloc[1:].fillna(0.0) @ weights / priced.iloc[:-1].to_numpy()
    returns = earned + np.outer(cash, 1 - weights.sum())
    if index is not None:
        levels = closes_on(index, dates)
        if pd.notna(levels.iloc[0]):
            returns["benchmark"] = levels.ffill().pct_change().fillna(0.0)
    if "benchmark" in returns:
        returns = returns.drop(columns="equal_weight", errors="ignore")
    returns = returns.clip(lower=-1)  # shorts can lose everything, but only once
    value = (1 + returns).cumprod().reindex(dates, fill_value=1.0)

    frequency, held = infer_frequency(dates), weights.index[weights["portfolio"] != 0]
    unpriced = 1 - priced.iloc[0].filter(returns.columns)
    return Downside(
        drawdown=drawdown(value),
        figures=_figures(value, returns, frequency, tail),
        episodes=_episodes(value),
        frequency=frequency,
        unpriced=unpriced[unpriced > 0].to_dict(),
        starts_late=tuple(held[earlier[held].iloc[-1].isna()]) if len(earlier) else (),
    )


def _figures(
    value: pd.DataFrame, returns: pd.DataFrame, frequency: Frequency, tail: float
) -> pd.DataFrame:
    tail_loss, years = TailLoss(returns.to_numpy(), tail), years_since_first(value.index)[-1]
    # A month's end may fall a few days later than it did the year before.
    slack = 3 if frequency.per_year <= 12 else 0
    a_year_before = value.index - pd.Timedelta(days=int(DAYS_PER_YEAR) - slack)
    figures = {
        "max_drawdown": drawdown(value).min(),
        "worst_year": (value / value.reindex(a_year_before, method="ffill").to_numpy()).min() - 1,
        "cvar": [-tail_loss.of(alone) + 0.0 for alone in np.eye(len(value.columns))],
        "volatility": returns.std() * np.sqrt(frequency.per_year),
        "cagr": value.iloc[-1] ** (1 / years) - 1,
    }
    return pd.DataFrame(figures, value.columns).rename_axis("portfolio")


def _episodes(value: pd.DataFrame) -> pd.DataFrame:
    falls, dates = drawdown(value)["portfolio"].to_numpy(), value.index
    peaks = np.flatnonzero(falls > -_NO_FALL)
    ends = np.append(peaks[1:], len(falls))  # one past the last row where it has not recovered
    depths = np.minimum.reduceat(falls, peaks)
    deepest = np.argsort(depths, kind="stable")[: min((depths <= -_NO_FALL).sum(), _EPISODES)]
    peaks, ends = peaks[deepest], ends[deepest]
    troughs = [peak + falls[peak:end].argmin() for peak, end in zip(peaks, ends, strict=True)]
    recovered = dates[ends.clip(max=len(falls) - 1)].where(ends < len(falls))
    table = pd.DataFrame({"trough": dates[troughs], "recovered": recovered})
    table["days_to_recover"] = (table["recovered"] - table["trough"]).dt.days.astype(float)
    table[value.columns] = value.iloc[troughs].to_numpy() / value.iloc[peaks].to_numpy() - 1
    return table.set_axis(dates[peaks].rename("peak"))
