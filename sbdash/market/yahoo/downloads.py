"""From a list of symbols to a dataset, and from a saved dataset to a later one."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market import catalogue
from sbdash.market.dataset import Dataset, Request
from sbdash.market.dates import DateLike, as_day, read_day
from sbdash.market.yahoo.currencies import RATE_LIFE, converted, currency_of
from sbdash.market.yahoo.failures import Failure, explain
from sbdash.market.yahoo.fetcher import Fetcher, Outcome
from sbdash.market.yahoo.indices import index_caveat
from sbdash.market.yahoo.merging import merged, table
from sbdash.market.yahoo.repairs import repair_notes
from sbdash.wording import some

DEFAULT_YEARS = 15
_MOST_YEARS = 99  # Yahoo refuses a span of over 100
_NOTICE = "Prices from Yahoo Finance, whose terms of use apply."

Progress = Callable[[float, str], None]


@dataclass(frozen=True, eq=False)
class Download:
    """The dataset that a download gave, and what did not arrive."""

    dataset: Dataset
    failures: dict[str, Failure]
    notes: tuple[str, ...]  # all that the analyst should be told, the failures first
    arrived: Dataset | None = None  # the new histories alone, where they were laid over a dataset


def download(
    symbols: Iterable[str],
    start: DateLike | None = None,
    end: DateLike | None = None,
    currency: str | None = None,
    progress: Progress = lambda fraction, message: None,
    *,
    index: str | None = None,
) -> Download:
    """Daily closes in `currency` (default: the commonest among them), `end` included.

    Symbols that fail are named in the result; it raises only if none arrives.
    """
    request = Request(_cleaned(symbols), *_span(start, end), index and index.strip().upper())
    if currency:
        currency = currency.strip().upper()
        if not re.fullmatch("[A-Z]{3}", currency):
            raise InputError(
                f"{currency[:20]!r} is not a currency. Give a code such as USD.", field="currency"
            )
    return _download(request, currency, progress)


def refresh(dataset: Dataset, progress: Progress = lambda fraction, message: None) -> Download:
    """Fetch every history again in full. No saved day is lost, whatever Yahoo sends."""
    request = _request_of(dataset)
    last_days = dataset.frames()["prices"].apply(pd.Series.last_valid_index).dropna().to_dict()
    # Those that are furthest behind go first, so that refreshes under a rate limit reach them all.
    order = sorted(request.symbols, key=lambda symbol: last_days.get(symbol, _earliest()))
    new = _download(request, dataset.currency, progress, afresh=order)
    kept = [symbol for symbol in dataset.tickers if symbol in new.failures]
    notes = [f"Kept the earlier prices of {some(kept, 20)}."] if kept else []
    return _laid_over(dataset, new, notes)


def add_symbols(
    dataset: Dataset, symbols: Iterable[str], progress: Progress = lambda fraction, message: None
) -> Download:
    """A Yahoo dataset with more symbols, over the span that it already has."""
    request, symbols = _request_of(dataset), _cleaned(symbols)
    only_new = Request(symbols, request.start, f"{dataset.dates[-1]:%Y-%m-%d}")
    new = _download(only_new, dataset.currency, progress)
    worth_asking = [s for s in symbols if s not in new.failures or new.failures[s].transient]
    asked = replace(new.dataset, request=replace(only_new, symbols=tuple(worth_asking)))
    return _laid_over(dataset, replace(new, dataset=asked), [])


def save_over(key: str, fetched: Download) -> Dataset:
    """Save a refresh, or added symbols, over a dataset that may have been edited meanwhile."""
    return catalogue.update(key, lambda now: merged(now, fetched.arrived or fetched.dataset)[0])


def _laid_over(dataset: Dataset, new: Download, more_notes: list[str]) -> Download:
    dataset, notes = merged(dataset, new.dataset)
    return Download(dataset, new.failures, (*new.notes, *notes, *more_notes), new.dataset)


def _download(
    request: Request, currency: str | None, progress: Progress, afresh: Sequence[str] = ()
) -> Download:
    """`afresh` gives the symbols' order, where no reply from an earlier try may be used."""
    start = max(pd.Timestamp(request.start), _earliest())
    # A little earlier, so that the first close has an exchange rate even after a holiday.
    fetcher = Fetcher(f"{start - RATE_LIFE:%Y-%m-%d}", progress, resume=not afresh)
    index_first = [request.index] if request.index and afresh else []
    symbols = [*index_first, *(afresh or request.symbols), *filter(None, [request.index])]
    outcomes = fetcher.fetch(symbols)
    quoted = _arrived({symbol: _within(request, outcome) for symbol, outcome in outcomes.items()})
    outcomes |= {s: Failure.EMPTY for s in _arrived(outcomes) if s not in quoted}
    currencies = Counter(currency_of(quoted[s])[0] for s in request.symbols if s in quoted)
    base = currency or max(currencies, key=currencies.__getitem__, default="USD")
    outcomes |= {symbol: converted(closes, base, fetcher) for symbol, closes in quoted.items()}
    fetcher.finish()

    failures = {s: outcome for s, outcome in outcomes.items() if isinstance(outcome, Failure)}
    arrived = _arrived(outcomes)
    assets = {symbol: arrived[symbol] for symbol in request.symbols if symbol in arrived}
    if not assets:
        raise InputError(" ".join(explain(failures)), field="tickers")
    index = arrived.get(request.index or "")
    dataset = Dataset(
        name=f"Yahoo: {some(assets, 3)}",
        source="yahoo",
        prices=table({symbol: closes["adjusted"] for symbol, closes in assets.items()}),
        traded=table({symbol: closes["traded"] for symbol, closes in assets.items()}),
        index=None if index is None else index["adjusted"].rename(request.index),
        currency=base,
        notice=_NOTICE,
        request=request,
    )
    notes = explain(failures)
    if index is not None and (caveat := index_caveat(request.index)):
        notes.append(caveat)
    if start > pd.Timestamp(request.start):
        notes.append(f"Yahoo serves {_MOST_YEARS} years at most, so the start is {start.date()}.")
    notes += repair_notes({symbol: quoted[symbol] for symbol in arrived})
    return Download(dataset, failures, (*notes, *_conversion_notes(quoted, arrived, base)))


def _earliest() -> pd.Timestamp:
    return pd.Timestamp.now().normalize() - pd.DateOffset(years=_MOST_YEARS)


def _within(request: Request, outcome: Outcome) -> Outcome:
    return outcome if isinstance(outcome, Failure) else outcome.loc[request.start : request.end]


def _arrived(outcomes: dict[str, Outcome]) -> dict[str, pd.DataFrame]:
    return {s: o for s, o in outcomes.items() if not isinstance(o, Failure) and len(o)}


def _conversion_notes(
    quoted: dict[str, pd.DataFrame], arrived: dict[str, pd.DataFrame], base: str
) -> list[str]:
    by_unit: dict[str, list[str]] = {}
    for symbol in arrived:
        by_unit.setdefault(quoted[symbol].attrs["currency"], []).append(symbol)
    notes = []
    for unit, symbols in by_unit.items():
        if unit != base:
            name = "pence" if unit in ("GBp", "GBX") else unit
            notes.append(f"Converted {some(symbols)} from {name} to {base}.")
        lost = {s: quoted[s].index.difference(arrived[s].index) for s in symbols}
        if short := [symbol for symbol, days in lost.items() if len(days)]:
            days = pd.DatetimeIndex(sorted({day for s in short for day in lost[s]}))
            notes.append(
                f"Yahoo has no {unit} to {base} rate on {len(days):,} days from {days[0]:%Y-%m-%d} "
                f"to {days[-1]:%Y-%m-%d}, so those prices of {some(short)} are left empty."
            )
    if any(currency_of(quoted[symbol])[0] != base for symbol in arrived):
        notes.append(
            "Yahoo's daily exchange rate is that of the day's start, so a currency's move reaches "
            "the converted closes up to a day late."
        )
    return notes


def _cleaned(symbols: Iterable[str]) -> tuple[str, ...]:
    distinct = tuple(dict.fromkeys(s.strip().upper() for s in symbols if s.strip()))
    if not distinct:
        raise InputError("There are no symbols. Type some, such as AAPL, VOD.L.", field="tickers")
    ceilings.ASSETS.check(len(distinct), field="tickers")
    return distinct


def _span(start: DateLike | None, end: DateLike | None) -> tuple[str, str | None]:
    today = pd.Timestamp.now().normalize()
    last = min(_day(end, "end"), today) if end else today
    first = _day(start, "start") if start else last - pd.DateOffset(years=DEFAULT_YEARS)
    first = max(first, pd.Timestamp("1900-01-01"))  # a year that every library can write
    if last <= _earliest():
        raise InputError(
            f"Yahoo serves {_MOST_YEARS} years at most. Choose an end after {_earliest().date()}.",
            field="end",
        )
    if first >= last:
        raise InputError(
            f"The span from {first.date()} to {last.date()} is empty. Choose an earlier start.",
            field="start",
        )
    return str(first.date()), str(last.date()) if end else None


def _day(date: DateLike, field: str) -> pd.Timestamp:
    typed = read_day(date, last=field == "end", field=field) if isinstance(date, str) else date
    return as_day(typed, field=field)


def _request_of(dataset: Dataset) -> Request:
    if dataset.request is None:
        raise InputError(
            f"{dataset.name} did not come from Yahoo. Download its tickers as a new dataset.",
            field="dataset",
        )
    return dataset.request
