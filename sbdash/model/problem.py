"""One period's portfolio problem: its arguments, checked and turned into terms."""

import copy
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from math import inf
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.model import checks, constraints, encoding, objective, rules
from sbdash.model.constraints import Constraint, SelfFinancing
from sbdash.model.covariance import RiskModel, total_risk
from sbdash.model.moments import moments
from sbdash.model.objective import Cost, Objective, RiskPenalty
from sbdash.model.rules import Rule
from sbdash.model.tax import RealisedGain, Tax, checked_lots
from sbdash.model.terms import LIMIT_TOLERANCE, Period, Step, Term

_LARGEST_UTILITY = 1e100
MOST_UNITS = 2**ceilings.BITS.most - 1
_COSTS = objective.LinearCost, objective.QuadraticCost, objective.FixedCost, objective.BorrowCost

PerAsset: TypeAlias = ArrayLike | pd.Series | Mapping[Hashable, float]
Interval = tuple[float | None, float | None]


class Group(NamedTuple):
    members: np.ndarray  # positions in `Problem.tickers`
    low: float
    high: float


class Problem:
    """Choose whole units w, held as x = unit × w and reached by trades Δx, to maximise

        xᵀμ − (γ/2)·(x − b)ᵀΣ(x − b) − Σ borrow_cost·max(−x, 0)
            − Σ (linear_cost·|Δx| + quadratic_cost·Δx² + fixed_cost·[Δx ≠ 0])
            − Σ rate·gain·(weight sold from each tax lot)

    Series, mappings and DataFrames are aligned by label, and arrays by position. Every size and
    every cost takes a number, or one per asset. Either end of a (low, high) pair may be None.

    Args:
        mu, cov: expected returns μ and their covariance Σ, which may be a `FactorModel`.
        gamma: risk aversion γ, from 0 up.
        bits: α, from 1 to 16. An asset holds at most 2^α − 1 units.
        unit: the size of one unit.
        max_units: hold at most this many.
        min_units: hold at least this many.
        min_held: hold none, or at least this many, long or short.
        invested: (low, high) on the net sum Σx.
        names: (low, high) on the number of assets held, long or short.
        groups: {label: (tickers, low, high)} on each group's net Σx.
        current: the units held now, which may be fractional or outside the limits.
        linear_cost, quadratic_cost, fixed_cost: the costs of trading away from `current`.
        benchmark: the weights b. An index is an asset with max_units=0 and a weight of 1.
        max_short: be short of at most this many units.
        borrow_cost: the cost of each weight held short.
        gross: at most this Σ|x|.
        exposures: {label: (loadings, low, high)} on Σ loadings·x.
        turnover: at most this Σ|Δx|.
        max_trades: trade at most this many assets.
        min_trade: trade none, or at least this many units, or close the position.
        self_financing: Σx plus the trading costs paid so far is at most the high end of `invested`.
        tax_lots: {ticker: [(units, gain, rate), ...]}, which add up to the ticker's `current`. A
            sale takes from them in this order. `gain` is 1 − cost/price, below 0 for a loss. The
            utility pays the tax, and the account does not. Lots are for one period only.
        max_gains: at most this Σ gain·(weight sold), net of losses. It may be below 0.
    """

    def __init__(
        self,
        mu: PerAsset,
        cov: Any,
        gamma: float = 1.0,
        bits: int = 1,
        unit: PerAsset = 1.0,
        max_units: PerAsset | None = None,
        min_units: PerAsset | None = None,
        min_held: PerAsset | None = None,
        invested: Interval | None = None,
        names: Interval | None = None,
        groups: Mapping[Any, tuple[Any, float | None, float | None]] | None = None,
        current: PerAsset | None = None,
        linear_cost: PerAsset = 0.0,
        quadratic_cost: PerAsset = 0.0,
        *,
        benchmark: PerAsset | None = None,
        max_short: PerAsset = 0,
        borrow_cost: PerAsset = 0.0,
        gross: float | None = None,
        exposures: Mapping[Any, tuple[PerAsset, float | None, float | None]] | None = None,
        turnover: float | None = None,
        max_trades: int | None = None,
        min_trade: PerAsset = 0,
        fixed_cost: PerAsset = 0.0,
        self_financing: bool = False,
        tax_lots: Mapping[Any, Sequence[tuple[float, float, float]]] | None = None,
        max_gains: float | None = None,
    ) -> None:
        self.gamma = checks.number(gamma, "gamma")
        self.bits = _checked_bits(bits)
        self.risk: RiskModel
        self.mu, self.risk = moments(mu, cov)
        tickers = self.tickers = self.risk.tickers
        self.unit = checks.per_asset(unit, tickers, "unit", None)
        checks.refuse(self.unit <= 0, self.unit, tickers, "unit", "above 0")
        self.current = checks.per_asset(current, tickers, "current", 0)
        self.benchmark = checks.per_asset(benchmark, tickers, "benchmark", 0)
        self.linear_cost = checks.rates(linear_cost, tickers, "linear_cost")
        self.quadratic_cost = checks.rates(quadratic_cost, tickers, "quadratic_cost")
        self.fixed_cost = checks.rates(fixed_cost, tickers, "fixed_cost")
        self.borrow_cost = checks.rates(borrow_cost, tickers, "borrow_cost")

        top = 2**self.bits - 1
        self.max_units = checks.counts(max_units, tickers, "max_units", top)
        fits = f"at most {top} with bits={self.bits}, or else raise bits"
        checks.refuse(self.max_units > top, self.max_units, tickers, "max_units", fits)
        self.max_short = checks.counts(max_short, tickers, "max_short", 0)
        fits = f"at most {MOST_UNITS}, or else use a larger unit"
        checks.refuse(self.max_short > MOST_UNITS, self.max_short, tickers, "max_short", fits)
        self.min_units = checks.counts(min_units, tickers, "min_units", 0)
        self.min_held = checks.counts(min_held, tickers, "min_held", 0)
        self.min_trade = checks.counts(min_trade, tickers, "min_trade", 0)

        self._lowest = -inf if self.max_short.any() else 0.0  # of a sum of weights
        self.invested = checks.interval(invested, "invested", "invested", self._lowest)
        self.names = checks.interval(names, "names", "names", 0.0)
        self.groups = {} if groups is None else self._checked_groups(groups)
        self._require_moderate_size(top)

        # Of the limits that conflict, those listed first are the last to be blamed.
        self.terms: tuple[Term, ...] = (
            *self._objective(),
            *self._rules(),
            *self._constraints(),
            *self._exposures({} if exposures is None else exposures),
            *_caps(gross, turnover, max_trades),
            *self._tax(tax_lots, max_gains),
        )
        if not isinstance(self_financing, bool | np.bool_):
            raise InputError(
                f"self_financing must be True or False, not {self_financing!r}.",
                field="self_financing",
            )
        if self_financing:
            self.terms += (SelfFinancing(self.trading_costs, high=self.invested[1]),)

    @property
    def cov(self) -> np.ndarray:
        """Σ as a full matrix, in the order of `tickers`, even if it was given as factors."""
        return self.risk.dense()

    @property
    def constraints(self) -> list[Constraint]:
        """The limits on the whole portfolio, as opposed to those on single positions."""
        return [term for term in self.terms if isinstance(term, Constraint)]

    @property
    def trading_costs(self) -> tuple[Cost, ...]:
        """The linear, quadratic and fixed costs that are not zero."""
        return tuple(t for t in self.terms if isinstance(t, Cost) and t.is_for_trading)

    def step(self, units: ArrayLike | pd.Series, before: np.ndarray | None = None) -> Step:
        """These units, reached by trading from `before`, or else from `current`."""
        held = self._aligned(units)
        start = self.current if before is None else before
        return Step(self.unit * held, self.unit * (held - start))

    def utility(self, units: ArrayLike | pd.Series, before: np.ndarray | None = None) -> float:
        """The utility of these units, reached by trading from `before`, or else from `current`."""
        step = self.step(units, before)
        return sum(term.utility(step) for term in self.terms if isinstance(term, Objective))

    def violations(
        self, units: ArrayLike | pd.Series, before: np.ndarray | None = None, paid: float = 0.0
    ) -> list[str]:
        """The arguments whose limits these units break; a group or exposure goes by its label."""
        held, start = self._aligned(units), self.current if before is None else before
        step = self.step(held, start)._replace(paid=paid)
        broken = [name for name, allowed in _rule_checks(self, held, start) if not allowed.all()]
        return broken + [
            term.argument if term.label is None else str(term.label)
            for term in self.constraints
            if not term.admits(term.level(step))
        ]

    def ising(self) -> tuple[np.ndarray, np.ndarray]:
        """The paper's (J, h). The best portfolio has the lowest energy −½·sᵀJs + sᵀh.

        There is a spin of ±1 for each bit of each asset, in the order of `tickers` and lowest bit
        first, and +1 sets the bit. The utility is a constant less half the energy.

        Raises:
            InputError: if the problem has limits or costs, which that model cannot hold.
        """
        return encoding.coupling_and_field(self)

    def _aligned(self, units: ArrayLike | pd.Series) -> np.ndarray:
        return checks.per_asset(units, self.tickers, "units", 0)

    def _objective(self) -> Iterator[Objective]:
        yield objective.ExpectedReturn(self.mu)
        yield RiskPenalty(self.risk, self.gamma, self.benchmark)
        for cost in _COSTS:
            rate = getattr(self, cost.argument)
            if rate.any() if isinstance(rate, np.ndarray) else rate:
                yield cost(rate)

    def _rules(self) -> Iterator[Rule]:
        yield rules.WholeUnits()
        if (self.min_held > 1).any():
            yield rules.MinHeld(self.min_held * (self.min_held > 1))
        yield rules.MaxUnits(self.max_units)
        for rule in (rules.MaxShort, rules.MinUnits, rules.MinTrade):
            if (sizes := getattr(self, rule.argument)).any():
                yield rule(sizes)

    def _constraints(self) -> Iterator[Constraint]:
        def ends(low: float, high: float, lowest: float) -> dict[str, Any]:
            return {"low": low if low > lowest else -inf, "high": high}

        if self.names[0] > 0 or self.names[1] < inf:
            yield constraints.Cardinality(**ends(*self.names, 0.0))
        if self.invested[0] > self._lowest or self.invested[1] < inf:
            yield constraints.Invested(**ends(*self.invested, self._lowest))
        for label, (positions, low, high) in self.groups.items():
            members = np.zeros(len(self.tickers), dtype=bool)
            members[positions] = True
            yield constraints.GroupLimit(members, label=label, **ends(low, high, self._lowest))

    def _exposures(self, exposures: Any) -> Iterator[Constraint]:
        for label, given, ends in checks.labelled_limits(exposures, "exposures", "loadings"):
            try:
                loadings = checks.per_asset(given, self.tickers, "exposures", 0)
            except InputError as error:
                raise InputError(f"The loadings of {label}: {error}", field="exposures") from None
            moderate = np.abs(loadings) * self.unit < _LARGEST_UTILITY
            checks.refuse(~moderate, loadings, self.tickers, "exposures", "in smaller units")
            low, high = checks.interval(ends, "exposures", f"The limit on {label}")
            yield constraints.Exposure(loadings, label=label, low=low, high=high)

    def _tax(self, tax_lots: Any, max_gains: Any) -> Iterator[Term]:
        if tax_lots is None and max_gains is None:
            return
        given = {} if tax_lots is None else tax_lots
        lots = checked_lots(given, self.tickers, self.unit, self.current)
        if len(lots.asset):
            yield Tax(lots)
        if (most := checks.cap(max_gains, "max_gains")) < inf:
            yield RealisedGain(lots, high=most)

    def _require_moderate_size(self, top: int) -> None:
        """The solver squares and sums these terms, so it would overflow and prove nothing."""
        units = top + float(self.max_short.max() + np.abs(self.current).max())
        weight = float(self.unit.max()) * units + float(np.abs(self.benchmark).max())
        slope = float((np.abs(self.mu) + self.linear_cost + self.borrow_cost).max())
        curvature = self.gamma * float(self.risk.variances().max()) + float(
            np.max(self.quadratic_cost)
        )
        if not weight * (slope + curvature * weight) + np.max(self.fixed_cost) < _LARGEST_UTILITY:
            raise InputError(
                f"The utility could pass {_LARGEST_UTILITY:g}. Give mu, cov, gamma, unit and the "
                "costs in smaller units, such as fractions of the capital.",
                field="gamma",
            )

    def _checked_groups(self, groups: Any) -> dict[Any, Group]:
        position = {ticker: index for index, ticker in enumerate(self.tickers.tolist())}
        checked = {}
        for label, tickers, ends in checks.labelled_limits(groups, "groups", "tickers"):
            single = isinstance(tickers, str) or not isinstance(tickers, Iterable)
            members = {tickers} if single else set(tickers)
            if unknown := members - position.keys():
                raise InputError(
                    f"The group {label} lists {checks.some(sorted(map(str, unknown)))}, which mu "
                    "lacks. Take them out of the group.",
                    field="groups",
                )
            positions = np.array(sorted(position[ticker] for ticker in members), dtype=np.int64)
            limits = checks.interval(ends, "groups", f"The limit on {label}", self._lowest)
            checked[label] = Group(positions, *limits)
        return checked


def problem_of_terms(
    tickers: pd.Index, unit: np.ndarray, current: np.ndarray, bits: int, terms: Iterable[Term]
) -> Problem:
    """A problem that these terms alone define. Nothing is checked, and `bits` caps nothing.

    Of the other arguments of `Problem` it has only mu, gamma, risk, benchmark and invested, which
    are read from the terms.
    """
    problem = Problem.__new__(Problem)
    problem.tickers, problem.bits, problem.terms = tickers, bits, tuple(terms)
    problem.unit, problem.current = (np.array(values, dtype=float) for values in (unit, current))
    _summarise_terms(problem)
    return problem


def _summarise_terms(problem: Problem) -> None:
    terms, zeros = problem.terms, np.zeros(len(problem.tickers))
    problem.mu = sum((t.mu for t in terms if isinstance(t, objective.ExpectedReturn)), zeros)
    penalties = [term for term in terms if isinstance(term, RiskPenalty)]
    first = [(penalty.gamma, penalty.risk) for penalty in penalties[:1]]
    problem.gamma, problem.risk = total_risk(first, len(zeros))
    problem.benchmark = penalties[0].benchmark if penalties else zeros
    totals = [term for term in terms if isinstance(term, constraints.Invested)]
    problem.invested = (
        max((total.low for total in totals), default=-inf),
        min((total.high for total in totals), default=inf),
    )


def with_terms(problem: Problem, *terms: Term) -> Problem:
    """The same problem, with terms that have no argument of their own."""
    result = copy.copy(problem)
    result.terms = (*problem.terms, *terms)
    return result


def reordered(problem: Problem, tickers: pd.Index) -> Problem:
    """The same terms, with the tickers in this order."""
    order = problem.tickers.get_indexer(tickers)
    terms = [term.reordered(order) for term in problem.terms]
    return problem_of_terms(
        tickers, problem.unit[order], problem.current[order], problem.bits, terms
    )


def period_of(problem: Problem, terms: Iterable[Term]) -> Period:
    period = Period(problem.unit)
    for term in terms:
        term.add_to(period)
    return period


def position_range(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The fewest and the most units that the rules allow each asset; (∞, −∞) if they allow none."""
    period, current = _sizes_of(problem), problem.current
    # An extreme lies at zero, at the holding, or at the first value past the edge of some rule.
    held = [period.lowest, period.max_units, period.min_held, -period.min_held]
    trades = [period.max_buy, -period.max_sale, period.min_trade, -period.min_trade]
    values = np.array([*held, *(current + trades), 0 * current, current])
    if period.whole:
        origin = current * period.whole_trades
        above, below = values - origin - LIMIT_TOLERANCE, values - origin + LIMIT_TOLERANCE
        kept = current * period.may_stay
        values = np.vstack([origin + np.ceil(above), origin + np.floor(below), 0 * current, kept])
    allowed = np.all([ok for _, ok in _rule_checks(problem, values, current)], axis=0)
    return np.where(allowed, values, inf).min(axis=0), np.where(allowed, values, -inf).max(axis=0)


def _sizes_of(problem: Problem) -> Period:
    return period_of(problem, [term for term in problem.terms if not isinstance(term, Objective)])


def _rule_checks(
    problem: Problem, units: np.ndarray, before: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    """Each rule's argument, and the positions that it allows."""
    period = _sizes_of(problem)
    stays = period.may_stay & (units == problem.current)
    for rule in problem.terms:
        if isinstance(rule, Rule):
            exempt = stays & isinstance(rule, rules.Size)
            yield rule.argument, rule.allows(units, before) | exempt
    if not period.may_short:
        yield "max_short", (units >= -LIMIT_TOLERANCE) | stays


def refuse_lots(problems: Iterable[Problem]) -> None:
    """A plan cannot have lots."""
    if any(isinstance(t, Tax | RealisedGain) for problem in problems for t in problem.terms):
        raise InputError(
            "A plan cannot weigh tax lots, since a later period's gains depend on prices that are "
            "not known. Leave out tax_lots and max_gains, or solve one period at a time.",
            field="tax_lots",
        )


def steps(problems: Sequence[Problem], units: np.ndarray) -> Iterator[Step]:
    """A plan's steps, from its units by period and asset."""
    before, paid = problems[0].current, 0.0
    for problem, held in zip(problems, units, strict=True):
        step = problem.step(held, before)._replace(paid=paid)
        yield step
        before = held
        budgets = [term for term in problem.terms if isinstance(term, SelfFinancing)]
        paid += max((budget.paid(step) for budget in budgets), default=0.0)


def utilities(problems: Sequence[Problem], units: np.ndarray) -> list[float]:
    """Each period's, from a plan's units by period and asset."""
    before = [problems[0].current, *units[:-1]]
    return [p.utility(w, b) for p, w, b in zip(problems, units, before, strict=True)]


def total_utility(problems: Sequence[Problem], units: np.ndarray) -> float:
    return sum(utilities(problems, units))


def _caps(gross: Any, turnover: Any, max_trades: Any) -> Iterator[Constraint]:
    for cap, high in (
        (constraints.GrossExposure, gross),
        (constraints.Turnover, turnover),
        (constraints.TradeCount, max_trades),
    ):
        if high is None or (isinstance(high, float) and high == inf):
            continue
        high = checks.number(high, cap.argument)
        if cap.measure == "count" and not high.is_integer():
            raise InputError(
                f"{cap.argument} must be a whole number, not {high:g}.", field=cap.argument
            )
        yield cap(high=high)


def _checked_bits(bits: Any) -> int:
    if not (np.isscalar(bits) and bits in range(1, ceilings.BITS.most + 1)):
        raise InputError(
            f"bits (α) must be a whole number from 1 to {ceilings.BITS.most}, not {bits!r}.",
            field="bits",
        )
    return int(bits)  # type: ignore[arg-type]
