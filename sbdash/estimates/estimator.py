"""The four estimators of μ and Σ."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.estimates.scatter import SlidingScatter
from sbdash.estimates.shrinkage import ledoit_wolf_intensity, shrunk_means
from sbdash.estimates.window import LEAST_RETURNS, Window, read_window
from sbdash.market.dates import DateLike, as_day, last_row
from sbdash.market.frequency import Frequency, infer_frequency
from sbdash.market.tickers import positions_of
from sbdash.model.blas import steady_blas
from sbdash.model.checks import some
from sbdash.model.covariance import Covariance

MODELS = ("shrunk", "ledoit-wolf", "sample", "ewma", "paper")
DEFAULT_WINDOW = 756
_HALF_LIVES_IN_WINDOW = 4


@dataclass(frozen=True, eq=False)
class Estimates:
    """μ and Σ of the assets that could be estimated. Given outright, they have no dates."""

    mu: pd.Series
    cov: Covariance
    left_out: dict[str, str] = field(default_factory=dict)  # the reason, by ticker
    date: pd.Timestamp | None = None  # the last close used
    first: pd.Timestamp | None = None  # the first close used
    rows: int = 0  # of returns
    frequency: Frequency | None = None
    years: float = 1.0  # the time that μ and Σ speak of: one row under the paper's model
    shrinkage: float | None = None  # Ledoit and Wolf's δ
    notes: tuple[str, ...] = ()  # where the data could not give what was asked for

    @property
    def tickers(self) -> pd.Index:
        return self.cov.tickers


class Estimator:
    """Estimates at any date of one table. Neighbouring dates share work: use one per thread.

    The result at a date depends on the prices up to it, and not on the dates asked for before.
    """

    def __init__(
        self,
        prices: pd.DataFrame,
        tickers: Sequence[str] | None = None,
        *,
        model: str = "shrunk",
        window: int = DEFAULT_WINDOW,
    ) -> None:
        _check_options(model, window)
        self._model, self._window = model, int(window)
        self._half_life = max(window / _HALF_LIVES_IN_WINDOW, 1)
        self._assets = positions_of(tickers, prices.columns)
        ceilings.ASSETS.check(len(self._assets), field="tickers")
        self.tickers = prices.columns[self._assets]
        self._all_assets = self.tickers.equals(prices.columns)
        self._values = prices.to_numpy(dtype=np.float64).T
        self._rows = _rows_with_a_price(self._values, self._assets)
        self.dates: pd.DatetimeIndex = prices.index[self._rows]  # when any of them has a price
        self._days = self.dates.to_numpy("datetime64[D]")
        self._scatter = SlidingScatter()

    def at(self, date: DateLike | None = None) -> Estimates:
        """At the last close on or before `date`; without one, at the last close of all."""
        day = None if date is None else as_day(date)
        end = len(self.dates) - 1 if day is None else last_row(self.dates, day)
        self._require_history(end)
        paper = self._model == "paper"
        start = 0 if paper else max(end - self._window, 0)
        rows, days = end - start, self._days[start : end + 1]
        weights = None
        if self._model == "ewma":
            weights = 0.5 ** (np.arange(rows)[::-1] / self._half_life)
        prices = self._prices(start, end)
        window = read_window(prices, self.tickers, days, weights, needs_latest=paper)
        if not len(window.kept):
            examples = [f"{ticker} ({why})" for ticker, why in window.left_out.items()]
            raise InputError(
                f"No asset can be estimated on {days[-1]}: {some(examples, 3)}. "
                "Choose another date or a shorter window.",
                field="date",
            )
        frequency = infer_frequency(days)
        periods = 1 if paper else frequency.per_year
        mu, cov, shrinkage = self._moments(window, weights, start, periods)
        tickers = self.tickers[window.kept] if window.left_out else self.tickers
        notes = []
        if day is not None and day != self.dates[end]:
            notes.append(f"There is no close on {day.date()}, so that of {days[-1]} is used.")
        if not paper and rows < self._window:
            notes.append(f"The estimates rest on {rows:,} returns, not {self._window:,}.")
        return Estimates(
            mu=pd.Series(mu, tickers, name="mu"),
            cov=Covariance(tickers, cov),
            left_out=window.left_out,
            date=self.dates[end],
            first=self.dates[start],
            rows=rows,
            frequency=frequency,
            years=periods / frequency.per_year,
            shrinkage=shrinkage,
            notes=tuple(notes),
        )

    def _moments(
        self, window: Window, weights: np.ndarray | None, start: int, periods: float
    ) -> tuple[np.ndarray, np.ndarray, float | None]:
        deviations = window.deviations(weights)
        assets, rows = deviations.shape
        with steady_blas(assets):
            cov = self._scatter.of(window, deviations, weights, start)
        if self._model not in ("shrunk", "ledoit-wolf"):
            freedom = (
                rows - 1 if weights is None else weights.sum() - np.average(weights, 0, weights)
            )
            cov *= periods / freedom
            return periods * (window.latest if self._model == "paper" else window.mean), cov, None
        variances = cov.diagonal() / rows
        shrinkage = ledoit_wolf_intensity(cov, deviations)
        cov *= periods * (1 - shrinkage) / rows
        cov.flat[:: assets + 1] += periods * shrinkage * variances.mean()
        return periods * shrunk_means(window.mean, variances / rows), cov, shrinkage

    def _prices(self, start: int, end: int) -> np.ndarray:
        """Asset by row; a view where it can be."""
        rows = self._rows[start : end + 1]
        prices = self._values[:, rows[0] : rows[-1] + 1]
        if not self._all_assets:
            prices = prices[self._assets]
        return prices if prices.shape[1] == len(rows) else prices[:, rows - rows[0]]

    def _require_history(self, end: int) -> None:
        if len(self.dates) <= LEAST_RETURNS:
            raise InputError(
                f"Estimates need prices on at least {LEAST_RETURNS + 1} dates, and these tickers "
                f"have {len(self.dates)}. Use a longer history.",
                field="tickers",
            )
        if end < LEAST_RETURNS:
            raise InputError(
                f"The prices start on {self._days[0]}, which leaves too little history before "
                f"this date. Choose {self._days[LEAST_RETURNS]} or later.",
                field="date",
            )


def _rows_with_a_price(values: np.ndarray, assets: np.ndarray) -> np.ndarray:
    empty = np.arange(values.shape[1])
    for asset in assets:
        empty = empty[np.isnan(values[asset, empty])]
        if not len(empty):
            break
    return np.delete(np.arange(values.shape[1]), empty)


def _check_options(model: str, window: object) -> None:
    if model not in MODELS:
        raise InputError(
            f"There is no model {model!r}. Choose one of {', '.join(MODELS)}.", field="model"
        )
    if not isinstance(window, Integral) or int(window) < LEAST_RETURNS:
        raise InputError(
            f"The window must be a whole number of rows from {LEAST_RETURNS} up, not {window!r}.",
            field="window",
        )
