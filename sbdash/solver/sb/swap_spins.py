"""Spins that each swap one name for another, with every other weight refitted.

In refit.py's terms, dropping member i loses xᵢ²/(2Hᵢᵢ), and gives an outsider j the slope and
curvature

    gⱼ + Gᵢⱼ·xᵢ/Hᵢᵢ      and      sⱼ + Gᵢⱼ²/Hᵢᵢ

so one pass values every swap. Two swaps are coupled by what they gain apart, less what they gain
together. A swap may also only drop a name, or only add one.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.sb.forces import fastest_mode
from sbdash.solver.sb.refit import PENALTY, Choice, Fit, risk_entries
from sbdash.solver.sb.spins import LANES, SPINS, WIDTH, Spins
from sbdash.solver.vectors import add_scaled, clip

MOST_SWAPS = LANES  # in a round. Twice as many find no more in the same time.
# These two are shares of what a typical name is worth.
_STIFFNESS = 0.15
_BONUS = 0.02  # all gains are raised until the best is this large, so a round leaves any optimum
_EXCLUSIVE = 2.0  # the strongest coupling: that of two swaps which share a name


class Swaps(NamedTuple):
    """The best so far, in falling order of gain."""

    member: np.ndarray  # the one that leaves; past the last member if none does
    joining: np.ndarray  # if none joins, the name that leaves
    weight: np.ndarray  # with which it joins, or 0
    gain: np.ndarray
    # Scratch, by candidate; by member; by member and swap; and by swap.
    gains: np.ndarray
    to_members: np.ndarray
    displaced: np.ndarray  # the weight that a swap's new name takes from each member
    scratch: np.ndarray


def new_swaps(fit: Fit) -> Swaps:
    member, joining = np.zeros((2, MOST_SWAPS), np.int64)
    weight, gain = np.zeros((2, MOST_SWAPS))
    by_member, by_swap = np.zeros(len(fit.x)), np.zeros((3, MOST_SWAPS))
    displaced = np.zeros((len(fit.x), MOST_SWAPS))
    return Swaps(member, joining, weight, gain, 0 * fit.slope, by_member, displaced, by_swap)


@routine
def choose_swaps(choice: Choice, fit: Fit, swaps: Swaps, is_tabu: np.ndarray, may_add: bool) -> int:
    """List the best swaps among the names that are not tabu. Returns how many there are."""
    count, size, gains, found = fit.members[0], len(fit.slope), swaps.gains, 0
    for j in range(size):
        fit.slope[j] = np.nan if is_tabu[j] else fit.slope[j]
        fit.response[count, j] = 0.0
    free = 1 + 1e-9  # the share of the budget that the members' smallest positions leave
    for k in range(count):
        fit.slope[fit.held[k]] = np.nan
        free -= choice.least_share[fit.held[k]]
    for k in range(count + (may_add and count < choice.most)):
        shift, softness, loss, room = 0.0, 0.0, 0.0, free
        if k < count:
            i, softness = fit.held[k], 1 / fit.inverse[k, k]
            if is_tabu[i] or not choice.optional[i]:
                continue
            shift, room = fit.x[k] * softness, free + choice.least_share[i]
            loss = 0.5 * fit.x[k] * shift
            loss -= 0.0 if np.isnan(fit.pinned[i]) else 0.5 * PENALTY * fit.pinned[i] ** 2
            if count > choice.fewest and loss < 0:
                found = _offer(swaps, found, k, i, 0.0, -loss)
        response, better = fit.response[k], 0
        floor = loss + (swaps.gain[found - 1] if found == MOST_SWAPS else -np.inf)
        for j in range(size):
            gain = _joining(choice, fit, j, response[j], shift, softness)[1]
            gains[j] = gain if choice.least_share[j] <= room else -np.inf
            better += gains[j] > floor
        for j in range(size if better else 0):
            if gains[j] > floor:
                weight = _joining(choice, fit, j, response[j], shift, softness)[0]
                found = _offer(swaps, found, k, j, weight, gains[j] - loss)
                floor = loss + swaps.gain[found - 1] if found == MOST_SWAPS else floor
    return found


@inlined
def _joining(
    choice: Choice, fit: Fit, j: int, response: float, shift: float, softness: float
) -> tuple[float, float]:
    """The best weight for j once a member has left, and what it gains."""
    slope = fit.slope[j] + response * shift
    curvature = fit.curvature[j] + response * response * softness + 1e-9
    weight = slope / curvature
    weight = weight if weight > choice.smallest[j] else choice.smallest[j]
    weight = weight if weight < choice.largest[j] else choice.largest[j]
    return weight, weight * (slope - 0.5 * weight * curvature)


@routine
def _offer(swaps: Swaps, found: int, member: int, joining: int, weight: float, gain: float) -> int:
    """Put a swap in its place in the list, and return the list's length."""
    if found == MOST_SWAPS and not gain > swaps.gain[found - 1]:
        return found
    at = min(found, MOST_SWAPS - 1)
    while at > 0 and swaps.gain[at - 1] < gain:
        swaps.member[at], swaps.joining[at] = swaps.member[at - 1], swaps.joining[at - 1]
        swaps.weight[at], swaps.gain[at] = swaps.weight[at - 1], swaps.gain[at - 1]
        at -= 1
    swaps.member[at], swaps.joining[at] = member, joining
    swaps.weight[at], swaps.gain[at] = weight, gain
    return min(found + 1, MOST_SWAPS)


@routine
def couple_swaps(choice: Choice, fit: Fit, swaps: Swaps, found: int, spins: Spins) -> float:
    """Make these swaps the spins. Returns the stiffness of their fastest mode."""
    count, displaced, worth = fit.members[0], swaps.displaced, _typical_worth(choice, fit)
    # By swap: what is left of its member's weight once the new name has joined; that member's Hᵢᵢ.
    left, own = swaps.scratch[0], swaps.scratch[1]
    stiffness, bonus = _STIFFNESS * worth, max(_BONUS * worth - swaps.gain[0], 0.0)
    spins.counts[SPINS], spins.counts[WIDTH] = found, MOST_SWAPS
    for k in range(count + 1):
        fit.inverse[k, count] = fit.inverse[count, k] = 0.0
        for a in range(found):
            displaced[k, a] = fit.response[k, swaps.joining[a]] * swaps.weight[a]
    for a in range(MOST_SWAPS):
        spins.field[a] = -1.0  # padding rests against its wall
    for a in range(found):
        k, j = swaps.member[a], swaps.joining[a]
        left[a] = fit.x[k] - displaced[k, a] if k < count else 0.0
        own[a] = fit.inverse[k, k] if k < count else 1.0
        spins.position[a], spins.change[a] = choice.positions[j], 1.0
        spins.stiffness[a] = spins.curvature[a] = stiffness
        spins.field[a] = 2 * (swaps.gain[a] + bonus) / stiffness + 1
    for a in range(found):
        _couple_one(choice, fit, swaps, found, a, spins)
    return fastest_mode(spins)


@inlined
def _couple_one(choice: Choice, fit: Fit, swaps: Swaps, found: int, a: int, spins: Spins) -> None:
    """The new names overlap in the risk that the members cannot hedge; the old, in H."""
    count, displaced, effects = fit.members[0], swaps.displaced, spins.effects[a]
    left, own, overlap = swaps.scratch[0], swaps.scratch[1], swaps.scratch[2]
    k, j = swaps.member[a], swaps.joining[a]
    risk_entries(choice, fit, j, swaps.joining, found, overlap)
    risk_entries(choice, fit, j, fit.held, count, swaps.to_members)
    for b in range(found):
        overlap[b] *= swaps.weight[b]
    for member in range(count):
        add_scaled(overlap, -swaps.to_members[member], displaced[member], found)
    for b in range(found):
        other = swaps.member[b]
        mine, theirs = left[a] - displaced[k, b], left[b] - displaced[other, a]
        shared = fit.inverse[k, other]
        together = own[b] * mine**2 + own[a] * theirs**2 - 2 * shared * mine * theirs
        together /= own[a] * own[b] - shared**2
        apart = left[a] ** 2 / own[a] + left[b] ** 2 / own[b]
        coupling = (2 * swaps.weight[a] * overlap[b] + together - apart) / spins.stiffness[a]
        is_exclusive = (other == k and k < count) or swaps.joining[b] == j
        effects[b] = _EXCLUSIVE if is_exclusive else clip(coupling, -_EXCLUSIVE, _EXCLUSIVE)
    for b in range(found, MOST_SWAPS):
        effects[b] = 0.0


@inlined
def _typical_worth(choice: Choice, fit: Fit) -> float:
    """The mean loss from dropping a member, without the penalties that pin it."""
    total = 1e-300
    for k in range(fit.members[0]):
        i = fit.held[k]
        total += 0.5 * fit.x[k] ** 2 * min(1 / fit.inverse[k, k], 2 * choice.risk[i, i] + 1e-3)
    return total / fit.members[0]
