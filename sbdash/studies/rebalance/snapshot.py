"""All that is known on a date: a decision's only door to the data, so nothing later gets in."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates import Estimates, Estimator, given_estimates
from sbdash.estimates.own_risk import NOT_IN_RISK_MODEL
from sbdash.market.dataset import Dataset
from sbdash.market.dated import DatedTable
from sbdash.market.dates import as_day, last_row
from sbdash.market.tickers import Spelling, is_among
from sbdash.messages import Message
from sbdash.model.covariance import FactorRisk
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.benchmark import BenchmarkChoice
from sbdash.studies.rebalance.coverage import Coverage
from sbdash.studies.rebalance.dated_inputs import (
    dated_tables,
    of_rows_used,
    of_stale_signals,
    on_date,
)
from sbdash.studies.rebalance.forecast import Benchmark, Forecast
from sbdash.studies.rebalance.names import NO_SECTOR, check_names, viewed_tickers
from sbdash.studies.rebalance.outlook import forecast_of, of_alphas, of_missing_views, views_of
from sbdash.studies.rebalance.quotes import Quotes, listed_on
from sbdash.studies.rebalance.target import TARGET, target_weights
from sbdash.wording import some

_OF_THE_COVERAGE = ("universe", "benchmark", "target", "risk_model")
_latest_estimators = WeakKeyDictionary[Dataset, tuple[object, Estimator | None]]()


@dataclass(frozen=True, eq=False)
class Snapshot:
    candidates: pd.Index
    estimates: Estimates  # of the candidates, before any views; a target's young fund has none
    forecast: Forecast
    quotes: Quotes
    views: Mapping[str, float]
    scores: Mapping[str, Mapping[str, float]]  # by score and ticker
    sectors: Mapping[str, str]  # this and the names may lack tickers
    names: Mapping[str, str]
    currency: str | None
    simulated: bool
    messages: tuple[Message, ...]

    @property
    def date(self) -> pd.Timestamp | None:
        """The close that was used; None where the dataset has only μ and Σ."""
        return self.estimates.date

    @property
    def unestimated(self) -> pd.Index:
        return self.candidates[~is_among(self.candidates, self.estimates.tickers)]

    @property
    def frozen(self) -> set[str]:
        """The tickers with too little history to estimate, which is no ground for selling them.

        One that the user's risk model lacks is not among them. It is sold, as outside the tickers.
        """
        left_out = self.estimates.left_out
        return {ticker for ticker, reason in left_out.items() if reason != NOT_IN_RISK_MODEL}

    def sectors_of(self, tickers: pd.Index) -> np.ndarray:
        return np.array([self.sectors.get(ticker, NO_SECTOR) for ticker in tickers.tolist()])


class MarketData:
    """A dataset, read through the settings' tickers, estimator, benchmark and views.

    Neighbouring dates share work, and several threads may call `at`.

    Attributes:
        tickers: all that may be held at some date; None for all of the dataset's.
        estimator: of those tickers; None where the dataset has only μ and Σ.
        first_date: the first that every dated input covers; None if none is dated.
    """

    def __init__(self, dataset: Dataset, settings: Settings, *, needs_benchmark: bool) -> None:
        self._tables = dated_tables(dataset, settings)
        check_names(dataset, settings, self._tables)
        self.dataset, self._settings, self._needs_benchmark = dataset, settings, needs_benchmark
        self.tickers = _ever_held(dataset, settings, self._tables)
        self.estimator = _estimator(dataset, self.tickers, settings)
        calendars = {name: table.dates for name, table in self._tables.items()}
        if dataset.risk_models is not None and dataset.risk_models.dates is not None:
            calendars["risk_model"] = dataset.risk_models.dates
        self.first_date = max((dates[0] for dates in calendars.values()), default=None)
        self._last_date = max((dates[-1] for dates in calendars.values()), default=None)
        self._changes = [dates for name, dates in calendars.items() if name in _OF_THE_COVERAGE]
        self._latest: tuple[list[int], Coverage] | None = None
        if not self._changes:  # so that a mistake is found before any date is solved
            self._coverage(settings, None)

    @property
    def benchmark(self) -> BenchmarkChoice | None:
        """That of the first date. A dated one's later weights come from `benchmark_on`."""
        return self.benchmark_on(self.first_date)

    def benchmark_on(self, date: Any) -> BenchmarkChoice | None:
        """Return the benchmark, or under that goal the target, that is in force on a date."""
        day = self._day(date)
        return self._coverage(self._on(day), day).benchmark

    def require_known(self, date: Any) -> None:
        """Refuse a date before the first of any dated input."""
        day = self._day(date)
        self._on(day)
        self._risk_on(day)

    def at(
        self,
        date: Any,
        holdings: Collection[str] = (),
        *,
        quotes: Quotes | None = None,
        inspect: bool = True,
    ) -> Snapshot:
        """Return what is known at the last close on or before `date`.

        A dated table gives its latest rows that are not after `date`.

        Args:
            holdings: tickers to estimate beside the candidates, whose estimates they do not change.
            quotes: in place of the dataset's own.
            inspect: whether to look for thin or suspect prices, which takes a while.
        """
        dataset, known, day = self.dataset, self.dataset.tickers, self._day(date)
        settings = self._on(day)
        coverage = self._coverage(settings, day)
        estimates = self._estimates(coverage, date, [each for each in holdings if each in known])
        quotes, candidates = quotes or Quotes.of(dataset, estimates.date), estimates.tickers
        messages = [*coverage.messages, *of_stale_signals(self._tables, day)]
        messages += of_rows_used(self._tables, day) if inspect else ()
        if coverage.target is not None:
            forecast = forecast_of(estimates, None, settings, known)
            forecast = self._with_target(forecast, coverage.target, quotes)
            candidates, estimates = coverage.target.index, replace(estimates, left_out={})
        else:
            benchmark, remarks = self._benchmark_at(coverage, estimates, settings)
            messages += [*(estimates.warnings if inspect else ()), *remarks]
            messages += of_alphas(settings, candidates, known, is_dated="alphas" in self._tables)
            messages += of_missing_views(settings, candidates, is_dated="views" in self._tables)
            forecast = forecast_of(estimates, benchmark, settings, known)
        if settings.alphas is not None:
            estimates = replace(estimates, means_shrunk=False)
        return Snapshot(
            candidates=candidates,
            estimates=estimates.settled(),
            forecast=forecast,
            quotes=quotes,
            views=self._views(settings, candidates),
            scores=settings.exposures if isinstance(settings.exposures, dict) else {},
            sectors=dataset.sectors,
            names=dataset.names,
            currency=dataset.currency,
            simulated=dataset.simulated,
            messages=tuple(messages),
        )

    def _day(self, date: Any) -> pd.Timestamp | None:
        """Return the day on which to read the dated inputs, if there are any."""
        if self.first_date is None:
            return None
        if date is not None:
            return as_day(date)
        return self._last_date if self.dataset.prices is None else self.dataset.dates[-1]

    def _on(self, day: pd.Timestamp | None) -> Settings:
        return self._settings if day is None else on_date(self._settings, self._tables, day)

    def _risk_on(self, day: pd.Timestamp | None) -> FactorRisk | None:
        return None if self.dataset.risk_models is None else self.dataset.risk_models.at(day)

    def _coverage(self, settings: Settings, day: pd.Timestamp | None) -> Coverage:
        """`settings` are those of that day."""
        period, latest = [last_row(dates, day) for dates in self._changes], self._latest
        if latest is not None and latest[0] == period:
            return latest[1]
        coverage = Coverage.of(
            self.dataset,
            settings,
            latest[1].estimator if latest else self.estimator,
            self._risk_on(day),
            needs_benchmark=self._needs_benchmark,
        )
        self._latest = period, coverage
        return coverage

    def _views(self, settings: Settings, candidates: pd.Index) -> Mapping[str, float]:
        views = views_of(settings)
        if "views" not in self._tables:
            return views
        own = set(candidates)  # A dated table may well cover more.
        return {v: rate for v, rate in views.items() if own >= {*viewed_tickers(v, candidates)}}

    def _benchmark_at(
        self, coverage: Coverage, estimates: Estimates, settings: Settings
    ) -> tuple[Benchmark | None, list[Message]]:
        if coverage.benchmark is None:
            return None, []
        listed = listed_on(self.dataset, estimates.date if coverage.benchmark.outside else None)
        if coverage.risk is not None:
            listed = listed[listed.isin(coverage.risk.tickers)]
        benchmark, remarks = coverage.benchmark.at(estimates, listed, settings)
        if "benchmark" in self._tables:  # An offer would put one date's weights in its place.
            remarks = [replace(remark, offers=()) for remark in remarks]
        return benchmark, remarks

    def _estimates(self, coverage: Coverage, date: Any, others: list[str]) -> Estimates:
        if coverage.estimator is None:
            return given_estimates(self.dataset, coverage.tickers, others)
        try:
            estimates = coverage.estimator.at(date, others)
        except InputError as error:
            if coverage.target is None or error.field == "prices":
                raise
        else:
            uncovered = dict.fromkeys(coverage.uncovered, NOT_IN_RISK_MODEL)
            return replace(estimates, left_out=estimates.left_out | uncovered)
        # A target needs only the date's prices, however short the history.
        dates, none = coverage.estimator.dates, pd.Index([], dtype=str)
        if dates.empty or (date is not None and as_day(date) < dates[0]):
            raise _unpriced(coverage.target.index)
        day = dates[-1 if date is None else last_row(dates, as_day(date))]
        no_risk = FactorRisk(none, np.zeros((0, 0)), np.zeros(0))
        return Estimates(pd.Series(index=none, dtype=float), no_risk, date=day)

    def _with_target(self, forecast: Forecast, target: pd.Series, quotes: Quotes) -> Forecast:
        if len(unpriced := target.index[~(quotes.prices.reindex(target.index) > 0)]):
            raise _unpriced(unpriced)
        forecast = forecast.over(target.index.union(forecast.tickers, sort=False))
        weights = target.reindex(forecast.tickers, fill_value=0.0).to_numpy()
        return replace(forecast, benchmark=Benchmark(TARGET, weights, target, is_target=True))


def _estimator(
    dataset: Dataset, tickers: Sequence[str] | None, settings: Settings
) -> Estimator | None:
    """Return the dataset's latest if it will do, so that the dates of a slider share work too."""
    if dataset.prices is None:
        return None
    options = {name: getattr(settings, name) for name in ("model", "window", "frequency")}
    made_for, estimator = _latest_estimators.get(dataset, (None, None))
    if made_for != (tickers, options):
        estimator = Estimator(dataset.prices, tickers, **options)
        _latest_estimators[dataset] = (tickers, options), estimator
    return estimator


def _ever_held(
    dataset: Dataset, settings: Settings, tables: Mapping[str, DatedTable]
) -> Sequence[str] | None:
    if settings.goal != "target":
        return settings.tickers
    if not isinstance(settings.target, str):
        return target_weights(settings.target, dataset.tickers).index.tolist()
    named = set(map(Spelling(dataset.tickers).find, tables["target"].tickers))
    return [ticker for ticker in dataset.tickers if ticker in named] or None


def _unpriced(tickers: pd.Index) -> InputError:
    return InputError(
        f"The target holds {some(tickers)}, for which there is no price at this date. Choose a "
        "later date, or take it out of the target.",
        field="target",
    )
