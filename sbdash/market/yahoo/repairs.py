"""What yfinance's repair changed in a history, measured on the returns that sbdash uses."""

from collections.abc import Mapping

import pandas as pd

from sbdash.wording import counted, some

_LEAST_CHANGE = 1e-4  # in a day's return; Yahoo's own rounding stays below it
_MOST_RECORDED = 100


def changes(raw: pd.Series, repaired: pd.Series) -> dict[str, list[float | None]]:
    """By ISO date, the return before and after. A close that was missing has none before."""
    before = raw.pct_change()
    after = repaired.reindex(raw.index).pct_change()
    sizes = (after - before).abs()
    days = sizes[sizes > _LEAST_CHANGE].nlargest(_MOST_RECORDED).index
    filled = repaired.index.difference(raw.index)[-_MOST_RECORDED:]
    found: dict[str, list[float | None]] = {f"{day:%Y-%m-%d}": [None, None] for day in filled}
    found.update({f"{day:%Y-%m-%d}": [float(before[day]), float(after[day])] for day in days})
    return found


def repair_notes(histories: Mapping[str, pd.DataFrame]) -> list[str]:
    """Each history is as `client.fetch` gave it, cut to the span that was asked for."""
    repaired = [
        f"{symbol} ({summary})"
        for symbol, closes in histories.items()
        if (summary := _summary(closes))
    ]
    notes = [f"yfinance repaired Yahoo's prices of {some(repaired, 20)}."] if repaired else []
    if failed := [s for s, closes in histories.items() if closes.attrs.get("repairs", {}) is None]:
        notes.append(
            f"yfinance's repair failed for {some(failed, 20)}, so those prices are as Yahoo sent "
            "them. Check their returns around dividends and splits."
        )
    return notes


def _summary(closes: pd.DataFrame) -> str:
    first, last = (f"{day:%Y-%m-%d}" for day in closes.index[[0, -1]])
    days = {d: r for d, r in (closes.attrs.get("repairs") or {}).items() if first < d <= last}
    moved = {day: returns for day, returns in days.items() if returns[0] is not None}
    parts = []
    if moved:
        day = max(moved, key=lambda day: abs(moved[day][1] - moved[day][0]))
        others = f", and {len(moved) - 1:,} more" if len(moved) > 1 else ""
        before, after = moved[day]
        parts.append(f"the return of {day} from {before:+.2%} to {after:+.2%}{others}")
    if filled := len(days) - len(moved):
        parts.append(f"{counted(filled, 'missing close')} filled in")
    return "; ".join(parts)
