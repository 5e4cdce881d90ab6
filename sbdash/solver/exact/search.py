"""Search a box of portfolios for one that beats the best known, in slices of work."""

import copy
from collections import deque
from collections.abc import Iterator
from itertools import chain

import numpy as np

from sbdash.solver.exact.branch_and_bound import (
    BEST,
    DEPTH,
    FOUND,
    NODES,
    TOLERANCE,
    explore,
    new_tree,
    open_bound,
)
from sbdash.solver.exact.diagonal import large_diagonal
from sbdash.solver.exact.program import complete, restrict, separable
from sbdash.solver.exact.relaxation import (
    BREAKDOWNS,
    POINT,
    SETTLED,
    Accuracy,
    Node,
    new_relaxer,
    relax,
)
from sbdash.solver.miqp.domains import fix, hull, nearest_values
from sbdash.solver.miqp.portfolio import broken_rows, new_portfolio
from sbdash.solver.miqp.risk import safe_diagonal
from sbdash.solver.miqp.structure import MIQP

# Work is counted in multiplications, not time, so that a busy machine gives the same answer.
_FIRST_SLICE, _SHORT_SLICE, _LONGEST_SLICE = 1e5, 2e7, 3e8
_ROOT, _NODE = Accuracy(0.01, 400, 12), Accuracy(0.1, 40, 4)
_STALLED_SLICES, _STALLED_SHARE = 4, 0.98  # of the gap, that so many slices leave
_LARGEST_DENSE = 1_500  # open positions that are worth a matrix of their own
# Sweeps that look for the bound's diagonal: for the quick search, and for the thorough one.
_QUICK, _THOROUGH = 2, 20
_DIAGONAL_WORK = 1.5e9
_QUICK_WORK = 80  # times the cube of the open positions: about what the thorough start would cost
_WORTH_REBUILDING = 0.7  # the share of positions still open, below which the program is cut again
_CHEAP_DIAGONAL = 100  # open positions
_NARROWING = 0.3  # the share of the gap that each tree leaves
_HOPES = (0.25, 0.5)  # shares of the gap
_TINY = 16  # positions, which are quicker to search than to cut
_FLOOR = 1e-12  # of the size of the utility's parts: the tolerance where they nearly cancel

Slices = Iterator[float]  # does a slice of work at each step, and says how much


class Search:
    """`node.box` holds every portfolio that may be better than `units`."""

    def __init__(self, miqp: MIQP, units: np.ndarray, duals: np.ndarray) -> None:
        self.miqp, self.program = miqp, separable(miqp)
        self.positions = np.arange(len(units))  # where the program's positions stand in the MIQP
        self.fixed = units.copy()  # the values of those that it has lost
        self.units, self.utility, self.floor = units, -np.inf, 0.0
        self.bound, self.nodes, self.breakdowns = np.inf, 0, 0
        self.is_relaxed = False  # whether a relaxation of the whole box has settled
        self.tolerance = 0.0  # the tree passes over portfolios that are no better than by this
        self.consider(units)
        self.node = self._node_at(units, duals)

    @property
    def target(self) -> float:
        return self.utility + max(TOLERANCE * abs(self.utility), self.floor)

    @property
    def is_closed(self) -> bool:
        return self.bound <= self.target

    @property
    def gap(self) -> float:
        """Relative to the utility."""
        return max(self.bound - self.utility, 0.0) / (abs(self.utility) + 1e-300)

    @property
    def is_open(self) -> np.ndarray:
        """Which of the program's positions still have more than one value."""
        lowest, highest = hull(self.node.box[: self.program.positions])
        return lowest < highest

    def consider(self, units: np.ndarray) -> bool:
        """Keep these units if they are better. Returns whether they meet the limits."""
        miqp = self.miqp
        portfolio = new_portfolio(miqp, units)
        is_allowed = (nearest_values(miqp.domains, units) == units).all()
        fits = bool(is_allowed and not broken_rows(miqp, portfolio).any())
        if fits and portfolio.utility[0] > self.utility:
            self.units, self.utility = units, float(portfolio.utility[0])
            one_unit = np.sort(np.abs(miqp.reward) + miqp.diagonal)[len(units) // 2]
            parts = (np.abs(units) * (np.abs(miqp.reward) + np.abs(units) * miqp.diagonal)).sum()
            self.floor = _FLOOR * float(parts + abs(miqp.constant) + one_unit)
        return fits

    def around(self, centre: np.ndarray, freed: np.ndarray) -> "Search":
        """A search of its own, which holds all but these positions at the centre's values.

        This search must not have run.
        """
        other = copy.copy(self)
        other.node, other.fixed = self._node_at(centre, self.node.duals), centre.copy()
        held = np.ones(len(centre), dtype=bool)
        held[freed] = False
        fix(other.node.box, held.nonzero()[0], centre[held])
        return other

    def _node_at(self, units: np.ndarray, duals: np.ndarray) -> Node:
        rows = len(self.program.penalty)
        values = np.concatenate([units, np.empty(rows)])
        complete(self.program, values, np.empty(rows))
        duals = np.concatenate([np.zeros(rows - len(duals)), duals])
        return Node(self.program.box.copy(), np.tile(values, (3, 1)), duals)

    def relax(self) -> Slices:
        """Bound the whole box at once, and tighten it. If it stalls, one last pass ends it."""
        work, resume, accuracy = np.zeros(1), False, _ROOT
        gaps = deque([np.inf], maxlen=_STALLED_SLICES + len(self.node.box) // 500)
        relaxer = new_relaxer(self.program, work)
        self.nodes += 1
        while not (resume and relaxer.flags[SETTLED]):
            work[0] = _LONGEST_SLICE
            bound = relax(self.program, relaxer, self.node, self.target, accuracy, resume)
            self.bound, resume = min(self.bound, bound), True
            self.breakdowns += int(relaxer.flags[BREAKDOWNS])
            self.is_relaxed |= bool(relaxer.flags[SETTLED])
            if self.is_closed:
                return
            gaps.append(self.bound - self.utility)
            if gaps[-1] > _STALLED_SHARE * gaps[0]:
                accuracy = _ROOT._replace(passes=1)
            yield _LONGEST_SLICE - float(work[0])

    def run(self) -> Slices:
        """Most searches end at once, so a quick one goes first; the rest pay for a better bound."""
        yield from self._shrink(_QUICK)
        if not self.is_closed:
            yield from self._branch(_QUICK_WORK * min(max(self.program.positions, 40), 100) ** 3)
        yield from self._shrink(_THOROUGH)
        if not self.is_closed:
            yield from self._branch(np.inf)

    def prove(self) -> Slices:
        """`run`. Beside remainders, it first seeks only portfolios that are near the bound.

        The best is then a lucky sum, which SB seldom finds, and a tree that has no good portfolio
        to beat is many times as large.
        """
        if self.program.stepped_row >= 0:
            yield from self._shrink(_QUICK)
            for hope in [self.bound - share * (self.bound - self.utility) for share in _HOPES]:
                if not self.is_closed and self.utility < hope < np.inf:
                    yield from self._run_above(hope)
        yield from self.run()

    def _run_above(self, hope: float) -> Slices:
        """Search as if a portfolio of this utility were known."""
        other = copy.copy(self)
        other.node, other.fixed = Node(*map(np.copy, self.node)), self.fixed.copy()
        other.utility = hope
        for work in chain(other.run(), [0.0]):
            if other.units is not self.units:
                self.consider(other.units)
            self.bound = min(self.bound, max(other.bound, other.target))
            self.nodes, self.breakdowns = other.nodes, other.breakdowns
            yield work

    def narrow(self) -> Slices:
        """Where a proof is far off: prove a bound that is nearer than the last, again and again.

        A tree that must only come near the best is shallow, so it soon returns to its first
        choices, which matter most. A deep one would spend all its work below them.
        """
        while not self.is_closed:
            yield from self._shrink(_THOROUGH if self.is_open.sum() <= _CHEAP_DIAGONAL else 0)
            if not self.is_closed:
                self.tolerance = _NARROWING * (self.bound - self.utility)
                yield from self._branch(np.inf)

    def _shrink(self, sweeps: int) -> Slices:
        """Relax and tighten while that fixes many positions: fewer leave room for a larger d."""
        while not self.is_closed:
            opened = int(self.is_open.sum())
            if opened <= _LARGEST_DENSE:
                self._drop_fixed()
                if self.is_closed:
                    return
                yield from self._raise_diagonal(sweeps)
            yield from self.relax()
            left = self.is_open.sum()
            if left > _WORTH_REBUILDING * opened or 0 < left < _TINY:
                return

    def _drop_fixed(self) -> None:
        size = self.program.positions
        self.fixed[self.positions] = hull(self.node.box[:size])[0]
        if not self.is_open.any():
            if np.isfinite(self.fixed).all():
                self.consider(self.fixed.copy())
            self.bound = -np.inf
            return
        self.program, kept = restrict(self.program, self.node.box)
        count = self.program.positions
        self.positions = self.positions[kept[:count]]
        mix = np.ascontiguousarray(self.node.mix[:, kept])
        self.node = Node(self.program.box.copy(), mix, self.node.duals[kept[count:] - size])
        if self.program.constant == -np.inf:
            self.bound = -np.inf

    def _raise_diagonal(self, sweeps: int) -> Slices:
        """Each period's block of Q gets its own, with as many of the sweeps as its size allows."""
        program, count = self.program, self.program.positions
        lowest, highest = hull(self.node.box[:count])
        point = self.node.mix[POINT, :count]
        inside = (point > lowest) & (point < highest) & (point != 0)
        deficit = (-safe_diagonal(program.risk)).clip(0)
        starts = np.flatnonzero(np.diff(self.positions // self.miqp.assets, prepend=-1, append=-1))
        cubes = float((np.diff(starts) ** 3).sum())
        sweeps = min(sweeps, int(_DIAGONAL_WORK / cubes) - 1)
        for block in map(slice, starts[:-1], starts[1:]) if sweeps >= 1 else ():
            matrix = program.risk.table[0, block, block]
            shift = large_diagonal(matrix, deficit[block], inside[block], sweeps)
            # Any one d is valid, but no mix of two is, so the block takes the better whole.
            weight = (inside[block] + 0.3) / program.weight[block]
            if np.isfinite(shift).all() and (weight * (shift - program.shift[block])).sum() > 0:
                program.shift[block] = shift
            yield (sweeps + 1) * len(matrix) ** 3

    def _branch(self, most_work: float) -> Slices:
        tree = new_tree(self.node, self.bound, self.utility, max(self.floor, self.tolerance), _NODE)
        longest = _SHORT_SLICE if self.tolerance else _LONGEST_SLICE
        relaxer = new_relaxer(self.program, np.zeros(1))
        spent, unconfirmed, ceiling = 0.0, -np.inf, self.bound
        while tree.counts[DEPTH] > 0 and spent < most_work:
            tree.utilities[BEST] = max(tree.utilities[BEST], self.utility)
            allowed = min(max(spent, _FIRST_SLICE), longest, most_work - spent)
            work = explore(self.program, relaxer, tree, float(allowed))
            if tree.counts[FOUND]:
                units = self.fixed.copy()
                units[self.positions] = tree.best[: len(self.positions)]
                if not self.consider(units):
                    # The two sums of a row rounded differently. What the tree cut is still bounded.
                    unconfirmed = float(tree.utilities[BEST]) + TOLERANCE * abs(self.utility)
                    self.breakdowns += 1
            self.nodes += int(tree.counts[NODES])
            self.breakdowns += int(relaxer.flags[BREAKDOWNS])
            tree.counts[NODES] = tree.counts[FOUND] = relaxer.flags[BREAKDOWNS] = 0
            passed_over = tree.utilities[BEST] + self.tolerance if self.tolerance else -np.inf
            self.bound = min(max(open_bound(tree), unconfirmed, passed_over), ceiling)
            spent += work
            yield work
