"""Bound one node: alternate between the best real point and the prices of its rows and names."""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.proof.active_set import ActiveSet, minimise, new_active_set
from sbdash.solver.proof.bound import (
    HIGH,
    LOW,
    MAY_BE_ZERO,
    Verdict,
    is_undecided,
    maximise_terms,
    names_left,
    new_verdict,
    tighten,
)
from sbdash.solver.proof.core import Core
from sbdash.solver.proof.envelope import shape
from sbdash.solver.vectors import clip, dot

# The columns of a bracket on a name's price: the price and the surplus of names on either side.
_TOO_LOW, _ITS_SURPLUS, _TOO_HIGH, _ITS_SHORTFALL, _STRIDE = range(5)


class Node(NamedTuple):
    box: np.ndarray
    point: np.ndarray
    prices: np.ndarray  # λ, by tie
    name_prices: np.ndarray


class Relaxer(NamedTuple):
    active_set: ActiveSet
    verdict: Verdict
    brackets: np.ndarray


def new_relaxer(core: Core, work: np.ndarray) -> Relaxer:
    brackets = np.empty((len(core.terms.names_span), 5))
    return Relaxer(new_active_set(core, work), new_verdict(core.terms), brackets)


@kernel
def relax(
    core: Core, relaxer: Relaxer, node: Node, target: float, passes: int, precision: float
) -> float:
    """A bound on the node's portfolios. Values that cannot beat `target` leave its box."""
    terms, state, point, size = core.terms, relaxer.active_set, node.point, len(node.point)
    for limit in range(len(node.name_prices)):
        relaxer.brackets[limit, _TOO_LOW], relaxer.brackets[limit, _TOO_HIGH] = -np.inf, np.inf
        relaxer.brackets[limit, _STRIDE] = 0.0
    lowest = np.inf
    for _ in range(passes):
        _settle_names(core, node.box)
        shape(terms, node.box, node.name_prices, len(core.weight), state.envelope)
        minimise(core, state, point, node.prices)

        # With the new prices, b − Rz − Eᵀλ is the profit that the minimiser left.
        risk, slip = dot(point, core.reward, size) - dot(point, state.profit, size), 0.0
        for tie in range(len(node.prices)):
            residual = dot(core.ties[tie], point, size)
            node.prices[tie] += core.penalty[tie] * residual
            risk -= node.prices[tie] * residual
            slip = max(slip, abs(residual))
        if not abs(risk) < 1e150:  # every comparison with NaN is false, which would empty the box
            point[:], node.prices[:], node.name_prices[:] = 0.0, 0.0, 0.0
            break
        bound = core.constant + risk / 2
        bound += maximise_terms(terms, node.box, state.profit, relaxer.verdict)
        lowest = min(lowest, bound)
        if lowest <= target:
            break
        tighten(terms, node.box, state.profit, relaxer.verdict, bound - target)

        settled = slip <= precision and _is_inside(core, node)
        for limit in range(len(node.name_prices)):
            settled &= _reprice_names(core, relaxer, node, limit, precision)
        if settled or state.work[0] <= 0:
            break
    return lowest


@inlined
def _is_inside(core: Core, node: Node) -> bool:
    inside = True
    for i in range(core.terms.whole):
        bottom = 0.0 if node.box[MAY_BE_ZERO, i] else node.box[LOW, i]
        inside &= bottom <= node.point[i] <= node.box[HIGH, i]
    return inside


@inlined
def _settle_names(core: Core, box: np.ndarray) -> None:
    """Where a limit on names leaves no choice, decide the rest."""
    for limit in range(len(core.terms.names_span)):
        fewest, most, undecided = names_left(core.terms, box, limit)
        if most == 0 or fewest == undecided:
            for i in range(core.terms.names_span[limit, 0], core.terms.names_span[limit, 1]):
                if is_undecided(box, i):
                    box[HIGH if most == 0 else MAY_BE_ZERO, i] = 0


@routine
def _reprice_names(core: Core, relaxer: Relaxer, node: Node, limit: int, precision: float) -> bool:
    """Move a name's price towards the one at which the relaxation holds an allowed number of names.

    Returns whether it is there already. A position on its chord counts as part of a name.
    """
    fewest, most, undecided = names_left(core.terms, node.box, limit)
    names = scale = holdings = 0.0
    for i in range(core.terms.names_span[limit, 0], core.terms.names_span[limit, 1]):
        if node.point[i] > 0:
            scale += core.weight[i] * node.point[i]
            holdings += 1
            if is_undecided(node.box, i):
                names += min(1.0, node.point[i] / relaxer.active_set.envelope.knee[i])
    price, bracket = node.name_prices[limit], relaxer.brackets[limit]
    surplus = names - (most if price > 0 else fewest if price < 0 else clip(names, fewest, most))
    if abs(surplus) <= 30 * precision or undecided == 0:
        return True
    side = _TOO_LOW if surplus > 0 else _TOO_HIGH
    bracket[side], bracket[side + 1] = price, abs(surplus)
    width = bracket[_TOO_HIGH] - bracket[_TOO_LOW]
    if width < np.inf:
        share = bracket[_ITS_SURPLUS] / (bracket[_ITS_SURPLUS] + bracket[_ITS_SHORTFALL])
        node.name_prices[limit] = bracket[_TOO_LOW] + clip(share, 0.15, 0.85) * width
        return width <= 10 * precision * abs(price)
    # The bound's own choice of names says how far the price is from changing anything.
    needed = clip(
        price, relaxer.verdict.name_prices[limit, 0], relaxer.verdict.name_prices[limit, 1]
    )
    stride = 0.1 * abs(price) + 0.05 * (scale + core.weight[0]) / (holdings + 1)
    stride = max(stride, 3 * bracket[_STRIDE], (needed - price) * np.sign(surplus))
    bracket[_STRIDE] = stride
    moved = price + np.copysign(stride, surplus)
    node.name_prices[limit] = 0.0 if moved * price < 0 else moved
    return False
