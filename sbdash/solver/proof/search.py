"""Search a box of portfolios for one that beats the best known, within a budget of work."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.portfolio import broken_rows, new_portfolio
from sbdash.solver.proof.bound import HIGH
from sbdash.solver.proof.core import (
    Reduction,
    chosen_positions,
    is_open,
    lowest_in,
    reduce,
    variables_in,
)
from sbdash.solver.proof.diagonal import diagonal_for
from sbdash.solver.proof.relaxation import Node, new_relaxer
from sbdash.solver.proof.root import Estimate, relax_core, relax_whole
from sbdash.solver.proof.tree import DEPTH, FOUND, NODES, TOLERANCE, explore, new_tree, open_bound

_LARGEST_CORE = 1_500
_SLICE = 2e8  # of work between checkpoints
# Sweeps that look for the bound's diagonal: for the quick search, and for the thorough one.
_QUICK, _THOROUGH = 2, 20
_QUICK_WORK = 80  # times the cube of the core's size: about what the thorough start would cost
_WORTH_REBUILDING = 0.7  # the share of positions still open, below which a core is built again
_TINY = 16  # positions, which are quicker to search than to rebuild


@dataclass
class Search:
    form: Form
    box: np.ndarray  # holds every portfolio that may be better than `units`
    estimate: Estimate
    units: np.ndarray
    utility: float
    work: np.ndarray  # one number: the multiplications left
    checkpoint: Callable[[], None]
    bound: float = np.inf
    nodes: int = 0

    @property
    def target(self) -> float:
        return self.utility + TOLERANCE * abs(self.utility)

    @property
    def is_closed(self) -> bool:
        return self.bound <= self.target

    def relax(self, curve: np.ndarray | None = None) -> None:
        """Bound the whole box at once, and tighten it."""
        bound = relax_whole(self.form, self.box, self.estimate, self.target, self.work, curve)
        self.bound = min(self.bound, bound)
        self.nodes += 1

    def run(self) -> None:
        """Most searches end at once, so a quick one goes first; the rest pay for a better bound."""
        for sweeps in (_QUICK, _THOROUGH):
            if (shrunk := self._shrink(sweeps)) is not None:
                reduction, root = shrunk
                quick_work = _QUICK_WORK * len(reduction.positions) ** 3
                until = self.work[0] - quick_work if sweeps == _QUICK else 0
                self._branch(reduction, root, float(max(until, 0)))

    def _shrink(self, sweeps: int) -> tuple[Reduction, Node] | None:
        """Relax and tighten while that closes many positions: fewer leave room for a larger d."""
        while not self.is_closed and self.work[0] > 0:
            self.checkpoint()
            opened, lowest = is_open(self.box), lowest_in(self.box)
            if not opened.any():
                self._consider(lowest)
                self.bound = -np.inf
                break
            inside = (self.estimate.point > lowest) & (self.estimate.point < self.box[HIGH])
            curve = diagonal_for(self.form, opened, inside, sweeps, self.work)
            positions = chosen_positions(self.form, opened)
            if variables_in(self.form, positions) > _LARGEST_CORE:
                if curve.any():
                    self.relax(curve)
                if is_open(self.box).sum() > _WORTH_REBUILDING * opened.sum():
                    break
                continue
            reduction = reduce(self.form, self.box, positions, lowest, curve[positions])
            root, bound = relax_core(reduction, self.estimate, self.target, self.work, 1e-4)
            self.nodes += 1
            self.bound = min(self.bound, bound)
            self.box[:, positions] = root.box[:, : len(positions)]
            left = is_open(self.box).sum()
            if not self.is_closed and (left > _WORTH_REBUILDING * opened.sum() or 0 < left < _TINY):
                return reduction, root
        return None

    def _branch(self, reduction: Reduction, root: Node, until: float) -> None:
        tree = new_tree(root, self.bound, self.utility)
        relaxer = new_relaxer(reduction.core, self.work)
        while self.work[0] > until and tree.counts[DEPTH] > 0:
            self.checkpoint()
            explore(reduction.core, relaxer, tree, max(float(self.work[0]) - _SLICE, until))
        self.nodes += int(tree.counts[NODES])
        self.bound = open_bound(tree)
        if tree.counts[FOUND]:
            units = lowest_in(self.box)
            units[reduction.positions] = tree.best[: len(reduction.positions)]
            if not self._consider(units):
                # The two sums of a row rounded differently. What the tree cut off is still bounded.
                self.bound = max(self.bound, float(tree.utility[0]))

    def _consider(self, units: np.ndarray) -> bool:
        """Keep these units if they are better. Returns whether they meet the limits."""
        portfolio = new_portfolio(self.form, units)
        fits = not broken_rows(self.form, portfolio).any()
        if fits and portfolio.utility[0] > self.utility:
            self.units, self.utility = units, float(portfolio.utility[0])
        return fits
