"""What a result came from: its data, and the settings that played a part."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from sbdash import __version__
from sbdash.market.dataset import Dataset
from sbdash.reporting.exports.summary import Summary
from sbdash.settings.declarations import LIMITS, SETTINGS
from sbdash.settings.field_types import Range
from sbdash.settings.schema import Settings, title

_SOURCES = {
    "sample": "A sample that comes with sbdash",
    "file": "The analyst's own file",
    "upload": "The analyst's own file",
    "yahoo": "Yahoo Finance",
}
_EVEN_AT_ZERO = ("risk_free", "seed")
# A summary has these in its heading, its tables or its account of the data.
_TOLD_ELSEWHERE = ("dataset", "date", "start", "end", "holdings_in", "window")
_MOST_LISTED = 12


def data_facts(summary: Summary, dataset: Dataset) -> list[tuple[str, str]]:
    estimates, dates = summary.estimates, dataset.dates
    facts = {
        "Dataset": dataset.name,
        "Source": f"{_SOURCES[dataset.source]}. {dataset.notice}".strip(),
    }
    if len(dates):
        facts["Prices"] = f"{len(dataset.tickers):,} assets, {_span(dates[0], dates[-1])}"
        facts["Prices"] += f", in {dataset.currency}" if dataset.currency else ""
    if estimates is not None and estimates.frequency is not None:
        rate = estimates.frequency.name.partition(", ")[0]
        span = _span(estimates.first, estimates.date)
        facts["Estimated from"] = f"{estimates.rows:,} {rate} returns, {span}"
    facts["Made with"] = f"sbdash {__version__}; data fingerprint {dataset.fingerprint}"
    return list(facts.items())


def settings_in_brief(summary: Summary, dataset: Dataset) -> list[tuple[str, str]]:
    """Without the limits, which a summary words, and with a long list or table only counted."""
    settings, rows = summary.settings, []
    for name in _used(summary, dataset):
        is_limit = SETTINGS[name].section is LIMITS and name != "borrow_bps"
        if is_limit or (name in _TOLD_ELSEWHERE and (name != "window" or summary.estimates)):
            continue
        value = getattr(settings, name)
        is_long = isinstance(value, tuple | dict) and len(value) > _MOST_LISTED
        if name == "holdings":
            rows.append((title(name), f"{len(value):,}, given as {settings.holdings_in}"))
        else:
            rows.append(
                (title(name), f"{len(value):,} listed" if is_long else settings.shown(name))
            )
    return rows


def settings_table(summary: Summary, dataset: Dataset) -> pd.DataFrame:
    """In full, with a row for each entry of a list or a table."""
    rows: list[tuple[str, str | None, Any]] = [
        ("sbdash version", None, __version__),
        ("Data", None, dataset.name),
        ("Data fingerprint", None, dataset.fingerprint),
        ("Data notice", None, dataset.notice or None),
    ]
    for name in _used(summary, dataset):
        value = getattr(summary.settings, name)
        rows += [(title(name), ", ".join(at) or None, entry) for at, entry in _entries(value)]
    table = pd.DataFrame(rows, columns=["Setting", "For", "Value"], dtype=object)
    return table.dropna(subset="Value").set_index("Setting")


def _used(summary: Summary, dataset: Dataset) -> Iterator[str]:
    settings = summary.settings
    for name, setting in SETTINGS.items():
        value = getattr(settings, name)
        says_something = value or value != setting.default or name in _EVEN_AT_ZERO
        applies = setting.affects_result and settings.applies(name, summary.page, dataset)
        if says_something and applies and not _is_idle(name, settings):
            yield name


def _is_idle(name: str, settings: Settings) -> bool:
    """These keep their controls while what they qualify is absent."""
    if name == "borrow_bps":
        floors = [low or 0 for low, _ in settings.asset_limits.values()]
        return not settings.max_short and min([0, *floors, *settings.holdings.values()]) >= 0
    return name == "holdings_in" and not settings.holdings


def _entries(value: Any, at: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, dict):
        for label, entry in value.items():
            yield from _entries(entry, (*at, label))
    elif isinstance(value, Range):
        yield from (((*at, "floor"), value.low), ((*at, "cap"), value.high))
    elif isinstance(value, tuple):
        yield from ((at, ticker) for ticker in value)
    else:
        yield at, value


def _span(first: pd.Timestamp | None, last: pd.Timestamp | None) -> str:
    return f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
