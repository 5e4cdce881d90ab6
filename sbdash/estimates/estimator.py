"""Estimates at any date of one table of prices."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import partial
from numbers import Integral

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.estimates import cautions
from sbdash.estimates.bridging import bridged
from sbdash.estimates.means import ShrunkMean
from sbdash.estimates.models import MODELS
from sbdash.estimates.own_risk import INDEX_SUFFIX, NOT_IN_RISK_MODEL, OwnRisk
from sbdash.estimates.result import Estimates
from sbdash.estimates.risk import SampleCovariance
from sbdash.estimates.sample import Sample
from sbdash.estimates.scatter import SlidingScatter
from sbdash.estimates.window import LEAST_RETURNS, Window, default_window, read_window
from sbdash.market.calendars import differing_calendars, weekly
from sbdash.market.dates import DateLike, as_day, last_row
from sbdash.market.frequency import infer_frequency, one_row_a_period
from sbdash.market.tickers import positions_of
from sbdash.messages import Message, Offer
from sbdash.model.blas import steady_blas
from sbdash.model.covariance import FactorRisk
from sbdash.wording import some

# Between weekly or slower rows, an index's close of a few days before stands for the row's.
_SLOW_ROWS_A_YEAR = 100
_LONG_WEEKEND = pd.Timedelta(days=4)
_USUAL_WEEKS = 160  # a few more than the default window has
_USE_WEEKLY = Offer("Use weekly returns", {"frequency": "weekly", "window": None})


@contextmanager
def _unbuffered() -> Iterator[None]:
    """To broadcast over rows shorter than its buffer, NumPy copies them, at twice the cost."""
    with np.errstate():  # which puts the size back, and keeps it to this thread
        np.setbufsize(256)
        yield


class Estimator:
    """Neighbouring dates share work, and several threads may share one.

    The result at a date depends on the prices up to it, and not on the dates asked for before.
    Without a `window`, it suits the frequency. An `index` changes no figure of the assets.
    With a `frequency` of "weekly", each date ends a week, and the window counts weeks.
    """

    def __init__(
        self,
        prices: pd.DataFrame,
        tickers: Sequence[str] | None = None,
        *,
        model: str = "shrunk",
        window: int | None = None,
        index: pd.Series | None = None,
        frequency: str = "as-given",
    ) -> None:
        _check_options(model, window, frequency)
        self._model, self._window = MODELS[model], window and int(window)
        self._index, self._by_week = (
            None if index is None else index.dropna(),
            frequency == "weekly",
        )
        self._own_risk: OwnRisk | None = None
        self._take_prices(one_row_a_period(prices))
        self._choose(positions_of(tickers, prices.columns))

    def among(
        self,
        tickers: Sequence[str] | None,
        *,
        index: pd.Series | None = None,
        risk: FactorRisk | None = None,
    ) -> "Estimator":
        """Return an estimator of these tickers, which shares the prices and the options.

        `risk` is a yearly model to use for Σ. Whatever it does not cover is not estimated.
        """
        other, assets = copy(self), positions_of(tickers, self._columns)
        other._index = None if index is None else index.dropna()
        other._own_risk = None if risk is None else OwnRisk(risk)
        if other._own_risk is not None:
            if self._model.next_row:
                raise InputError(
                    "The paper's estimator forecasts one row, and a risk model a year. Choose "
                    "another estimator, or leave out the risk model.",
                    field="model",
                )
            assets = assets[other._own_risk.covers(self._columns[assets])]
        if not np.array_equal(assets, self._assets):
            other._choose(assets)
        return other

    def _take_prices(self, prices: pd.DataFrame) -> None:
        self._columns, self._calendar = prices.columns, prices.index
        self._values = prices.to_numpy(dtype=np.float64).T

    def _choose(self, assets: np.ndarray) -> None:
        ceilings.ASSETS.check(len(assets), field="tickers")
        self._assets, self.tickers = assets, self._columns[assets]
        self._all_assets = len(assets) == len(self._columns)
        self._rows = _rows_with_a_price(self._values, assets)
        self.dates: pd.DatetimeIndex = self._calendar[self._rows]  # when any of them has a price
        self._days = self.dates.to_numpy("datetime64[D]")
        self._scatter = SlidingScatter()

    @_unbuffered()
    def at(self, date: DateLike | None = None, others: Sequence[str] = ()) -> Estimates:
        """Estimate at the last close on or before `date`; without one, at the last close of all.

        `others` are further columns of the prices. Like the index, they are only in the `extended`
        estimates, and change no figure of the assets.
        """
        day = None if date is None else as_day(date)
        end = len(self.dates) - 1 if day is None else last_row(self.dates, day)
        self._require_history(end)
        if by_week := self._weeks_to(end):
            return by_week.at(day, others)
        if self._own_risk is not None:
            others = [ticker for ticker in others if ticker in self._own_risk.model.tickers]
        model, (start, asked) = self._model, self._start(end)
        rows, days = end - start, self._days[start : end + 1]
        weights = model.weights(rows, asked or rows)
        prices = self._prices(start, end)
        window = read_window(prices, self.tickers, days, weights, needs_latest=model.next_row)
        if not len(window.kept):
            examples = [f"{ticker} ({why})" for ticker, why in window.left_out.items()]
            raise InputError(
                f"No asset can be estimated on {days[-1]}: {some(examples, 3)}. "
                "Choose another date or a shorter window.",
                field="date",
            )
        frequency = infer_frequency(days)
        sample = self._sample(window, weights, start, 1 if model.next_row else frequency.per_year)
        close, notes = self.dates[end], []
        if day is not None and day != close:
            notes.append(f"There is no close on {day.date()}, so that of {days[-1]} is used.")
        if asked is not None and rows < asked:
            notes.append(f"The estimates rest on {rows:,} returns, not {asked:,}.")
        estimates = replace(
            self._fit(sample),
            left_out=window.left_out,
            date=close,
            first=self.dates[start],
            rows=rows,
            window=asked,
            frequency=frequency,
            years=sample.periods / frequency.per_year,
            scenarios=window.returns,
            notes=tuple(notes),
            find_warnings=partial(self._warnings, end, end, window.kept),
        )
        read = partial(read_window, days=days, weights=weights, needs_latest=model.next_row)
        beside: list[tuple[pd.Index, Window]] = []
        if len(more := self._not_chosen(others)):
            prices = self._values[more][:, self._rows[start : end + 1]]
            found = read(prices, self._columns[more])
            beside += [(self._columns[more][found.kept], found)] * bool(len(found.kept))
        if self._index is not None:
            name = _index_name(self._index, self.tickers.append(self._columns[more]))
            levels = _levels(self._index, self.dates[start : end + 1], frequency.per_year)
            if self._own_risk and self._index.name not in self._own_risk.model.tickers:
                estimates = replace(estimates, left_out_index=NOT_IN_RISK_MODEL)
            elif (index := read(levels, name)).left_out:
                estimates = replace(estimates, left_out_index=index.left_out[name[0]])
            else:
                if len(index.gappy):
                    with steady_blas(len(window.kept)):
                        index = read(bridged(levels[0], window.returns)[None], name)
                beside.append((name, index))
                estimates = replace(estimates, index_name=name[0])
        extend = partial(self._extended, estimates, sample, beside, weights)
        return replace(estimates, extend=extend) if beside else estimates

    def warnings_between(self, first: DateLike, last: DateLike) -> tuple[Message, ...]:
        """For a replay: those of its first date, and suspect prices anywhere up to its last."""
        begin, end = (last_row(self.dates, as_day(date)) for date in (first, last))
        self._require_history(begin)
        every = np.arange(len(self.tickers))
        if by_week := self._weeks_to(begin):
            of_window = by_week.warnings_between(first, first)
            found = (*self._warnings(begin, end, every), *of_window)
            suspect = [each for each in found if each.kind == "suspect-prices"]
            return (*(each for each in of_window if each not in suspect), *suspect[:1])
        return self._warnings(begin, end, every)

    def _weeks_to(self, end: int) -> "Estimator | None":
        """Return an estimator of the weeks that end at this row, if returns are to be weekly."""
        if not self._by_week:
            return None
        if infer_frequency(self._days[: end + 1][-253:]).per_year < _SLOW_ROWS_A_YEAR:
            return None
        weeks = len(self._days) if self._model.next_row else self._window or _USUAL_WEEKS
        first = np.searchsorted(self._days, self._days[end] - 7 * (weeks + 1), side="right")
        rows = slice(self._rows[first], self._rows[end] + 1)
        table = pd.DataFrame(self._values[:, rows].T, self._calendar[rows], self._columns)
        other = copy(self)
        other._by_week = False
        other._take_prices(weekly(table))
        other._choose(self._assets)
        return other

    def _start(self, end: int) -> tuple[int, int | None]:
        """The window's first row, and the number of returns asked for."""
        if self._model.next_row:
            return 0, None
        asked = self._window or default_window(self._days[: end + 1])
        return max(end - asked, 0), asked

    def _sample(
        self, window: Window, weights: np.ndarray | None, start: int, periods: float
    ) -> Sample:
        deviations = window.deviations(weights)
        assets, rows = deviations.shape
        freedom = rows - 1 if weights is None else weights.sum() - np.average(weights, 0, weights)
        return Sample(
            tickers=self.tickers[window.kept] if window.left_out else self.tickers,
            fitted=assets,
            mean=window.mean,
            latest=window.latest,
            deviations=deviations,
            scatter=partial(self._scatter.of, window, deviations, weights, start),
            freedom=freedom,
            periods=periods,
        )

    def _not_chosen(self, tickers: Sequence[str]) -> np.ndarray:
        """The columns of those that are not among the assets."""
        if not len(tickers):
            return self._assets[:0]
        return np.setdiff1d(self._columns.get_indexer(list(tickers)), self._assets)

    def _fit(self, sample: Sample) -> Estimates:
        with steady_blas(sample.fitted):
            cov, shrinkage = (self._own_risk or self._model.risk).estimate(sample)
        return Estimates(
            mu=pd.Series(self._model.returns.estimate(sample), sample.tickers, name="mu"),
            cov=cov,
            shrinkage=shrinkage,
            means_shrunk=isinstance(self._model.returns, ShrunkMean),
            sample_mean=pd.Series(sample.periods * sample.mean, sample.tickers, name="mean"),
        )

    @_unbuffered()
    def _extended(
        self,
        estimates: Estimates,
        sample: Sample,
        beside: list[tuple[pd.Index, Window]],
        weights: np.ndarray | None,
    ) -> Estimates:
        for names, window in beside:
            sample = sample.beside(names, window.mean, window.latest, window.deviations(weights))
        fit = self._fit(sample)
        assert estimates.scenarios is not None
        scenarios = np.vstack([estimates.scenarios, *(window.returns for _, window in beside)])
        return replace(
            estimates, mu=fit.mu, cov=fit.cov, sample_mean=fit.sample_mean, scenarios=scenarios
        )

    def _warnings(self, end: int, last: int, kept: np.ndarray) -> tuple[Message, ...]:
        """Of the window that ends at row `end`, with its prices inspected up to row `last`."""
        start, _ = self._start(end)
        prices = self._prices(start, last)
        prices = prices if len(kept) == len(prices) else prices[kept]
        table = pd.DataFrame(prices.T, self.dates[start : last + 1], self.tickers[kept], copy=False)
        rows, per_year = end - start, infer_frequency(self._days[start : end + 1]).per_year
        can_lengthen = rows < min(end, default_window(self._days[: end + 1]))
        listed = int((~np.isnan(prices[:, : rows + 1])).any(axis=1).sum())
        regularised = not isinstance(self._model.risk, SampleCovariance)
        of_risk = (
            cautions.few_returns(listed, rows, regularised=regularised),
            differing_calendars(table, _USE_WEEKLY),
        )
        found = (
            cautions.thin_history(rows, per_year, can_lengthen=can_lengthen),
            *(() if self._own_risk else of_risk),
            # To drop from a replay the tickers that went on to crash would be hindsight.
            cautions.suspect_prices(table, self.tickers.tolist() if last == end else ()),
        )
        return tuple(filter(None, found))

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


def _index_name(index: pd.Series, tickers: pd.Index) -> pd.Index:
    name = str(index.name or "Index")
    while name in tickers:
        name += INDEX_SUFFIX
    return pd.Index([name])


def _levels(index: pd.Series, dates: pd.DatetimeIndex, per_year: float) -> np.ndarray:
    """One row: the index on these dates."""
    if per_year < _SLOW_ROWS_A_YEAR:
        index = index.reindex(dates, method="ffill", tolerance=_LONG_WEEKEND)
    return index.reindex(dates).to_numpy(dtype=np.float64)[None]


def _rows_with_a_price(values: np.ndarray, assets: np.ndarray) -> np.ndarray:
    empty = np.arange(values.shape[1])
    for asset in assets:
        empty = empty[np.isnan(values[asset, empty])]
        if not len(empty):
            break
    return np.delete(np.arange(values.shape[1]), empty)


def _check_options(model: str, window: object, frequency: str) -> None:
    if frequency not in ("as-given", "weekly"):
        raise InputError(
            f"The frequency must be as-given or weekly, not {frequency!r}.", field="frequency"
        )
    if not isinstance(model, str) or model not in MODELS:
        raise InputError(
            f"There is no model {model!r}. Choose one of {', '.join(MODELS)}.", field="model"
        )
    if window is not None and (not isinstance(window, Integral) or int(window) < LEAST_RETURNS):
        raise InputError(
            f"The window must be a whole number of rows from {LEAST_RETURNS} up, not {window!r}.",
            field="window",
        )
