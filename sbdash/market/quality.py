"""Signs that a table of prices is not what it seems."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from sbdash.market.frequency import STALE_DAYS
from sbdash.wording import counted

SURVIVORSHIP = (
    "A list of tickers chosen today flatters the past: it leaves out the companies that failed or "
    "were bought on the way."
)

Kind = Literal["unit", "split", "jump", "gap", "stale", "ended", "crash"]
KINDS: dict[Kind, str] = {  # the most harmful first
    "unit": "Change of unit",
    "split": "Possible split",
    "jump": "Jump",
    "gap": "Gap",
    "stale": "Stale price",
    "ended": "Prices end",
    "crash": "Large move",
}

SPLITS = np.array([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 1.5])
_SPLIT_TOLERANCE = 0.05  # the day's own move, on top of the split
_LEAST_RATIO, _MOST_RATIO = 0.69, 1.9  # of a close to the one before, in an ordinary move
_CALM = 0.06
_AFTERSHOCK = 1.75  # times the usual move
_SUSTAINED = 1.5  # times the usual move, on every one of the next rows
_USUAL_ROWS = 60
_GAP_WEEKDAYS = 3  # fewer are another exchange's holiday
_STALE_ROWS = 5
_LEAST_MISFIT = 0.03  # by which a move must miss every split's ratio to pass for real
_LARGEST_CRASH = 5  # times; a larger move is worth checking, however real it looks
_NEIGHBOURS = 20  # changes of price on either side, from which the tick is judged
_PAUSES, _DISTINCT = 0.04, 0.9  # with more pauses, or fewer distinct levels, the ticks are coarse
_QUIET_MOVE = 0.01  # of a quiet stock in one row
_COARSE_STALE_ROWS = 10
_MOST_OF_A_KIND = 3  # for one ticker; the last of them counts the rest
_AT_A_TIME = 64  # tickers


@dataclass(frozen=True)
class Finding:
    """One suspect spot in a ticker's prices."""

    ticker: str
    date: str  # ISO
    kind: Kind
    detail: str

    def __str__(self) -> str:
        return f"{self.ticker}, {self.date}: {self.detail}"


def inspect(prices: pd.DataFrame, *, crashes: bool = False) -> list[Finding]:
    """Warnings by ticker and date, the most harmful kinds first.

    A large move with the marks of real news is no warning. With `crashes`, those are listed last.
    """
    days = prices.index.to_numpy("datetime64[D]")
    weekdays = np.cumsum(np.is_busday(days))
    findings = []
    tickers, values = prices.columns.tolist(), prices.to_numpy(dtype=float).T
    for asset in _worth_a_look(values):
        ticker, column = tickers[asset], values[asset]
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
            if crashes or kind != "crash":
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
        splits = SPLITS[:-1] if stormy or slow else SPLITS
        misfit = np.abs(factor / splits - 1)
        is_large = factor > 1.8
        is_news = is_large and _is_news(ratios, int(at), misfit.min())
        if 75 < factor < 130:
            units = "pence to pounds" if fell else "pounds to pence"
            yield "unit", days[at + 1], f"{move}, like a change from {units}. Use one unit."
        elif is_news and not undone[at] and _is_no_split(ratios, at, misfit.min()):
            yield "crash", days[at + 1], f"{move}, and swings afterwards, as it does on real news."
        elif misfit.min() < _SPLIT_TOLERANCE and not is_news:
            split = split_name(splits[misfit.argmin()], fell=fell)
            advice = "Unless that really happened, use adjusted closes."
            yield "split", days[at + 1], f"{move}, like a {split} split. {advice}"
        elif is_large:
            yield "jump", days[at + 1], f"{move}. Check that this really happened."


def split_name(factor: float, *, fell: bool) -> str:
    """4-for-1 where the price fell to a quarter, and 1-for-4 where it rose."""
    terms = [f"{n:g}" for n in float(factor).as_integer_ratio()]
    return "-for-".join(terms if fell else terms[::-1])


def _is_news(ratios: np.ndarray, at: int, misfit: float) -> bool:
    """Apart from its ratio, a split is an ordinary day among ordinary days. A crash is not."""
    usual, after = _moves_around(ratios, at)
    return bool(len(after) and np.mean([misfit, *after]) > _AFTERSHOCK * usual)


def _is_no_split(ratios: np.ndarray, at: int, misfit: float) -> bool:
    """Whether both the ratio and the rows after it speak against a split."""
    usual, after = _moves_around(ratios, at)
    # In coarse ticks, a round ratio comes about by chance.
    near = ratios[max(at - _USUAL_ROWS, 0) : at + _USUAL_ROWS]
    if len(moves := np.abs(np.log(near[near != 1]))) > 3:
        misfit = max(misfit, moves.min())
    is_moderate = 1 / _LARGEST_CRASH < ratios[at] < _LARGEST_CRASH
    return bool(is_moderate and misfit > _LEAST_MISFIT and after.min() >= _SUSTAINED * usual)


def _moves_around(ratios: np.ndarray, at: int) -> tuple[float, np.ndarray]:
    """The usual size of a move before this one, infinite if unknown, and the next few moves."""
    moves = np.abs(np.log(ratios[max(at - _USUAL_ROWS, 0) : at]))
    if len(moves) < _USUAL_ROWS / 3:  # at the start of a window, later rows must do
        moves = np.abs(np.log(ratios[at + 4 : at + 4 + _USUAL_ROWS]))
    usual = moves.mean() if len(moves) >= _USUAL_ROWS / 3 else np.inf
    return usual, np.abs(np.log(ratios[at + 1 : at + 4]))


def _gaps(days: np.ndarray, weekdays: np.ndarray, rows: np.ndarray) -> Iterator[_Sign]:
    missing = np.diff(rows) - 1
    long = np.diff(days[rows]) > np.timedelta64(STALE_DAYS, "D")
    missing_weekdays = weekdays[rows[1:] - 1] - weekdays[rows[:-1]]
    for at in np.flatnonzero((missing_weekdays >= _GAP_WEEKDAYS) | (long & (missing > 0))):
        count = counted(missing[at], "row")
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
    for run in np.flatnonzero(lengths >= _STALE_ROWS).tolist():
        start, length = starts[run], lengths[run]
        near = slice(max(run - _NEIGHBOURS, 0), run + _NEIGHBOURS + 1)
        levels, pauses = closes[starts[near]], (lengths[near] > 1) & (lengths[near] < _STALE_ROWS)
        # A price in coarse ticks pauses often, keeps to a few levels, and is slow to cross a tick.
        if pauses.mean() > _PAUSES or len(np.unique(levels)) < _DISTINCT * len(levels):
            tick = np.median(np.abs(np.diff(np.log(levels))))
            if length < max(_COARSE_STALE_ROWS, (tick / _QUIET_MOVE) ** 2):
                continue
        detail = f"The price stays at {closes[start]:g} for {length:,} rows, which hides risk."
        yield "stale", days[start], detail
