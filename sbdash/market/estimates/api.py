"""Estimates from a caller's own table, or from a dataset."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.market.dates import DateLike
from sbdash.market.estimates.estimator import DEFAULT_WINDOW, Estimates, Estimator
from sbdash.market.tickers import positions_of
from sbdash.model.checks import some
from sbdash.model.covariance import Covariance


def estimate(
    prices: pd.DataFrame,
    date: DateLike | None = None,
    *,
    model: str = "shrunk",
    window: int = DEFAULT_WINDOW,
) -> tuple[pd.Series, pd.DataFrame]:
    """Yearly μ and Σ from the last `window` simple returns up to `date` (default: the last row).

    `model` is "shrunk" (Ledoit-Wolf Σ, and means pulled towards their average), "sample", "ewma"
    (with a half-life of a quarter of the window), or "paper" (that row's return and the covariance
    of all returns up to it, not annualised).

    Assets without enough history are left out; `mu.attrs["left_out"]` gives each one's reason.
    """
    estimates = Estimator(checked_prices(prices), model=model, window=window).at(date)
    estimates.mu.attrs["left_out"] = estimates.left_out
    return estimates.mu, estimates.cov.frame()


def estimate_dataset(
    dataset: Dataset,
    tickers: Sequence[str] | None = None,
    date: DateLike | None = None,
    *,
    model: str = "shrunk",
    window: int = DEFAULT_WINDOW,
) -> Estimates:
    """Where the dataset gives μ and Σ outright, only `tickers` applies."""
    if dataset.moments is None:
        return Estimator(dataset.prices, tickers, model=model, window=window).at(date)
    chosen = positions_of(tickers, dataset.tickers)
    mu = dataset.moments.mu.iloc[chosen]
    return Estimates(mu, Covariance(mu.index, dataset.moments.cov.matrix[np.ix_(chosen, chosen)]))


def checked_prices(prices: object) -> pd.DataFrame:
    """A caller's table as floats, by rising naive dates and distinct tickers."""
    if not isinstance(prices, pd.DataFrame) or prices.empty:
        raise InputError(
            "prices must be a DataFrame with a row per date and a column per ticker, as "
            "sbdash.read_prices returns.",
            field="prices",
        )
    if prices.columns.nlevels > 1:
        raise InputError(
            'prices has several levels of columns. Pick the closes, as in prices["Close"].',
            field="prices",
        )
    dates = _as_dates(prices.index)
    for labels, what in ((prices.columns, "ticker"), (dates, "date")):
        if labels.has_duplicates:
            repeated = labels[labels.duplicated()].unique().astype(str)
            raise InputError(
                f"prices repeats {some(repeated)}. Keep one of each {what}.", field="prices"
            )
    try:
        table = prices.astype(np.float64).set_axis(dates)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"prices must hold numbers only ({error}). Fix or empty the cell.", field="prices"
        ) from None
    return table if dates.is_monotonic_increasing else table.sort_index()


def _as_dates(labels: pd.Index) -> pd.DatetimeIndex:
    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp(how="end")
    elif not isinstance(labels, pd.DatetimeIndex):
        labels = pd.to_datetime(labels.astype(str), format="ISO8601", errors="coerce", utc=True)
    if labels.hasnans:
        raise InputError(
            "Each row of prices must be labelled with its date. Set the index to the dates, or "
            "load the file with sbdash.read_prices.",
            field="prices",
        )
    return labels.tz_localize(None).normalize()
