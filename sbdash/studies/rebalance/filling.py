"""Fill an account that is to be fully invested, although fees and whole units are in the way.

In whole shares, the net weight and the fees together must come near to 100%. That will not do for
steps of weight, which must shrink to fit, nor for a goal that would pay fees in order to hold less
risk. There a trial solve, with the fees on top, learns what they will be, and the real one leaves
room for those and no more.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import ceil, inf
from typing import Protocol, TypeVar

import numpy as np

from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.model.objective import RiskPenalty
from sbdash.model.risk_terms import CapInfeasibleError, CapNotFoundError, CVaRPenalty
from sbdash.model.terms import LIMIT_TOLERANCE, Step
from sbdash.studies.rebalance.formulation import Allowance, Fees, Formulation
from sbdash.studies.rebalance.grid import WeightGrid, sizes_of, whole_units_in
from sbdash.studies.rebalance.limits import Need
from sbdash.studies.rebalance.limits.positions import MaxShortWeight, MaxWeight
from sbdash.studies.rebalance.limits.totals import Gross
from sbdash.studies.rebalance.objective import objective_terms

# These are shares of the capital.
_IDLE_IN_SHARES = (1e-4, 0.01)  # less than the cheapest lot may be left over, within these ends
_IDLE_BESIDE_HOLDINGS = 0.001  # holdings that stay are no whole number of steps
_MOST_IDLE_IF_SET = 0.01  # where the user asked for the total; any further from it is a refusal
_MOST_UNSPENT_RESERVE = 0.01  # that Best K keeps for fees, and does not spend
_NEARLY = 1 - 1e-6  # of a unit: a range that does not let one whole unit stay in cash
_A_LITTLE = 0.001
_LEAST_SHRINKAGE = 0.5
_MOST_ORDERS_RESERVED_FOR = 50
_MOST_PASSES = 4
_REFUSALS = (InfeasibleError, NotFoundError)


class Solved(Protocol):
    @property
    def formulation(self) -> Formulation: ...

    @property
    def shares(self) -> np.ndarray: ...

    @property
    def proven(self) -> bool: ...


_Solved = TypeVar("_Solved", bound=Solved)


def solve_filled(
    stated: Formulation,
    solve: Callable[[Formulation], _Solved],
    fullest: Callable[[Formulation], np.ndarray],
) -> _Solved:
    """Return the best portfolio of those that are as full as the mandate asks and units allow.

    `fullest` gives the shares, by period, that invest the most under a formulation's limits.
    """
    filler, total = _Filler(stated), stated.total
    if not (total.fills or filler.must_make_room):
        cautious = replace(stated, allowance=Allowance(filler.cautious_shrinkage))
        if not filler.splits_capital:
            return solve(cautious)
        with suppress(*_REFUSALS):
            solved = solve(cautious)
            if filler.unspent_reserve(solved) <= _MOST_UNSPENT_RESERVE:
                return solved
    shrinkage, no_fees = 1.0, np.zeros(len(stated.periods))
    try:
        if not filler.pays_from_total:
            return filler.without_fees(solve)
        if filler.may_count_fees:
            return solve(filler.allowing(no_fees, paid="within the floor"))
        solved = solve(filler.allowing(no_fees, paid="on top"))
        if solved.proven and not filler.fees(solved.shares).any():
            return solved
        for _ in range(_MOST_PASSES):
            shrinkage, fees = filler.refit(solved)
            refitted = filler.allowing(fees, shrinkage)
            if refitted.allowance == solved.formulation.allowance:
                break
            solved = solve(refitted)
            if filler.is_full(solved):
                return solved
        return solve(filler.as_found(solved)) if total.fills else solved
    except (CapInfeasibleError, CapNotFoundError):
        raise  # idle cash is no way to meet a limit on risk
    except _REFUSALS as refusal:
        for formulation in filler.as_full_as_can_be(fullest, shrinkage):
            try:
                return solve(formulation)
            except _REFUSALS:
                continue
        raise refusal from None


class _Filler:
    def __init__(self, stated: Formulation) -> None:
        self._stated, self._book, self._grid = stated, stated.book, stated.stated_grid
        self._total, self._sizing = stated.total, stated.mandate.settings.sizing
        self._floor, self._cap = stated.total.stated_ends
        self._is_stepped = isinstance(self._grid, WeightGrid)

    @property
    def cautious_shrinkage(self) -> float:
        """Return the size of the steps that leaves room for the most that fees could take.

        Ten units of 10% and their fees do not fit in the capital. Without this, a whole unit would
        stay in cash to pay them.
        """
        if not self._book.costs or self._sizing not in ("capped", "invested", "best-k"):
            return 1.0
        share, unit = self._after_most_fees(), self._grid.unit[self._book.is_candidate]
        may_fill = self._largest().sum() > share * self._cap
        is_worth_it = may_fill and 1 - share < unit.max() / 2
        return share if is_worth_it or self._sizing != "capped" else 1.0

    @cached_property
    def pays_from_total(self) -> bool:
        return bool(self._book.costs) and self._after_most_fees() < 1

    @property
    def must_make_room(self) -> bool:
        """Whether the cautious steps could miss a floor."""
        return self._floor > self.cautious_shrinkage * self._cap and self.pays_from_total

    @property
    def splits_capital(self) -> bool:
        """Whether K names share what the fees leave, so that a large reserve would lie idle."""
        return self._sizing == "best-k" and self.pays_from_total

    def unspent_reserve(self, solved: Solved) -> float:
        return 1 - solved.formulation.grid.shrinkage - float(self.fees(solved.shares)[-1])

    @property
    def may_count_fees(self) -> bool:
        """Whether the fees can be part of the total without tempting the goal to pay more."""
        if self._is_stepped or not self._total.fills or self._floor < 1:
            return False
        stated, weights = self._stated, self._stated.equal_weights
        terms = objective_terms(self._book, stated.mandate, stated.periods[0], 1.0)
        risks = [term for term in terms if isinstance(term, RiskPenalty | CVaRPenalty)]
        full, less = (Step(weights * share, 0 * weights) for share in (1, 1 - _A_LITTLE))
        gain = sum(term.utility(less) - term.utility(full) for term in risks)
        return gain * len(stated.periods) < _A_LITTLE * stated.mandate.weighs_costs

    def without_fees(self, solve: Callable[[Formulation], _Solved]) -> _Solved:
        """Try the exact total first, and then a narrow range."""
        no_fees = np.zeros(len(self._stated.periods))
        exact, near = self.allowing(no_fees, exactly=True), self.allowing(no_fees)
        limits = [each for each in self._stated.stated if Need.HOLDINGS in each.needs]
        # Under these, few sets of orders or none can bring every holding onto the steps.
        is_hampered = self._book.locked.any() or any(limit.is_discrete for limit in limits)
        if exact.allowance != near.allowance and not (is_hampered and self._is_off_steps()):
            try:
                solved = solve(exact)
                if not limits or (solved.shares != self._book.shares).any():
                    return solved
            except _REFUSALS:
                pass
        return solve(near)

    def allowing(
        self,
        fees: np.ndarray,
        shrinkage: float = 1.0,
        *,
        paid: Fees = "apart",
        exactly: bool = False,
    ) -> Formulation:
        """Return the formulation with room for these fees, paid by the end of each period."""
        if not self._total.fills:
            return replace(self._stated, allowance=Allowance(shrinkage, fees=paid))
        wanted = np.minimum(self._floor, 1 - fees)
        idle = np.full(len(fees), self._narrow_range(exactly=exactly))
        # The floor lies a little higher than it might, so that slightly lower fees are full enough.
        slack = idle - np.minimum(idle, fees) / 2
        step = self._common_step(shrinkage)
        if step and (len(fees) > 1 or not self._is_off_steps()):
            remainder = (wanted - whole_units_in(wanted, step) * step).clip(0)
            remainder *= remainder <= self._most_idle() if not fees.any() else 1
            slack, idle = np.maximum(slack, remainder), np.maximum(idle, remainder)
            idle[fees < fees[-1]] += step  # what is kept for later fees is no whole number of steps
        floors = (wanted - slack).round(13)
        allowance = Allowance(shrinkage, floors.tolist(), idle.tolist(), paid)
        return replace(self._stated, allowance=allowance)

    def is_full(self, solved: Solved) -> bool:
        idle = solved.formulation.allowance.idle or [0.0] * len(solved.shares)
        total = self._total if self._total.fills else replace(self._total, floor=self._total.cap)
        shortfalls = map(total.shortfall, self._book.outcomes(solved.shares))
        return all(
            short <= most + LIMIT_TOLERANCE for short, most in zip(shortfalls, idle, strict=True)
        )

    def as_found(self, solved: Solved) -> Formulation:
        """Return the same problem, with the whole of its range put down to whole units."""
        allowance = solved.formulation.allowance
        idle = [self._floor - floor for floor in allowance.floors]
        return replace(self._stated, allowance=allowance._replace(idle=idle))

    def fees(self, shares: np.ndarray) -> np.ndarray:
        """Return what has been paid by the end of each period, as a share of the capital."""
        return np.array([each.paid for each in self._book.outcomes(shares)]) / self._book.capital

    def refit(self, solved: Solved) -> tuple[float, np.ndarray]:
        """Return the shrinkage and the fees at which these positions and their fees just fit."""
        from scipy.optimize import brentq  # slow to import, and every command loads this module

        book, shares = self._book, solved.shares
        stated_size = shares / solved.formulation.grid.shrinkage

        def at(shrinkage: float) -> np.ndarray:
            return np.where(shares == book.shares, shares, stated_size * shrinkage)

        def overdraft(shrinkage: float) -> float:
            path = at(shrinkage)
            return float(path[-1] @ book.prices / book.capital + self.fees(path)[-1] - 1)

        shrinkage = 1.0
        if overdraft(1.0) > 0 > overdraft(_LEAST_SHRINKAGE):
            # SciPy keeps its function in a cycle, which would keep this date's matrices too.
            shrinkage = brentq(lambda x, f: f(x), _LEAST_SHRINKAGE, 1.0, (overdraft,), xtol=1e-15)
        return shrinkage if self._is_stepped else 1.0, self.fees(at(shrinkage))

    def as_full_as_can_be(
        self, fullest: Callable[[Formulation], np.ndarray], shrinkage: float
    ) -> Iterator[Formulation]:
        """Yield problems whose floor is near the most that whole units can invest.

        There is none if that falls short by more than a unit, since then the limits are the cause.
        """
        count = len(self._stated.periods)
        for size in dict.fromkeys((shrinkage, 1.0)):
            if not self._total.fills:
                yield replace(self._stated, allowance=Allowance(size))
                continue
            try:
                unbound = Allowance(size, [-inf] * count, [inf] * count)
                shares = fullest(replace(self._stated, allowance=unbound))
            except _REFUSALS:
                continue
            outcomes = list(self._book.outcomes(shares))
            short = np.array([self._total.shortfall(each) for each in outcomes]).clip(0)
            if short.max() <= self._most_idle() + LIMIT_TOLERANCE:
                levels = np.array([self._total.level(each) for each in outcomes])
                floors = np.minimum(levels, self._floor) - self._narrow_range(exactly=False)
                idle = self._floor - floors
                yield replace(
                    self._stated, allowance=Allowance(size, floors.tolist(), idle.tolist())
                )

    def _narrow_range(self, *, exactly: bool) -> float:
        is_set = self._stated.mandate.settings.min_invested is not None
        if self._is_stepped and (self._common_step(1.0) or (is_set and exactly)):
            is_exact = exactly or not self._is_off_steps()
            return 0.0 if is_exact else _NEARLY * _IDLE_BESIDE_HOLDINGS
        return _NEARLY * float(np.clip(self._usable_units().min(initial=1.0), *_IDLE_IN_SHARES))

    def _most_idle(self) -> float:
        if self._stated.mandate.settings.min_invested is not None:
            return _MOST_IDLE_IF_SET
        return max(_NEARLY * float(self._usable_units().max(initial=0.0)), _MOST_IDLE_IF_SET)

    def _common_step(self, shrinkage: float) -> float | None:
        units = self._usable_units()
        is_common = self._is_stepped and len(units) and units.min() == units.max()
        return float(units[0]) * shrinkage if is_common else None

    def _is_off_steps(self) -> bool:
        """Whether a holding that stays is no whole number of steps, or of steps shrunk for fees."""
        held = self._grid.units(self._book.shares)
        return bool((held % 1).any() or (held.any() and self.pays_from_total))

    def _usable_units(self) -> np.ndarray:
        return self._grid.unit[self._largest() > 0]

    def _largest(self) -> np.ndarray:
        """Return each asset's largest long position in whole units, as a share of the capital."""
        grid = self._grid
        most = whole_units_in(sizes_of(self._book, self._stated.stated, MaxWeight), grid.unit)
        top = grid.top if isinstance(grid, WeightGrid) else None
        return grid.unit * np.minimum(most, top or inf)

    def _after_most_fees(self) -> float:
        """Return the share of a full portfolio that the account can buy after selling all."""
        book, limits = self._book, self._stated.stated
        invested, largest = self._cap, self._largest()
        if invested <= 0 or not largest.any():
            return 1.0
        gross = invested
        if sizes_of(book, limits, MaxShortWeight).any():
            gross = max(invested, *(each.ends[1] for each in limits if isinstance(each, Gross)))
        fewest = ceil(gross / largest.max() - LIMIT_TOLERANCE)
        unit = self._grid.unit[book.is_candidate]
        names = self._stated.mandate.settings.max_names or len(unit)
        most = min(gross / unit.min(), names, _MOST_ORDERS_RESERVED_FOR)
        costs = book.costs
        fixed = max(round(most), fewest) * costs.fee / book.capital
        variable = gross * (float(np.max(costs.rate)) + costs.impact * gross / fewest)
        budget = 1 - float(book.fees(book.weights).sum()) - fixed
        return float(np.clip(budget / (invested + variable), _LEAST_SHRINKAGE, 1.0))
