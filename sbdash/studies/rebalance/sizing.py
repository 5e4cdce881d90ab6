"""Turn the settings into a `Problem`: the goal's objective, and every limit in the grid's units."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sbdash.errors import InfeasibleError, InputError
from sbdash.model.constraints import Constraint, GrossExposure, SelfFinancing, TradeCount, Turnover
from sbdash.model.objective import BorrowCost
from sbdash.model.problem import Problem, with_terms
from sbdash.model.rules import BuyOnly, Frozen, KeepHoldings, MinTrade
from sbdash.model.terms import LIMIT_TOLERANCE, Step, Term
from sbdash.settings.field_types import percent
from sbdash.settings.goals import FULLY_INVESTED_GOALS, RELATIVE_GOALS, RISK_ONLY_GOALS
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.account import Account, TradeList
from sbdash.studies.rebalance.context import RebalanceContext
from sbdash.studies.rebalance.costs import BASIS_POINT, cost_terms
from sbdash.studies.rebalance.forecast import Figures
from sbdash.studies.rebalance.grid import (
    SELF_CAPPED_SIZINGS,
    Grid,
    dust,
    make_grid,
    most_gross,
    most_invested,
)
from sbdash.studies.yardstick import RISK_ONLY_GAMMA

BETA = "beta"  # its label among the exposures
_SCORE_CALLED_BETA = "beta (score)"
_NEARLY = 0.999  # of a unit: a slack that does not let one whole unit stay in cash
_WHOLE_SHARES_SLACK = (0.001, 0.01)

Ends = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False)
class SizedProblem:
    """Units run over the problem's assets: the candidates, and perhaps the benchmark after them."""

    context: RebalanceContext
    settings: Settings
    grid: Grid
    problem: Problem

    def weights(self, units: np.ndarray) -> np.ndarray:
        """The candidates' shares of the capital."""
        return units[..., : len(self.grid.unit)] * self.grid.unit

    def units(self, weights: np.ndarray) -> np.ndarray:
        return _padded(weights / self.grid.unit, len(self.problem.unit))

    def shares(self, path: ArrayLike) -> np.ndarray:
        """The candidates' numbers of shares, from units by period."""
        assert self.context.account is not None
        return self.grid.shares(np.asarray(path)[:, : len(self.grid.unit)], self.context.account)

    def trade_lists(self, path: ArrayLike) -> list[TradeList]:
        """From units by period."""
        account = self.context.account
        assert account is not None
        return account.trade_lists(self.shares(path), self.grid.reserved * account.capital)

    @property
    def equal_units(self) -> np.ndarray:
        """1/N of the capital in each asset, which with Paper sizing is a full position."""
        return self.units(np.full(len(self.grid.unit), 1 / len(self.grid.unit)))

    def figures(self, units: np.ndarray) -> Figures:
        forecast, weights = self.context.forecast, self.weights(units)
        borrowing = BorrowCost(self.settings.borrow_bps * BASIS_POINT * forecast.estimates.years)
        carry = -borrowing.utility(Step(weights, np.zeros_like(weights)))
        return forecast.figures(weights, self.problem.utility(units), carry)


def size(
    context: RebalanceContext,
    settings: Settings,
    *,
    gamma: float | None = None,
    horizon: float = 1.0,
    reward: float = 1.0,
) -> SizedProblem:
    """The problem that these settings describe.

    Args:
        gamma: in place of the goal's own.
        horizon: how long it is held, in the estimates' time. Risk and borrowing grow with it.
        reward: multiplies the expected returns.
    """
    forecast, account = context.forecast, context.account
    grid, risk, benchmark = make_grid(context, settings), forecast.risk, None
    scale, years = grid.scale, forecast.estimates.years
    if settings.goal in RELATIVE_GOALS:
        assert forecast.benchmark is not None
        risk, benchmark = forecast.benchmark.estimates.cov, forecast.benchmark.weights * scale
    if settings.goal in RISK_ONLY_GOALS:
        gamma, reward = gamma or RISK_ONLY_GAMMA / scale / years, 0.0

    def padded(values: np.ndarray, absent: float = 0.0) -> np.ndarray:
        return _padded(values, len(risk.tickers), absent)

    min_held = grid.min_held_units
    problem = Problem(
        pd.Series(padded(forecast.excess.to_numpy() * reward), risk.tickers),
        risk,
        gamma=(gamma or settings.gamma) * horizon,
        bits=grid.bits,
        unit=1.0 if settings.sizing == "paper" else padded(grid.unit, grid.unit[0]),
        max_units=padded(grid.max_units),
        min_units=padded(min_held * grid.required),
        min_held=padded(min_held * (min_held > 1)),
        max_short=padded(grid.max_short_units),
        benchmark=benchmark,
        borrow_cost=settings.borrow_bps * BASIS_POINT * years * horizon,
        invested=_scaled(_invested(context, settings, grid), scale),
        names=_names(settings, len(grid.unit)),
        groups=_groups(context, settings, scale),
        exposures={
            label: (padded(loadings), *_scaled(ends, scale))
            for label, loadings in exposure_loadings(context, settings).items()
            if (ends := exposure_range(settings, label)) != (None, None)
        },
        **({} if account is None else _trading(account, settings, grid, len(risk.tickers))),
    )
    problem = with_terms(problem, *_caps(account, settings, grid))
    if account is not None:
        problem = with_terms(problem, *_account_terms(account, settings, grid, problem))
        if account.tolerate_drift:
            problem.terms = tuple(_admitting_holdings(term, problem) for term in problem.terms)
    return SizedProblem(context, settings, grid, problem)


def exposure_loadings(context: RebalanceContext, settings: Settings) -> dict[str, np.ndarray]:
    """By label: beta, where there is a benchmark, and every score."""
    tickers, benchmark = context.tickers, context.forecast.benchmark
    found = {} if benchmark is None else {BETA: benchmark.betas[: len(tickers)]}
    for score, by_ticker in settings.exposures.items():
        label = _SCORE_CALLED_BETA if score == BETA else score
        found[label] = np.array([by_ticker.get(ticker, 0.0) for ticker in tickers.tolist()])
    return found


def score_of(label: str, settings: Settings) -> str:
    """The column of the table of scores that an exposure other than beta stands for."""
    return label if label in settings.exposures else BETA


def exposure_range(settings: Settings, label: str) -> Ends:
    if label == BETA:
        return settings.beta or (None, None)
    return settings.exposure_limits.get(score_of(label, settings), (None, None))


def sector_range(settings: Settings, sector: str) -> Ends:
    low, high = settings.sector_limits.get(sector, (None, None))
    return low, settings.sector_cap if high is None else high


def invested_range(settings: Settings) -> tuple[float, float]:
    """As the analyst means it, before any allowance for fees and whole units."""
    low, high = settings.min_invested, most_invested(settings)
    if settings.sizing == "invested" and (low is None or settings.goal == "utility"):
        return high, high
    if low is not None:
        return low, high
    if settings.goal in FULLY_INVESTED_GOALS and settings.sizing != "best-k":
        return high, high
    return 0.0 if high >= 0 else -1.0, high


def _invested(context: RebalanceContext, settings: Settings, grid: Grid) -> Ends:
    (low, high), has_shorts = invested_range(settings), grid.max_short_units.any()
    if high < 0 and not has_shorts:
        raise InputError(
            f"A net position of {percent(high)} needs short positions. Allow them, by setting "
            "the largest short position, or raise this limit.",
            field="max_invested",
        )
    has_holdings = context.account is not None and bool(context.account.held.any())
    # Their units cannot add up to more than the capital, unless a larger holding stays.
    fits = settings.sizing in SELF_CAPPED_SIZINGS and not (has_shorts or has_holdings)
    if fits and (low, high) == (0, 1):
        return None, None
    full, unit = high * grid.after_fees, float(np.median(grid.unit))
    if settings.sizing == "shares":  # they never add up to an exact amount
        slack = max(unit, _WHOLE_SHARES_SLACK[0])
        if settings.min_invested is not None:
            slack = min(slack, _WHOLE_SHARES_SLACK[1])
        low = full - slack if low == high else low
    elif low < high:
        low = min(low, full)
    elif settings.sizing != "invested":
        low = full - _NEARLY * unit * (settings.min_invested is None)
    elif has_holdings:
        low = min(full, high - _NEARLY * unit)  # holdings that stay are no whole number of steps
    else:
        low = full
    return low if has_shorts else max(low, 0.0), high


def _names(settings: Settings, assets: int) -> tuple[int, int | None] | None:
    low, high = settings.min_names or 0, settings.max_names
    if settings.sizing != "best-k":
        return (low, high) if low or high else None
    if settings.k > assets:
        raise InputError(
            f"Best K cannot pick {settings.k} names out of {assets}. Lower K, or add tickers.",
            field="k",
        )
    if not low <= settings.k <= (high or assets):
        raise InfeasibleError(
            f"Best K holds exactly K = {settings.k}, which the limit on the number of names "
            "rules out. Change K, or clear that limit.",
            ("names",),
        )
    return settings.k, settings.k


def _groups(context: RebalanceContext, settings: Settings, scale: float) -> dict[str, Any] | None:
    if settings.sector_cap is None and not settings.sector_limits:
        return None
    groups = {}
    for sector in dict.fromkeys([*settings.sector_limits, *context.sectors.tolist()]):
        low, high = sector_range(settings, sector)
        inside = context.tickers[context.sectors == sector].tolist()
        above_cap = low is not None and high is not None and low > high
        if low is not None and (above_cap or (low > 0 and not inside)):
            cause = "that is above the cap on every sector" if inside else "no ticker is in it"
            raise InfeasibleError(
                f"{sector} must hold at least {percent(low)}, but {cause}. Lower its floor.",
                (sector,),
            )
        if inside and (low, high) != (None, None):
            groups[sector] = (inside, *_scaled((low, high), scale))
    return groups


def _trading(account: Account, settings: Settings, grid: Grid, assets: int) -> dict[str, Any]:
    """The arguments that need an account."""
    costs = {term.argument: term.rate for term in cost_terms(settings, account.capital, grid.scale)}
    return {"current": _padded(grid.units_held(account), assets), **costs}


def _caps(account: Account | None, settings: Settings, grid: Grid) -> Iterator[Constraint]:
    """Selling the holdings outside the candidates uses up part of each cap on trading."""
    if (gross := most_gross(settings, bool(grid.max_short_units.any()))) is not None:
        yield GrossExposure(high=gross * grid.scale)
    if account is None:
        return
    sold = np.abs(account.weights[account.candidates :])
    if settings.max_turnover is not None:
        left = _left_after_sales(settings.max_turnover, sold.sum(), "turnover")
        yield Turnover(high=left * grid.scale)
    if settings.max_trades is not None:
        yield TradeCount(high=_left_after_sales(settings.max_trades, len(sold), "max_trades"))


def _left_after_sales(limit: float, used: float, argument: str) -> float:
    if used > limit + LIMIT_TOLERANCE:
        error = InfeasibleError(
            "Selling the holdings that are not among the tickers would alone break the limit on "
            f"{argument.removeprefix('max_')}. Keep them, add them to the tickers, or raise it.",
            (argument,),
        )
        error.remedies = ({"keep_others": True},)
        raise error
    return max(limit - used, 0.0)


def _account_terms(
    account: Account, settings: Settings, grid: Grid, problem: Problem
) -> Iterator[Term]:
    assets, held, whole = len(problem.unit), account.held, grid.lots is not None
    # A cap that the analyst never set forces no order that is dust, and no sale that they forbade.
    slack: Any = 0.0
    if settings.max_weight is None:
        own_cap = account.tickers[: len(held)].isin(list(settings.asset_limits))
        slack = np.where(own_cap, 0.0, np.inf if settings.buy_only else dust(account))
    may_stay = (held != 0) & (grid.within_limits(held, slack) | account.tolerate_drift)
    if held.any():
        yield KeepHoldings(_padded(may_stay, assets, False), whole_trades=whole)

    smallest = np.full(len(held), settings.min_order / account.capital)
    if not (settings.min_order or whole):
        smallest = dust(account) * may_stay
    if smallest.any():
        units = smallest / grid.unit
        yield MinTrade(_padded(np.ceil(units - LIMIT_TOLERANCE) if whole else units, assets))
    if settings.buy_only:
        yield BuyOnly()
    if account.frozen.any():
        yield Frozen(_padded(account.frozen, assets, False))
    if problem.trading_costs:
        budget = 1 - float(account.costs(account.weights[account.candidates :]).sum())
        yield SelfFinancing(problem.trading_costs, high=budget * grid.scale)


def _admitting_holdings(term: Term, problem: Problem) -> Term:
    if not isinstance(term, Constraint):
        return term
    level = term.level(problem.step(problem.current))
    return replace(term, low=min(term.low, level), high=max(term.high, level))


def _scaled(ends: Ends, scale: float) -> Ends:
    low, high = (None if end is None else end * scale for end in ends)
    return low, high


def _padded(values: np.ndarray, length: int, absent: float = 0.0) -> np.ndarray:
    return values if len(values) == length else np.append(values, absent)
