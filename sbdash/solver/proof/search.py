"""Search a box of portfolios for one that beats the best known, within a budget of work."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.proof.core import (
    Reduction,
    chosen_positions,
    is_open,
    lowest_in,
    quadratic_of,
    reduce,
)
from sbdash.solver.proof.diagonal import split_diagonal
from sbdash.solver.proof.relaxation import Node, new_relaxer
from sbdash.solver.proof.root import Estimate, relax_core
from sbdash.solver.proof.tree import FOUND, NODES, TOLERANCE, explore, new_tree, open_bound
from sbdash.solver.portfolio import new_portfolio, violation

_LARGEST_CORE = 2_000
_SLICE = 2e8  # of work between checkpoints
import os

K = dict(s1=2, s2=20, first=4, shrink=0.7, base=0.3)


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

    def run(self) -> None:
        """Most searches end at once, so a quick one goes first; the rest pay for a better bound."""
        for sweeps in (K["s1"], K["s2"]):
            shrunk = self._shrink(sweeps)
            if shrunk is None:
                return
            reduction, root = shrunk
            size = len(reduction.positions)
            trial = K["first"] * K["s2"] * size**3 if sweeps == K["s1"] else np.inf
            self._branch(reduction, root, max(self.work[0] - trial, 0))

    def _shrink(self, sweeps: int) -> tuple[Reduction, Node] | None:
        """Relax and tighten while that closes many positions: fewer leave room for a larger d."""
        while not self.is_closed and self.work[0] > 0:
            self.checkpoint()
            opened = is_open(self.box)
            if not opened.any():
                self._consider(lowest_in(self.box))
                self.bound = -np.inf
                break
            positions = chosen_positions(self.form, opened)
            if len(positions) > _LARGEST_CORE:
                break
            curve = np.zeros(len(positions))
            curve[opened[positions]] = self._diagonal(opened.nonzero()[0], sweeps)
            reduction = reduce(self.form, self.box, positions, lowest_in(self.box), curve)
            root, bound = relax_core(reduction, self.estimate, self.target, self.work, 1e-4)
            self.nodes += 1
            self.bound = min(self.bound, bound)
            self.box[:, positions] = root.box[:, : len(positions)]
            left = is_open(self.box).sum()
            if not self.is_closed and (left > K["shrink"] * opened.sum() or 0 < left < 16):
                return reduction, root
        return None

    def _diagonal(self, positions: np.ndarray, sweeps: int) -> np.ndarray:
        cube = len(positions) ** 3
        sweeps = min(sweeps, int(self.work[0] / 2 / cube) - 2)
        if sweeps < 1:
            return np.zeros(len(positions))
        self.work[0] -= (sweeps + 2) * cube
        # It is needed most where the relaxation holds something, and not all that it could.
        point = self.estimate.point[positions]
        inside = (point > lowest_in(self.box)[positions]) & (point < self.box[2, positions])
        return split_diagonal(quadratic_of(self.form, positions), inside + K["base"], sweeps)

    def _branch(self, reduction: Reduction, root: Node, until: float) -> None:
        tree = new_tree(root, self.bound, self.utility)
        relaxer = new_relaxer(reduction.core, self.work)
        while self.work[0] > until and open_bound(tree) > tree.abandoned[0]:
            self.checkpoint()
            explore(reduction.core, relaxer, tree, max(self.work[0] - _SLICE, until))
        self.nodes += int(tree.counts[NODES])
        self.bound = open_bound(tree)
        if tree.counts[FOUND]:
            units = lowest_in(self.box)
            units[reduction.positions] = tree.best[: len(reduction.positions)]
            self._consider(units)

    def _consider(self, units: np.ndarray) -> None:
        portfolio = new_portfolio(self.form, units)
        feasible = (self.form.row_low <= portfolio.activity) & (
            portfolio.activity <= self.form.row_high
        )
        if feasible.all() and portfolio.utility[0] > self.utility:
            self.units, self.utility = units, float(portfolio.utility[0])
