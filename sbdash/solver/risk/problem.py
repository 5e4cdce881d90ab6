"""A problem, taken apart into the MIQP that the solver knows and the terms on risk beside it."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from sbdash.model.objective import RiskPenalty
from sbdash.model.problem import Problem, problem_of_terms, with_terms
from sbdash.model.risk_measures import Deviation, TailLoss
from sbdash.model.risk_terms import CVaRPenalty, RiskCap, RiskParity
from sbdash.model.terms import LIMIT_TOLERANCE, Step, Term
from sbdash.solver.miqp.compile import compile_problems, exact_units
from sbdash.solver.miqp.domains import hull, nearest_values
from sbdash.solver.miqp.portfolio import broken_rows, new_portfolio

Kind = TypeVar("Kind", bound=Term, covariant=True)
_RISK_TERMS = RiskCap, CVaRPenalty, RiskParity
# A bound must cover all that a cap admits, and what rounding may add to that.
CAP_ROOM = 2 * LIMIT_TOLERANCE


class Placed(NamedTuple, Generic[Kind]):
    term: Kind
    period: int


class Point(NamedTuple):
    """A portfolio, judged on the whole problem."""

    units: np.ndarray  # by position, as the MIQP has them
    utility: float  # whatever the caps say; −∞ if it breaks any other limit
    levels: np.ndarray  # by cap
    meets: np.ndarray  # by cap

    @property
    def score(self) -> float:
        return self.utility if self.meets.all() else -inf


def has_risk_terms(problems: Sequence[Problem]) -> bool:
    return any(isinstance(term, _RISK_TERMS) for problem in problems for term in problem.terms)


def keeping(problem: Problem, terms: Iterable[Term]) -> Problem:
    return problem_of_terms(problem.tickers, problem.unit, problem.current, problem.bits, terms)


def with_placed(problems: Sequence[Problem], added: Sequence[Placed[Term]]) -> list[Problem]:
    return [
        with_terms(problem, *(term for term, period in added if period == index))
        for index, problem in enumerate(problems)
    ]


class RiskProblem:
    """`plain` and `miqp` are the periods without their terms on risk."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        def placed(kind: type) -> list[Placed]:
            everything = (Placed(t, index) for index, p in enumerate(problems) for t in p.terms)
            return [one for one in everything if isinstance(one.term, kind)]

        self.caps: list[Placed[RiskCap]] = [c for c in placed(RiskCap) if c.term.high < inf]
        self.cvars: list[Placed[CVaRPenalty]] = [p for p in placed(CVaRPenalty) if p.term.weight]
        self.parities: list[Placed[RiskParity]] = [p for p in placed(RiskParity) if p.term.weight]
        if any(one.term.weight < 0 for one in self.penalties):
            raise ValueError("A penalty on risk needs a weight from 0 up.")
        self.plain = [
            keeping(problem, [term for term in problem.terms if not isinstance(term, _RISK_TERMS)])
            for problem in problems
        ]
        self.miqp = compile_problems(self.plain)
        self.highs = np.array([cap.term.high for cap in self.caps])
        self.is_quadratic = np.array(
            [isinstance(cap.term.risk_measure, Deviation) for cap in self.caps], dtype=bool
        )
        self.unit = self.miqp.unit.reshape(len(problems), -1)
        # By period and asset: the largest weight, long or short. It is 0 for an empty domain.
        largest = np.nan_to_num(np.abs(hull(self.miqp.domains)).max(axis=0), posinf=0.0)
        self.reach = largest.reshape(self.unit.shape) * self.unit

    @property
    def penalties(self) -> list[Placed[CVaRPenalty | RiskParity]]:
        return [*self.cvars, *self.parities]

    @property
    def measures(self) -> list[tuple[Deviation | TailLoss, int]]:
        """Those of the caps and then of the penalties on CVaR, each with its period."""
        capped = [(term.risk_measure, period) for term, period in self.caps]
        return capped + [(term.risk_measure, period) for term, period in self.cvars]

    @property
    def only_caps_variances(self) -> bool:
        return bool(self.is_quadratic.all()) and not self.penalties

    @property
    def has_counts(self) -> bool:
        """Whether names or trades are limited."""
        return bool((self.miqp.count_row >= 0).any())

    def priced_variances(self, prices: np.ndarray) -> list[Placed[Term]]:
        """A penalty for each cap on volatility or tracking error, with its price as γ."""
        return [
            Placed(RiskPenalty(measure.risk, float(price), measure.benchmark), period)
            for (measure, period), price in zip(self.measures, prices, strict=False)
            if price > 0 and isinstance(measure, Deviation)
        ]

    def exact(self, units: np.ndarray) -> np.ndarray:
        """By period and asset, as the caller counts them."""
        return exact_units(self.miqp, units, self.plain[0].current)

    def weights(self, units: np.ndarray) -> np.ndarray:
        return self.exact(units) * self.unit

    def judge(self, units: np.ndarray) -> Point:
        """Units are by position, or by period and asset. Each takes its nearest allowed value."""
        units = nearest_values(self.miqp.domains, units.ravel())
        portfolio = new_portfolio(self.miqp, units)
        steps = [Step(weights, 0 * weights) for weights in self.weights(units)]  # none reads trades
        utility = float(portfolio.utility[0])
        utility += sum(term.utility(steps[period]) for term, period in self.penalties)
        levels = np.array([term.level(steps[period]) for term, period in self.caps])
        meets = levels <= self.highs + LIMIT_TOLERANCE
        fits = not broken_rows(self.miqp, portfolio).any()
        return Point(units, utility if fits else -inf, levels, meets)

    def excess(self, levels: np.ndarray) -> np.ndarray:
        """What each cap's price is paid on: half the excess variance, or the excess CVaR."""
        return np.where(self.is_quadratic, (levels**2 - self.highs**2) / 2, levels - self.highs)
