"""Depth-first branch and bound over a core. It stops when its work runs out, and can be resumed."""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.proof.bound import HIGH, LOW, MAY_BE_ZERO, cost, is_undecided
from sbdash.solver.proof.core import Core
from sbdash.solver.proof.relaxation import Node, Relaxer, relax
from sbdash.solver.vectors import any_int, clip, copy, dot

TOLERANCE = 5e-10  # half of what `proven` promises, which leaves the rest for rounding
DEPTH, NODES, FOUND = range(3)  # the entries of `Tree.counts`
_DEEPEST = 2000
_PASSES, _PRECISION = 5, 3e-3
_WHOLE = 1e-4


class Tree(NamedTuple):
    """The open nodes, as a stack."""

    boxes: np.ndarray
    points: np.ndarray
    prices: np.ndarray
    name_prices: np.ndarray
    bounds: np.ndarray
    counts: np.ndarray
    best: np.ndarray  # the best point found here
    utility: np.ndarray  # one number: the best known
    abandoned: np.ndarray  # one number: the highest bound among nodes too deep to search
    rounded: np.ndarray


def new_tree(root: Node, bound: float, utility: float) -> Tree:
    size = len(root.point)
    depth = min(18 * size + 2, _DEEPEST)
    tree = Tree(
        np.empty((depth, 3, size)),
        np.empty((depth, size)),
        np.empty((depth, len(root.prices))),
        np.empty((depth, len(root.name_prices))),
        np.empty(depth),
        np.array([1, 0, 0]),
        np.empty(size),
        np.array([utility]),
        np.array([-np.inf]),
        np.empty(size),
    )
    tree.boxes[0], tree.points[0], tree.prices[0], tree.name_prices[0] = root
    tree.bounds[0] = bound
    return tree


def open_bound(tree: Tree) -> float:
    """The most that any portfolio not yet searched could be worth."""
    return float(tree.bounds[: tree.counts[DEPTH]].max(initial=tree.abandoned[0]))


@kernel
def explore(core: Core, relaxer: Relaxer, tree: Tree, until: float) -> None:
    """Search until the tree is closed, or the work left has fallen to `until`."""
    while tree.counts[DEPTH] > 0 and relaxer.active_set.work[0] > until:
        top = tree.counts[DEPTH] - 1
        node = Node(tree.boxes[top], tree.points[top], tree.prices[top], tree.name_prices[top])
        if tree.bounds[top] > _target(tree):
            bound = relax(core, relaxer, node, _target(tree), any_int(_PASSES), _PRECISION)
            tree.bounds[top] = min(tree.bounds[top], bound)
            tree.counts[NODES] += 1
        i, split = -1, 0.0
        if tree.bounds[top] > _target(tree):
            _try_rounding(core, node, tree)
            i, split = _choose_split(core, relaxer, node)
        if i >= 0 and top + 1 == len(tree.bounds):
            tree.abandoned[0], i = max(tree.abandoned[0], tree.bounds[top]), -1
        if i < 0:
            tree.counts[DEPTH] = top
            continue

        # Both children start from their parent's solution. The nearer one is searched first.
        for row in range(3):
            copy(tree.boxes[top + 1, row], node.box[row], len(node.point))
        copy(tree.points[top + 1], node.point, len(node.point))
        copy(tree.prices[top + 1], node.prices, len(node.prices))
        copy(tree.name_prices[top + 1], node.name_prices, len(node.name_prices))
        tree.bounds[top + 1] = tree.bounds[top]
        tree.counts[DEPTH] += 1
        upward = node.point[i] > (
            split + 0.5 if split else 0.3 * relaxer.active_set.envelope.knee[i]
        )
        tree.boxes[top + 1 - upward, HIGH, i] = split
        tree.boxes[top + upward, LOW, i] = max(split + 1, node.box[LOW, i])
        tree.boxes[top + upward, MAY_BE_ZERO, i] = 0


@inlined
def _target(tree: Tree) -> float:
    return tree.utility[0] + TOLERANCE * abs(tree.utility[0])


@routine
def _choose_split(core: Core, relaxer: Relaxer, node: Node) -> tuple[int, float]:
    """A variable, and the largest value of its lower branch; −1 if the box is a single point.

    Part-held names come first, then fractions. If the point is whole but the bound is still too
    high, the variable on which the two disagree most is split.
    """
    chosen, chosen_split, chosen_kind, chosen_score = -1, 0.0, -1, 0.0
    for i in range(len(core.weight)):
        low, high, undecided = node.box[LOW, i], node.box[HIGH, i], is_undecided(node.box, i)
        if low >= high and not undecided:
            continue
        value = clip(node.point[i], 0.0 if undecided else low, high)
        knee = max(relaxer.active_set.envelope.knee[i], low)
        fraction = value - np.floor(value)
        if undecided and _WHOLE < value < knee - _WHOLE:
            kind, split, score = 2 if knee > 1 else 1, 0.0, value * (knee - value)
        elif _WHOLE < fraction < 1 - _WHOLE:
            kind, split, score = 1, np.floor(value), fraction * (1 - fraction)
        else:
            preferred = relaxer.verdict.best_at[i] if undecided or value > 0 else 0.0
            kind, score = 0, abs(preferred - value) + (value > 0)
            split = 0.0 if undecided else min(np.rint(value), high - 1)
        score *= core.weight[i]
        if kind > chosen_kind or (kind == chosen_kind and score > chosen_score):
            chosen, chosen_kind, chosen_score = i, kind, score
            chosen_split = split if split >= low else 0.0
    return chosen, chosen_split


@routine
def _try_rounding(core: Core, node: Node, tree: Tree) -> None:
    """Keep the nearest whole point in the box, if it meets the limits and is the best so far."""
    terms, rounded, count = core.terms, tree.rounded, len(core.weight)
    for i in range(count):
        low, high = node.box[LOW, i], node.box[HIGH, i]
        is_zero = node.box[MAY_BE_ZERO, i] and (low > high or node.point[i] < low / 2)
        rounded[i] = 0.0 if is_zero else clip(np.rint(node.point[i]), low, high)
    for limit in range(len(terms.names_span)):
        names = 0
        for i in range(terms.names_span[limit, 0], terms.names_span[limit, 1]):
            names += rounded[i] > 0
        if not terms.names_limit[limit, 0] <= names <= terms.names_limit[limit, 1]:
            return
    for tie in range(len(core.ties)):
        slack = count + tie
        rounded[slack] = dot(core.ties[tie], rounded, count)
        if not core.box[LOW, slack] <= rounded[slack] <= core.box[HIGH, slack]:
            return
    utility = core.constant
    for i in range(len(rounded)):
        utility -= cost(terms, i, rounded[i])
        if i < count and rounded[i] != 0:
            utility += rounded[i] * (core.reward[i] - dot(core.risk[i], rounded, count) / 2)
    if utility > tree.utility[0] + 1e-13 * abs(utility):
        tree.utility[0] = utility
        tree.counts[FOUND] += 1
        copy(tree.best, rounded, count)
