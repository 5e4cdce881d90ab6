"""Finding tickers in a dataset, and naming them in messages."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from sbdash.errors import InputError


def listed(names: Iterable[object], most: int = 8) -> str:
    """The first few names, and a count of the rest."""
    names = list(names)
    shown = ", ".join(map(str, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def positions_of(tickers: Sequence[str] | None, known: pd.Index) -> np.ndarray:
    """In the order of `known`, so that the order in which they were picked changes nothing."""
    if tickers is None:
        return np.arange(len(known))
    if not len(tickers):
        raise InputError("No ticker is chosen. Choose at least one.", field="tickers")
    positions = known.get_indexer(list(tickers))
    if (positions < 0).any():
        unknown = [ticker for ticker, at in zip(tickers, positions, strict=True) if at < 0]
        raise InputError(
            f"The dataset has no {listed(unknown)}. Check the spelling, or choose from "
            f"{listed(known)}.",
            field="tickers",
        )
    return np.unique(positions)
