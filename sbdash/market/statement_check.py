"""Compare a statement's prices with the dataset's, before any order is sized."""

from collections.abc import Mapping, Sequence
from datetime import date as Date
from typing import NamedTuple

import numpy as np
import pandas as pd

from sbdash.market.dataset import Dataset
from sbdash.market.frequency import DAYS_PER_YEAR
from sbdash.market.quality import SPLITS, split_name
from sbdash.messages import Message, warning
from sbdash.wording import some

_QUOTE_DAYS = 5  # by which a statement's prices may be older than its date
_UNDATED_DAYS = 92  # by which a statement with no date may be older than the chosen one
_SAME_DAY = 0.08  # the slack in a logarithm, for a quote taken during the day
_LATER_DAYS = 21  # by which it may be newer
_STANDARD_DEVIATIONS = 4.5
_UNKNOWN_VOLATILITY, _LEAST_VOLATILITY = 0.4, 0.3
_YIELD = 0.08  # a year, at most, by which adjusted prices lie below those once quoted
_ALIKE = 0.03  # how near one another the gaps of several tickers are, if a currency made them
_ENOUGH_TO_AGREE = 3
_ROWS_OF_A_YEAR, _ENOUGH_ROWS = 253, 20


class _History(NamedTuple):
    days: np.ndarray
    closes: np.ndarray  # as quoted, where the dataset has those
    adjusted: np.ndarray


class _Gap(NamedTuple):
    """Between a statement's price and the dataset's closes near its date."""

    ratio: float  # of the close to the statement's price
    excess: float  # the logarithm by which the price lies outside those closes
    slack: float  # how far outside the market may have taken it


def check_statement(
    prices: Mapping[str, float],
    statement_date: str | Date | None,
    dataset: Dataset,
    date: str | Date | None = None,
) -> tuple[Message, ...]:
    """Warnings for the tickers whose statement price the market's moves cannot explain.

    `prices` are per share, in the account's currency. No close is read that is later than both
    `date` and the statement itself.
    """
    if dataset.prices is None:
        return ()
    days = _day_numbers(dataset.prices.index)
    chosen = days[-1] if date is None else _day_numbers([date])[0]
    stated = None if statement_date is None else _day_numbers([statement_date])[0]
    known = days <= max(chosen, chosen if stated is None else stated)
    traded = pd.DataFrame() if dataset.traded is None else dataset.traded.reindex(dataset.dates)
    gaps: dict[str, _Gap] = {}
    for ticker, price in prices.items():
        if ticker not in dataset.prices or not price > 0:
            continue
        adjusted = dataset.prices[ticker].to_numpy(float)
        quoted = traded[ticker].to_numpy(float) if ticker in traded else adjusted
        if (rows := known & (adjusted > 0) & (quoted > 0)).any():
            history = _History(days[rows], quoted[rows], adjusted[rows])
            adjusted_until = None if ticker in traded else days[-1]
            gaps[ticker] = _missed_split(price, history, stated, chosen) or _gap(
                price, history, stated, chosen, adjusted_until
            )
    shared = _shared_factor(gaps)
    causes: dict[str, list[str]] = {}
    for ticker, gap in gaps.items():
        in_shared = shared is not None and abs(np.log(gap.ratio) - shared) < 2 * _ALIKE
        if gap.excess > gap.slack or in_shared:
            price = prices[ticker]
            example = f"{ticker} ({price:,.6g} against {price * gap.ratio:,.6g})"
            causes.setdefault(_cause(gap, in_shared), []).append(example)
    return tuple(
        warning(
            "statement-prices",
            f"The statement's prices are far from the dataset's for {some(examples)}. {cause}",
        )
        for cause, examples in causes.items()
    )


def _day_numbers(dates: Sequence[str | Date] | pd.Index) -> np.ndarray:
    return pd.DatetimeIndex(dates).to_numpy("datetime64[D]").astype(int)


def _gap(
    price: float, history: _History, stated: int | None, chosen: int, adjusted_until: int | None
) -> _Gap:
    days, closes, adjusted = history
    day, reach = (chosen, _UNDATED_DAYS) if stated is None else (stated, _QUOTE_DAYS)
    end = max(int(np.searchsorted(days, day, side="right")), 1)
    near = closes[min(int(np.searchsorted(days, day - reach)), end - 1) : end]
    recent = slice(max(end - _ROWS_OF_A_YEAR, 0), max(end, _ENOUGH_ROWS + 1))
    moves, volatility = np.diff(np.log(adjusted[recent])), _UNKNOWN_VOLATILITY
    if len(moves) >= _ENOUGH_ROWS:
        # One unadjusted split must not widen the range that is to catch it.
        squares = np.sort(moves**2)[:-1].sum()
        volatility = max(np.sqrt(squares * DAYS_PER_YEAR / np.ptp(days[recent])), _LEAST_VOLATILITY)
    # In the time that the dataset does not cover, the price may have gone anywhere.
    unseen = (abs(day - days[end - 1]) + (_LATER_DAYS if stated is None else 0)) / DAYS_PER_YEAR
    slack = _SAME_DAY + _STANDARD_DEVIATIONS * volatility * np.sqrt(unseen)
    paid_for = 0 if adjusted_until is None else (adjusted_until - days[end - 1]) / DAYS_PER_YEAR
    excess = max(np.log(near.min() / price), np.log(price / near.max()) - _YIELD * paid_for)
    return _Gap(near[-1] / price, excess, slack)


def _missed_split(price: float, history: _History, stated: int | None, chosen: int) -> _Gap | None:
    """A split between the two dates shows as a step in the quoted closes, and not in the others."""
    days, closes, adjusted = history
    steps = np.diff(np.log(closes / adjusted))
    first, last = sorted((chosen - _UNDATED_DAYS if stated is None else stated, chosen))
    between = (days[1:] > first) & (days[1:] <= last)
    for at in np.flatnonzero(between & (np.abs(steps) > np.log(SPLITS.min()) - _ALIKE)).tolist():
        before, after = np.abs(np.log(price / closes[at : at + 2]))
        if stated is not None or before < after:
            step = -steps[at] if stated is not None and stated > chosen else steps[at]
            return _Gap(np.exp(step), abs(step), _SAME_DAY)
    return None


def _shared_factor(gaps: dict[str, _Gap]) -> float | None:
    """The logarithm of a ratio that several tickers have in common, as an exchange rate gives."""
    logs = np.array(
        [np.log(gap.ratio) for gap in gaps.values() if gap.excess > _ALIKE + gap.slack - _SAME_DAY]
    )
    if len(logs) < 2:
        return None
    middle = float(np.median(logs))
    alike = int((np.abs(logs - middle) < _ALIKE).sum())
    is_large = any(
        gap.excess > gap.slack for gap in gaps.values() if abs(np.log(gap.ratio) - middle) < _ALIKE
    )
    enough = 2 if is_large else max(_ENOUGH_TO_AGREE, 0.8 * len(gaps))
    return middle if alike >= enough and 2 * alike > len(logs) else None


def _cause(gap: _Gap, in_shared: bool) -> str:
    size, leeway = abs(np.log(gap.ratio)), min(gap.slack, 0.3)
    if abs(size - np.log(100)) < min(gap.slack, 0.4) + 0.15:
        pence, pounds = ("dataset", "statement") if gap.ratio > 1 else ("statement", "dataset")
        return (
            f"The {pence} seems to be in pence or cents, and the {pounds} in pounds or the like, "
            "so the account's value is wrong a hundredfold. Use prices in the account's own unit."
        )
    misfits = np.abs(size - np.log(SPLITS))
    if misfits.min() < leeway and not in_shared:
        split = split_name(SPLITS[misfits.argmin()], fell=gap.ratio < 1)
        return (
            f"A {split} split may lie between the two, and then the share count is wrong. Use a "
            "statement and prices from the same side of it."
        )
    other = "" if in_shared else ", or be of another security or a date far off"
    return (
        f"They may be in another currency{other}. Orders are sized at the dataset's prices, so "
        "use prices in the account's currency."
    )
