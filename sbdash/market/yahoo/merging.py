"""Laying new histories over saved ones, so that no saved day is lost."""

from dataclasses import replace

import pandas as pd

from sbdash import ceilings
from sbdash.market.dataset import Dataset
from sbdash.wording import some

_SAME_CLOSE = 0.01


def table(columns: dict[str, pd.Series]) -> pd.DataFrame:
    """Join each ticker's closes into one table by date."""
    ceilings.CELLS.check(len(columns) * max(map(len, columns.values())), field="tickers")
    return pd.concat(columns, axis=1, sort=True).dropna(how="all").rename_axis("Date").copy()


def merged(old: Dataset, new: Dataset) -> tuple[Dataset, list[str]]:
    """The saved dataset with the new histories, and notes on those that came back short."""
    saved, fresh = old.frames(), new.frames()
    prices, traded = dict(saved["prices"].items()), dict(saved["traded"].items())
    chained, kept = [], []
    for symbol in new.tickers:
        adjusted, quoted = fresh["prices"][symbol].dropna(), fresh["traded"][symbol].dropna()
        if symbol in prices and (lost := _lost(prices[symbol], adjusted)):
            if not _is_the_same_security(traded[symbol], quoted):
                kept.append(f"{symbol} ({lost})")
                continue
            chained.append(f"{symbol} ({lost})")
            adjusted = _chained(prices[symbol].dropna(), adjusted)
            quoted = quoted.combine_first(traded[symbol])
        prices[symbol], traded[symbol] = adjusted, quoted

    index = old.index if new.index is None else new.index
    if old.index is not None and new.index is not None and (lost := _lost(old.index, new.index)):
        overlaps = len(old.index.dropna().index.intersection(new.index.index)) > 0
        index = _chained(old.index.dropna(), new.index) if overlaps else old.index
        (chained if overlaps else kept).append(f"{old.index.name} ({lost})")

    notes = []
    if chained:
        notes.append(
            f"Yahoo now sends less history for {some(chained, 20)}. The saved days are kept, and "
            "joined to the new ones by their returns."
        )
    if kept:
        notes.append(
            f"Yahoo now sends less history for {some(kept, 20)}, and it does not meet the saved "
            "closes. The saved history is kept, unextended: refresh again later."
        )
    request = old.request
    if request and new.request:
        symbols = tuple(dict.fromkeys([*request.symbols, *new.request.symbols]))
        ceilings.ASSETS.check(len(symbols), field="tickers")
        request = replace(request, symbols=symbols)
    histories = {"prices": table(prices), "traded": table(traded), "index": index}
    return replace(old, request=request, **histories), notes


def _lost(saved: pd.Series, fresh: pd.Series) -> str:
    """How many saved days the new history lacks, in words; nothing if it has them all."""
    days = saved.dropna().index
    lost = len(days.difference(fresh.index))
    return f"without {lost:,} of the {len(days):,} saved days" if lost else ""


def _is_the_same_security(saved: pd.Series, fresh: pd.Series) -> bool:
    """Traded closes are never rescaled, so they agree unless the symbol has changed hands."""
    misfits = (fresh / saved - 1).abs().dropna()
    return len(misfits) > 0 and bool(misfits.median() < _SAME_CLOSE)


def _chained(saved: pd.Series, fresh: pd.Series) -> pd.Series:
    """Each saved day that is lacking, on the new scale of the next day that both have."""
    scale = (fresh / saved).bfill().ffill()
    return fresh.combine_first((saved * scale).dropna()).rename(fresh.name)
