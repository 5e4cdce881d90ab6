"""Signs that a table of prices is not what it seems."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from sbdash.market.frequency import STALE_DAYS

SURVIVORSHIP = (
    "A list of tickers chosen today flatters the past: it leaves out the companies that failed or "
    "were bought on the way."
)

Kind = Literal["unit", "split", "jump", "gap", "stale", "ended"]
KINDS: dict[Kind, str] = {  # the most harmful first
    "unit": "Change of unit",
    "split": "Possible split",
    "jump": "Jump",
    "gap": "Gap",
    "stale": "Stale price",
    "ended": "Prices end",
}

_SPLITS = np.array([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 1.5])
_SPLIT_TOLERANCE = 0.05  # the day's own move, on top of the split
_LEAST_RATIO, _MOST_RATIO = 0.69, 1.9  # of a close to the one before, in an ordinary move
_CALM = 0.06
_AFTERSHOCK = 1.75  # times the usual move
_USUAL_ROWS = 60
_GAP_WEEKDAYS = 3  # fewer are another exchange's holiday
_STALE_ROWS = 5
_COARSE = 0.1  # a price that repeats on this share of ordinary days moves in coarse ticks
_COARSE_STALE_ROWS = 10
_MOST_OF_A_KIND = 3  # for one ticker; the last of them counts the rest
_AT_A_TIME = 64  # tickers


@dataclass(frozen=True)
class Finding:
    ticker: str
    date: str  # ISO
    kind: Kind
    detail: str

    def __str__(self) -> str:
        return f"{self.ticker}, {self.date}: {self.detail}"


def inspect(prices: pd.DataFrame) -> list[Finding]:
    """Warnings by ticker and date, the most harmful kinds first."""
    days = prices.index.to_numpy("datetime64[D]")
    weekdays = np.cumsum(np.is_busday(days))
    findings = []
    values = prices.to_numpy(dtype=float).T
    for asset in _worth_a_look(values):
        ticker, column = prices.columns[asset], values[asset]
        rows = np.flatnonzero(column > 0)  # a last price of 0 is a total loss, and no fault
        if not len(rows):
            continue
        own_days, closes = days[rows], column[rows]
        by_kind: dict[Kind, list[tuple[np.datetime64, str]]] = {}
        for kind, day, detail in (
            *_jumps(own_days, closes),
            *_gaps(days, weekdays, rows),
            *_end(days, column, rows[-1]),
            *_stale_runs(own_days, closes),
        ):
            by_kind.setdefault(kind, []).append((day, detail))
        for kind, found in by_kind.items():
            # The latest weigh most on today's estimates.
            shown = found[::-1][:_MOST_OF_A_KIND]
            if rest := len(found) - len(shown):
                day, detail = shown[-1]
                shown[-1] = day, f"{detail} {rest:,} more came before this."
            findings += [Finding(ticker, str(day), kind, detail) for day, detail in shown]
    order = list(KINDS)
    return sorted(findings, key=lambda finding: order.index(finding.kind))


def _worth_a_look(values: np.ndarray) -> Iterator[int]:
    """Most series have no gap, jump or flat run, and a few passes over them all show that."""
    for start in range(0, len(values), _AT_A_TIME):
        block = values[start : start + _AT_A_TIME]
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = block[:, 1:] / block[:, :-1]
        plain = ((ratios >= _LEAST_RATIO) & (ratios <= _MOST_RATIO)).all(axis=1)
        flat = ratios == 1
        for _ in range(_STALE_ROWS - 2):
            flat = flat[:, 1:] & flat[:, :-1]
        yield from (start + np.flatnonzero(~plain | flat.any(axis=1))).tolist()


_Sign = tuple[Kind, np.datetime64, str]


def _jumps(days: np.ndarray, closes: np.ndarray) -> Iterator[_Sign]:
    ratios = closes[1:] / closes[:-1]
    odd = (ratios < _LEAST_RATIO) | (ratios > _MOST_RATIO)
    # One bad price makes two jumps, and is reported on its own day.
    undone = np.append(odd[:-1] & (np.abs(np.log(ratios[:-1] * ratios[1:])) < 2 * _CALM), False)
    way_back = -1
    for at in np.flatnonzero(odd).tolist():
        if at == way_back:
            continue
        way_back = at + 1 if undone[at] else -1
        fell = ratios[at] < 1
        factor = 1 / ratios[at] if fell else ratios[at]
        move = f"The price {'falls' if fell else 'rises'} from {closes[at]:g} to {closes[at + 1]:g}"
        move += " for one row" if undone[at] else ""
        # A fall of a third is often real. It passes for a 3-for-2 split only among calm days.
        stormy = (np.abs(ratios[max(at - 3, 0) : at + 4] - 1) > _CALM).sum() > 1
        slow = days[at + 1] - days[at] >= np.timedelta64(5, "D")
        splits = _SPLITS[:-1] if stormy or slow else _SPLITS
        misfit = np.abs(factor / splits - 1)
        is_large = factor > 1.8  # warned of in any case, so the only question is under which name
        is_news = is_large and _is_news(ratios, int(at), misfit.min())
        if 75 < factor < 130:
            units = "pence to pounds" if fell else "pounds to pence"
            yield "unit", days[at + 1], f"{move}, like a change from {units}. Use one unit."
        elif misfit.min() < _SPLIT_TOLERANCE and not is_news:
            terms = [f"{n:g}" for n in float(splits[misfit.argmin()]).as_integer_ratio()]
            split = "-for-".join(terms if fell else terms[::-1])
            advice = "Unless that really happened, use adjusted closes."
            yield "split", days[at + 1], f"{move}, like a {split} split. {advice}"
        elif is_large:
            yield "jump", days[at + 1], f"{move}. Check that this really happened."


def _is_news(ratios: np.ndarray, at: int, misfit: float) -> bool:
    """Apart from its ratio, a split is an ordinary day among ordinary days. A crash is not."""
    before = np.abs(np.log(ratios[max(at - _USUAL_ROWS, 0) : at]))
    after = np.abs(np.log(ratios[at + 1 : at + 4]))
    if len(before) < _USUAL_ROWS / 3 or not len(after):
        return False
    return bool(np.mean([misfit, *after]) > _AFTERSHOCK * before.mean())


def _gaps(days: np.ndarray, weekdays: np.ndarray, rows: np.ndarray) -> Iterator[_Sign]:
    missing = np.diff(rows) - 1
    long = np.diff(days[rows]) > np.timedelta64(STALE_DAYS, "D")
    missing_weekdays = weekdays[rows[1:] - 1] - weekdays[rows[:-1]]
    for at in np.flatnonzero((missing_weekdays >= _GAP_WEEKDAYS) | (long & (missing > 0))):
        count = f"{missing[at]:,} row{'s' if missing[at] > 1 else ''}"
        yield "gap", days[rows[at] + 1], f"No price for {count}, until {days[rows[at + 1]]}."


def _end(days: np.ndarray, column: np.ndarray, last: int) -> Iterator[_Sign]:
    if days[-1] - days[last] <= np.timedelta64(STALE_DAYS, "D"):
        return
    if len(lost := days[column == 0]):
        yield "ended", lost[0], "The price falls to 0, which is a total loss."
    else:
        yield "ended", days[last], "This is its last price, so later portfolios leave it out."


def _stale_runs(days: np.ndarray, closes: np.ndarray) -> Iterator[_Sign]:
    repeats = np.diff(closes, prepend=np.nan) == 0
    starts = np.flatnonzero(~repeats)
    lengths = np.diff(starts, append=len(closes))
    long = lengths >= _STALE_ROWS
    ordinary = ~np.repeat(long, lengths)
    for start, length in zip(starts[long], lengths[long], strict=True):
        near = slice(max(start - _USUAL_ROWS, 0), start + length + _USUAL_ROWS)
        is_coarse = repeats[near][ordinary[near]].sum() > _COARSE * ordinary[near].sum()
        if is_coarse and length < _COARSE_STALE_ROWS:
            continue
        detail = f"The price stays at {closes[start]:g} for {length:,} rows, which hides risk."
        yield "stale", days[start], detail
