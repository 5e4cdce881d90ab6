"""Look one move either side of a portfolio: why each asset is in or out, and which limits bind."""

from dataclasses import dataclass
from math import inf

import numpy as np

from sbdash.model.constraints import Constraint, Invested, SelfFinancing
from sbdash.model.objective import Cost, Objective
from sbdash.model.rules import MaxUnits, MinHeld, Rule
from sbdash.model.terms import Step
from sbdash.settings.goals import RISK_ONLY_GOALS
from sbdash.studies.notes import Limit, Note
from sbdash.studies.rebalance.grid import SELF_CAPPED_SIZINGS
from sbdash.studies.rebalance.limits import limit_of
from sbdash.studies.rebalance.remedies import finer_units
from sbdash.studies.rebalance.sizing import SizedProblem

_BUDGETS = (Invested, SelfFinancing)


@dataclass(frozen=True, eq=False)
class _Move:
    """The smallest move that each asset could make alone in one direction."""

    weights: np.ndarray
    gains: np.ndarray
    barred: dict[Rule | Constraint, np.ndarray]  # the assets that each limit stops
    allowed: np.ndarray  # by the rules on single positions

    def stopped_by(self, *, budget: bool) -> np.ndarray:
        rows = [t for t in self.barred if isinstance(t, Constraint)]
        stopped = [self.barred[t] for t in rows if isinstance(t, _BUDGETS) == budget]
        return np.any([np.zeros_like(self.allowed), *stopped], axis=0)


class Sensitivity:
    """The change in utility from moving each asset alone, and the limits that forbid the move.

    It knows the limits only as terms, so a new one needs no line here.
    """

    def __init__(self, sized: SizedProblem, units: np.ndarray) -> None:
        problem = sized.problem
        self._sized, self._problem, self._units = sized, problem, units.astype(float)
        self._step, self._candidates = problem.step(units), len(sized.grid.unit)
        self._objective = [term for term in problem.terms if isinstance(term, Objective)]
        self._rules = [term for term in problem.terms if isinstance(term, Rule)]
        self._rows = [side for term in problem.constraints for side in term.sides()]
        self._exists = (problem.max_units > 0) | (problem.max_short > 0) | (units != 0)
        self._exists[self._candidates :] = False
        self._may_sell = (units > 0) | (problem.max_short > 0)
        up, down = self._up, self._down = self._move(1), self._move(-1)

        # Where the budget is fixed, an asset competes with the others for it, and not with cash.
        buys, sales = (
            (move.gains / move.weights)[
                move.allowed & move.stopped_by(budget=True) & ~move.stopped_by(budget=False)
            ]
            for move in (up, down)
        )
        self._wants_more = self._exists & (up.gains > sales.min(initial=0.0) * up.weights)
        self._wants_less = self._may_sell & (down.gains > buys.max(initial=0.0) * down.weights)

    @property
    def add_unit(self) -> np.ndarray:
        return self._gains(self._problem.unit)[: self._candidates]

    @property
    def drop_unit(self) -> np.ndarray:
        gains = self._gains(-self._problem.unit)
        return np.where(self._may_sell, gains, np.nan)[: self._candidates]

    def reasons(self) -> np.ndarray:
        """A code for each candidate. A limit that stops it goes by "limit:" and its argument."""
        problem, units, up, down = self._problem, self._units, self._up, self._down
        more, less, held = self._wants_more, self._wants_less, units != 0
        kept = held & (units == problem.current)

        def stopped(move: _Move, wanted: np.ndarray) -> list[tuple[np.ndarray, str]]:
            terms = sorted(move.barred, key=lambda term: isinstance(term, _BUDGETS))
            return [(wanted & move.barred[term], f"limit:{term.argument}") for term in terms]

        cases = [
            (~self._exists, "no-unit"),
            (less & (units > 0) & (units <= problem.min_units), "limit:min_units"),
            *stopped(up, more & (units >= 0)),
            *stopped(down, less & (units <= 0)),
            (more & (up.gains > 0) & (units >= 0), "more-wanted"),
            (held & (np.where(units > 0, down.gains, up.gains) > 0) & (more | less), "for-a-limit"),
            (kept, "kept"),
            (held, "best-size"),
            (up.gains > 0, "outbid"),
            (self._gains(problem.unit) > 0, "limit:min_held"),
            (self._gains(problem.unit, costs=False) > 0, "costly"),
            (np.full(len(units), self._sized.settings.goal in RISK_ONLY_GOALS), "adds-risk"),
            (problem.mu <= 0, "below-cash"),
        ]
        conditions, codes = zip(*cases, strict=True)
        return np.select(conditions, codes, "risky")[: self._candidates]

    def binding(self) -> tuple[Limit, ...]:
        """Caps that stop a gain, floors that the portfolio rests on, and rules that hold it."""
        sized, units = self._sized, self._units
        moves = ((self._up, self._wants_more), (self._down, self._wants_less))

        swap = self._best_swap()

        def binds(row: Constraint) -> bool:
            if any((move.barred[row] & move.allowed & wanted).any() for move, wanted in moves):
                return True
            if swap and not isinstance(row, _BUDGETS) and not row.admits(row.level(swap)):
                return True
            return row.high == inf and self._rests_on(row)

        rows = [row for row in self._rows if binds(row)]
        if any(isinstance(row, SelfFinancing) for row in rows):
            rows = [row for row in rows if not (isinstance(row, Invested) and row.high < inf)]
        rows.sort(key=lambda row: row.high == inf)
        limits = [limit_of(row, sized) for row in rows]
        # Where an asset is simply in or out, its one unit is no cap worth naming.
        is_subset = sized.settings.sizing in SELF_CAPPED_SIZINGS and sized.grid.bits == 1
        for rule in self._rules:
            at = np.any([move.barred[rule] & wanted for move, wanted in moves], axis=0)
            if isinstance(rule, MinHeld):
                at = self._wants_less & (units == rule.units) & (units > self._problem.min_units)
            if isinstance(rule, MaxUnits) and is_subset:
                continue
            if (at := (at & (units != 0))[: self._candidates]).any():
                limits.append(limit_of(rule, sized, at))
        return tuple(dict.fromkeys(limits))

    def why_empty(self) -> Note:
        problem, settings = self._problem, self._sized.settings
        if not self._exists.any():
            return Note("empty-no-unit")
        if settings.goal in RISK_ONLY_GOALS:
            return Note("empty-least-risk")
        if (problem.mu[self._exists] <= 0).all() and not problem.max_short.any():
            return Note("empty-no-return")
        if self._wants_more.any() or self._wants_less.any():
            return Note("empty-no-room", finer_units(settings))
        if (self._gains(self._up.weights, costs=False)[self._exists] > 0).any():
            return Note("empty-costs")
        if settings.goal == "target-risk":
            return Note("empty-target", finer_units(settings))
        return Note("empty-risk", finer_units(settings), gamma=problem.gamma)

    def _gains(self, moves: np.ndarray, *, costs: bool = True) -> np.ndarray:
        terms = [term for term in self._objective if costs or not isinstance(term, Cost)]
        return np.sum([term.gains(self._step, moves) for term in terms], axis=0)

    def _move(self, sign: int) -> _Move:
        problem, units = self._problem, self._units
        least = np.maximum(problem.min_held, 1)
        if self._sized.grid.lots is not None:
            after = units + sign
        else:  # to the next whole unit, from a holding that may lie between two
            after = np.floor(sign * units) * sign + sign
        after = np.where(units == 0, sign * least, after)
        after[(after * units < 0) | ((np.abs(after) < least) & (sign * units < 0))] = 0
        weights = (after - units) * problem.unit
        barred: dict[Rule | Constraint, np.ndarray] = {
            rule: ~rule.allows(after, problem.current) for rule in self._rules
        }
        allowed = ~np.any(list(barred.values()), axis=0) & self._exists
        allowed &= (sign > 0) | self._may_sell
        barred |= {row: ~row.admits(row.levels_after(self._step, weights)) for row in self._rows}
        return _Move(weights, self._gains(weights), barred, allowed)

    def _best_swap(self) -> Step | None:
        """The best purchase with the best sale, if they gain: what a fixed budget would allow."""
        moves, step = np.zeros(len(self._units)), self._step
        for move in (self._up, self._down):
            free = move.allowed & ~move.stopped_by(budget=False) & (moves == 0)
            if not free.any():
                return None
            at = np.argmax(np.where(free, move.gains / np.abs(move.weights), -inf))
            moves[at] = move.weights[at]
        swapped = step.moved(moves)
        gain = sum(term.utility(swapped) - term.utility(step) for term in self._objective)
        return swapped if gain > 0 else None

    def _rests_on(self, floor: Constraint) -> bool:
        """Whether every move that would lower its level breaks it."""
        level = floor.level(self._step)
        if floor.measure == "count":
            return not floor.admits(level - 1)
        lowering = [
            move.barred[floor][may & (floor.levels_after(self._step, move.weights) < level)]
            for move, may in ((self._up, self._up.allowed), (self._down, self._may_sell))
        ]
        broken = np.concatenate(lowering)
        return bool(len(broken) and broken.all())
