"""Finding tickers in a dataset."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.model.checks import some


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
            f"The dataset has no {some(unknown)}. Check the spelling, or choose from "
            f"{some(known)}.",
            field="tickers",
        )
    return np.unique(positions)
