"""What to hold at one rebalance: the very solve that Allocate makes of that date."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError, InputError, NotFoundError
from sbdash.estimates import Estimates, Estimator
from sbdash.market.dataset import Dataset
from sbdash.settings.schema import Settings
from sbdash.solver.options import Checkpoint
from sbdash.studies.notes import Note
from sbdash.studies.rebalance import (
    Position,
    Rebalance,
    benchmark_prices,
    quoted_prices,
    rebalance_context,
    solve_rebalance,
)
from sbdash.studies.rebalance.sizing import SizedProblem, size
from sbdash.studies.replay.account import follows_holdings, opening_capital
from sbdash.studies.replay.risk_parity import risk_parity

_WHOLE = 1e-12  # relatively: a count of shares this near to a whole number is one


@dataclass(frozen=True, eq=False)
class Day:
    """What is known at a rebalance, whatever is held. Arrays run over all the replay's tickers."""

    date: pd.Timestamp
    tradable: np.ndarray
    estimates: Estimates | InputError
    equal_weight: np.ndarray | None = None
    risk_parity: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Decision:
    """Arrays run over all the replay's tickers."""

    equal_weight: np.ndarray | None = None
    risk_parity: np.ndarray | None = None
    left_out: dict[str, str] = field(default_factory=dict)
    weights: np.ndarray | None = None  # None where it could not be solved
    cause: InputError | Note | None = None  # of that, or of a portfolio that is all cash
    proven: bool = False
    sb_alone: bool = False
    breach: bool = False
    volatility: float = np.nan  # this and the tracking error are predictions, for a year
    tracking_error: float = np.nan


@dataclass(frozen=True, eq=False)
class Held:
    weights: np.ndarray
    growth: float  # of the capital, since the start
    has_traded: bool


class Decider:
    """`day` shares work between neighbouring dates, so only one thread may call it."""

    def __init__(self, dataset: Dataset, prices: pd.DataFrame, settings: Settings) -> None:
        self._dataset, self._capital = dataset, opening_capital(settings)
        cash = self._capital if settings.sizing == "shares" else None
        self._settings = settings.changed(holdings=None, holdings_in=None, cash=cash)
        index = benchmark_prices(dataset, settings)
        self.estimator = Estimator(
            prices, model=settings.model, window=settings.window, index=index
        )
        self._tickers = self.estimator.tickers

    def day(self, date: pd.Timestamp, tradable: np.ndarray) -> Day:
        try:
            estimates = self.estimator.at(date)
        except InputError as error:
            return Day(date, tradable, error.with_traceback(None))
        members = tradable[self._positions(estimates.tickers)]
        if not members.any():
            return Day(date, tradable, estimates)
        parity = risk_parity(estimates.cov.times, estimates.cov.variances(), members)
        return Day(
            date,
            tradable,
            estimates,
            self._spread(members / members.sum(), estimates.tickers),
            None if parity is None else self._spread(parity, estimates.tickers),
        )

    def decide(self, day: Day, checkpoint: Checkpoint, held: Held | None = None) -> Decision:
        """Without `held`, it is the best portfolio to buy with cash."""
        estimates = day.estimates
        if isinstance(estimates, InputError):
            return Decision(cause=estimates)
        known = Decision(day.equal_weight, day.risk_parity, estimates.left_out)
        try:
            if held is None:
                solved = self._from_cash(day, estimates, checkpoint)
                weights, breach = self._spread(solved.weights, solved.weights.index), False
            else:
                solved, weights, breach = self._from_holdings(day, estimates, checkpoint, held)
        except InputError as error:
            return replace(known, cause=error.with_traceback(None))
        figures, root_years = solved.figures, np.sqrt(estimates.years)
        tracking_error = np.nan if figures.tracking_error is None else figures.tracking_error
        return replace(
            known,
            weights=weights,
            cause=None if weights.any() else solved.why_empty,
            proven=solved.proven,
            sb_alone=solved.sb_alone,
            breach=breach,
            volatility=figures.volatility / root_years,
            tracking_error=tracking_error / root_years,
        )

    def problem_on(self, date: pd.Timestamp, growth: float) -> SizedProblem:
        """Unsolved, and from cash: for stating the limits that were in force."""
        settings, count, position = self._settings, len(self._tickers), None
        day = Day(date, np.ones(count, dtype=bool), estimates := self.estimator.at(date))
        if follows_holdings(settings):
            position = self._position(day, Held(np.zeros(count), growth, True))
        return size(rebalance_context(self._dataset, settings, estimates, position), settings)

    def _from_cash(self, day: Day, estimates: Estimates, checkpoint: Checkpoint) -> Rebalance:
        settings, position = self._settings, None
        if not day.tradable[self._positions(estimates.tickers)].all():
            position = self._position(day, Held(np.zeros(len(self._tickers)), 1.0, False))
            if settings.sizing != "shares":  # an account would bring the costs into the choice
                settings = settings.changed(cost_bps=None, quadratic_cost=None, fee=None)
        context = rebalance_context(self._dataset, settings, estimates, position)
        # These dates are solved side by side, so each keeps to one core.
        return solve_rebalance(context, settings, checkpoint, parallel=False)

    def _from_holdings(
        self, day: Day, estimates: Estimates, checkpoint: Checkpoint, held: Held
    ) -> tuple[Rebalance, np.ndarray, bool]:
        settings, position = self._settings, self._position(day, held)
        if not held.has_traded:  # under these caps it might never get invested
            settings = settings.changed(max_turnover=None, max_trades=None)

        def solve(position: Position) -> Rebalance:
            context = rebalance_context(self._dataset, settings, estimates, position)
            return solve_rebalance(context, settings, checkpoint)

        try:
            solved, breach = solve(position), False
        except (InfeasibleError, NotFoundError):
            if not held.weights.any():
                raise
            solved, breach = solve(replace(position, tolerate_drift=True)), True
        assert solved.shares_after is not None
        before = position.shares.reindex(self._tickers, fill_value=0.0)
        after = solved.shares_after.reindex(self._tickers).fillna(before)
        weights = (after * position.prices / (self._capital * held.growth)).fillna(0.0)
        return solved, np.where(after == before, held.weights, weights), breach

    def _position(self, day: Day, held: Held) -> Position:
        value, prices = self._capital * held.growth, pd.Series(1.0, self._tickers)
        if self._settings.sizing == "shares":
            # What has no quote is frozen, so it can be counted in money.
            prices = quoted_prices(self._dataset, day.date).reindex(self._tickers).fillna(1.0)
        shares = held.weights * value / prices
        shares = shares.mask(
            (shares - shares.round()).abs() < _WHOLE * shares.abs(), shares.round()
        )
        cash = round(1 - held.weights.sum(), 14) * value
        return Position(shares[shares != 0], prices, cash, self._tickers[~day.tradable].tolist())

    def _positions(self, tickers: pd.Index) -> np.ndarray | slice:
        return slice(None) if tickers.equals(self._tickers) else self._tickers.get_indexer(tickers)

    def _spread(self, weights: np.ndarray | pd.Series, tickers: pd.Index) -> np.ndarray:
        spread = np.zeros(len(self._tickers))
        spread[self._positions(tickers)] = weights
        return spread
