"""The histories that an unfinished download has received, kept so that it can resume.

Each file is one whole reply. Yahoo rescales a history at every split and dividend, so two replies
are never joined.
"""

import hashlib
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from sbdash import folders
from sbdash.market.atomic import remove_older, replacing, sweep_drafts
from sbdash.market.yahoo.client import today_in

_FRESH_SECONDS = 6 * 3_600


def keep(symbol: str, start: str, closes: pd.DataFrame) -> None:
    """Store a symbol's history, so that an interrupted download can resume."""
    with replacing(_path(symbol, start)) as file:
        closes.to_parquet(file)


def recall(symbols: Iterable[str], start: str) -> dict[str, pd.DataFrame]:
    """Return those of the symbols' histories that were fetched today."""
    remove_older(_folder(), "*.parquet", _FRESH_SECONDS)
    sweep_drafts(_folder())
    found = {}
    for symbol in symbols:
        try:
            with _path(symbol, start).open("rb") as file:
                closes = pd.read_parquet(file)
            # A history from an earlier day would lack the latest close.
            if closes.attrs["fetched"] == today_in(closes.attrs["zone"]):
                found[symbol] = closes
        except (OSError, ValueError, KeyError):
            continue  # absent or damaged, so it is fetched
    return found


def forget(symbols: Iterable[str], start: str) -> None:
    """Delete the stored histories of these symbols."""
    for symbol in symbols:
        _path(symbol, start).unlink(missing_ok=True)


def _folder() -> Path:
    return folders.user_data() / "downloads"


def _path(symbol: str, start: str) -> Path:
    return _folder() / f"{hashlib.sha256(f'{symbol} {start}'.encode()).hexdigest()[:24]}.parquet"
