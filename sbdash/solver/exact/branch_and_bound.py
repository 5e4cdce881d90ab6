"""Depth-first branch and bound. It stops when its work runs out, and can be resumed."""

from typing import NamedTuple

import numpy as np

from sbdash.solver.exact.program import Program, evaluate
from sbdash.solver.exact.relaxation import (
    LEFT,
    POINT,
    RIGHT,
    Accuracy,
    Node,
    Relaxer,
    relax,
    smooth_range,
)
from sbdash.solver.exact.remainders import remainders_of
from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.miqp.domains import (
    HIGH,
    LOW,
    ends_of,
    keep_within,
    nearest,
    neighbours,
    next_value,
    segment_of,
)
from sbdash.solver.vectors import clip, copy

TOLERANCE = 5e-10  # half of what `proven` promises, which leaves the rest for rounding
DEPTH, NODES, FOUND = range(3)  # the entries of `Tree.counts`
BEST, FLOOR, ABANDONED = range(3)  # of `Tree.utilities`
_DEEPEST, _MOST_CELLS = 2_000, 2e7
_WHOLE = 1e-4
_NODE_WORK = 6e8  # so that no node delays a checkpoint for long
_MOST_REMAINDERS = 14
_DOWN, _UP = range(2)


class Tree(NamedTuple):
    """The open nodes, as a stack."""

    accuracy: Accuracy
    boxes: np.ndarray
    mixes: np.ndarray
    duals: np.ndarray
    bounds: np.ndarray
    branch: np.ndarray  # the variable and the side that made each node, or −1 once it is relaxed
    distance: np.ndarray  # and how far that moved the variable
    # By variable and side: the sum of what branches took from the bound per distance, and their
    # count. The last row sums all the others.
    pseudocosts: np.ndarray
    counts: np.ndarray
    # The best known; the least difference that counts; the highest bound among nodes too deep.
    utilities: np.ndarray
    best: np.ndarray  # the best point found here
    rounded: np.ndarray


def new_tree(root: Node, bound: float, utility: float, floor: float, accuracy: Accuracy) -> Tree:
    """A tree of one node, which seeks portfolios that beat `utility` by more than `floor`."""
    size = len(root.box)
    depth = max(min(20 * size + 2, _DEEPEST, int(_MOST_CELLS / (root.box.size + 3 * size))), 2)
    tree = Tree(
        accuracy=accuracy,
        boxes=np.empty((depth, *root.box.shape)),
        mixes=np.empty((depth, *root.mix.shape)),
        duals=np.empty((depth, len(root.duals))),
        bounds=np.empty(depth),
        branch=np.empty((depth, 2), np.int64),
        distance=np.empty(depth),
        pseudocosts=np.zeros((size + 1, 2, 2)),
        counts=np.array([1, 0, 0]),
        utilities=np.array([utility, floor, -np.inf]),
        best=np.empty(size),
        rounded=np.empty(size),
    )
    tree.boxes[0], tree.mixes[0], tree.duals[0] = root
    tree.bounds[0], tree.branch[0] = bound, -1
    return tree


def open_bound(tree: Tree) -> float:
    """The most that any portfolio not yet searched could be worth."""
    return float(tree.bounds[: tree.counts[DEPTH]].max(initial=tree.utilities[ABANDONED]))


@kernel
def explore(program: Program, relaxer: Relaxer, tree: Tree, work: float) -> float:
    """Search until the tree closes, a better point is found or the work is done, and count it."""
    spent, left = 0.0, relaxer.state.work
    while tree.counts[DEPTH] > 0 and spent < work and not tree.counts[FOUND]:
        top = tree.counts[DEPTH] - 1
        node = Node(tree.boxes[top], tree.mixes[top], tree.duals[top])
        left[0] = _NODE_WORK
        if not tree.bounds[top] <= _target(tree):
            bound = relax(program, relaxer, node, _target(tree), tree.accuracy, False)
            _update_pseudocosts(tree, top, tree.bounds[top] - max(bound, _target(tree)))
            tree.bounds[top] = min(tree.bounds[top], bound)
            tree.counts[NODES] += 1
        spent += _NODE_WORK - left[0] + 100 * len(node.box)
        i, last_below = -1, 0.0
        if not tree.bounds[top] <= _target(tree):
            _try_rounding(program, relaxer, node, tree)
            i, last_below = _choose_remainder(program, node)
            if i < 0:
                i, last_below = _choose_split(program, node, tree)
        if i >= 0 and top + 1 == len(tree.bounds):
            tree.utilities[ABANDONED], i = max(tree.utilities[ABANDONED], tree.bounds[top]), -1
        if i < 0:
            tree.counts[DEPTH] = top
        else:
            _branch(program, tree, top, i, last_below)
    return spent


@inlined
def _target(tree: Tree) -> float:
    best = tree.utilities[BEST]
    return best + max(TOLERANCE * abs(best), tree.utilities[FLOOR])


@inlined
def _update_pseudocosts(tree: Tree, top: int, fall: float) -> None:
    i, side = tree.branch[top, 0], tree.branch[top, 1]
    if i >= 0 and tree.distance[top] > 0 and abs(fall) < np.inf:
        for row in (i, len(tree.pseudocosts) - 1):
            tree.pseudocosts[row, side, 0] += max(fall, 0.0) / tree.distance[top]
            tree.pseudocosts[row, side, 1] += 1
    tree.branch[top, 0] = -1


@inlined
def _pseudocost(tree: Tree, i: int, side: int) -> float:
    usual = (tree.pseudocosts[-1, side, 0] + 1e-100) / (tree.pseudocosts[-1, side, 1] + 1e-100)
    return (tree.pseudocosts[i, side, 0] + usual) / (tree.pseudocosts[i, side, 1] + 1)


@inlined
def _sides(program: Program, node: Node, i: int, last_below: float) -> tuple[float, float, float]:
    """The first value above the split, and the mix's risk that each branch would realise."""
    first_above = next_value(node.box, i, last_below, HIGH)
    value = node.mix[POINT, i]
    down = max(value - min(node.mix[LEFT, i], last_below), 0.0)
    up = max(max(node.mix[RIGHT, i], first_above) - value, 0.0)
    if smooth_range(program, node.box, i, last_below, -np.inf)[1] > last_below:
        down, up = max(value - last_below, 0.0), max(first_above - value, 0.0)
    return first_above, program.weight[i] * down * (down + up), program.weight[i] * up * (down + up)


@routine
def _branch(program: Program, tree: Tree, top: int, i: int, last_below: float) -> None:
    """Both children start from their parent's solution. The more promising is searched first."""
    node = Node(tree.boxes[top], tree.mixes[top], tree.duals[top])
    first_above, down, up = _sides(program, node, i, last_below)
    for j in range(len(node.box)):
        for s in range(node.box.shape[1]):
            tree.boxes[top + 1, j, s, LOW] = node.box[j, s, LOW]
            tree.boxes[top + 1, j, s, HIGH] = node.box[j, s, HIGH]
    for row in range(3):
        copy(tree.mixes[top + 1, row], node.mix[row], len(node.box))
    copy(tree.duals[top + 1], node.duals, len(node.duals))
    tree.bounds[top + 1] = tree.bounds[top]
    tree.counts[DEPTH] += 1
    up_first = up * _pseudocost(tree, i, _UP) < down * _pseudocost(tree, i, _DOWN)
    lower, upper = top + 1 - up_first, top + up_first
    keep_within(tree.boxes[lower], i, program.whole[i], -np.inf, last_below)
    keep_within(tree.boxes[upper], i, program.whole[i], first_above, np.inf)
    tree.branch[lower, 0], tree.branch[lower, 1], tree.distance[lower] = i, _DOWN, down
    tree.branch[upper, 0], tree.branch[upper, 1], tree.distance[upper] = i, _UP, up


@routine
def _choose_split(program: Program, node: Node, tree: Tree) -> tuple[int, float]:
    """A variable, and the last value of its lower branch; −1 if every position is fixed.

    A variable that the relaxation mixes or leaves fractional comes first, by its pseudocosts. If
    there is none and the bound is still too high, the widest open position is split.
    """
    box, chosen, chosen_split, chosen_kind, chosen_score = node.box, -1, 0.0, -1, 0.0
    is_open = False
    for i in range(len(box)):
        lowest, highest = ends_of(box, i)
        if lowest > highest:
            return -1, 0.0
        if lowest == highest or (i >= program.positions and program.into[i] < 0):
            continue
        is_open |= i < program.positions
        value = clip(node.mix[POINT, i], lowest, highest)
        left, right = max(node.mix[LEFT, i], lowest), min(node.mix[RIGHT, i], highest)
        below, above = neighbours(box, i, value, program.whole[i])
        s = segment_of(box, i, left)
        kind, split, is_mixed = 0, below, s >= 0 and left + _WHOLE < value < right - _WHOLE
        if is_mixed and box[i, s, HIGH] < right:
            kind, split = 1, box[i, s, HIGH]
        elif is_mixed and smooth_range(program, box, i, left, right)[1] < right:
            low, high = smooth_range(program, box, i, value, value)
            takes_low = high >= right or (low > left and value - low < high - value)
            kind, split = 1, low if takes_low else high
        elif below + _WHOLE < value < above - _WHOLE and i < program.positions:
            kind = 1
        elif i >= program.positions:
            if not 0 < abs(value) < program.closes_below[i] - _WHOLE or chosen_kind > 0:
                continue
            into_lowest, into_highest = ends_of(box, program.into[i])
            if into_lowest < into_highest and abs(node.mix[POINT, program.into[i]]) > _WHOLE:
                side = 0.0 if node.mix[POINT, program.into[i]] > 0 else -1e-6
                split = neighbours(box, program.into[i], side, True)[0]
                if into_lowest <= split < into_highest:  # a small trade: does it close or not?
                    chosen, chosen_split, chosen_kind, chosen_score = program.into[i], split, 1, 0.0
            continue
        if kind == 1:
            _, down, up = _sides(program, node, i, split)
            score = down * _pseudocost(tree, i, _DOWN) * up * _pseudocost(tree, i, _UP)
        else:
            split = nearest(box, i, value)
            if split == highest:
                split = next_value(box, i, highest, LOW)
            spread = (value - left) * (right - value) + 1e-3 * (value != 0) + 1e-6
            score = program.weight[i] * (highest - lowest) * spread
        if kind > chosen_kind or (kind == chosen_kind and score > chosen_score):
            chosen, chosen_split, chosen_kind, chosen_score = i, split, kind, score
    return chosen if is_open else -1, chosen_split


@inlined
def _choose_remainder(program: Program, node: Node) -> tuple[int, float]:
    """Where few holdings may still either stay or go onto the steps, a split beside one of them.

    Until they are settled the total can be anything, and other splits barely lower the bound.
    """
    box, chosen, chosen_split, count, farthest = node.box, -1, 0.0, 0, -1.0
    for i in range(program.positions if program.stepped_row >= 0 else 0):
        first, second = remainders_of(box, i)
        if first == second:
            continue
        count, value, kink = count + 1, node.mix[POINT, i], program.kink[i]
        distance = abs(value - kink) * program.weight[i]
        if segment_of(box, i, kink) >= 0 and distance > farthest:
            lowest, highest = ends_of(box, i)
            is_above = kink < highest and (value > kink or kink == lowest)
            chosen, farthest = i, distance
            chosen_split = kink if is_above else next_value(box, i, kink, LOW)
    return chosen if count <= _MOST_REMAINDERS else -1, chosen_split


@inlined
def _try_rounding(program: Program, relaxer: Relaxer, node: Node, tree: Tree) -> None:
    """Keep the nearest whole point in the box, if it meets the limits and is the best so far."""
    for i in range(program.positions):
        tree.rounded[i] = nearest(node.box, i, node.mix[POINT, i])
    utility = evaluate(program, tree.rounded, relaxer.prices, relaxer.scratch)
    if utility > tree.utilities[BEST] + 1e-13 * abs(utility) and utility < np.inf:
        tree.utilities[BEST] = utility
        tree.counts[FOUND] += 1
        copy(tree.best, tree.rounded, program.positions)
