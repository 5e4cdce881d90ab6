"""Choose which moves get a spin in this round."""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.miqp.portfolio import Portfolio, allowed_change, before, gain_of, row_price
from sbdash.solver.miqp.structure import IMPACT, MIQP, NAMES, TRADED, TURNOVER
from sbdash.solver.sb.spins import LANES, MOST_IN_THE_FORK, MOST_SPINS, SPINS, WIDTH, Spins
from sbdash.solver.vectors import clip, kth_largest

# A later round has a spin for every promising move and some spare, or the fewest if that is more.
_FEWEST_SPINS, _SPARE = 32, 16
PROMISING, AS_MANY_AS_FIT, ONE_EACH = range(3)


class Scope(NamedTuple):
    """What a round may move: whole periods' positions from `first` to `last`, by about `level`."""

    first: int
    last: int
    level: float  # a weight
    barred: np.ndarray
    stop: np.ndarray  # one flag, set when the solve is cancelled


@inlined
def step_of(miqp: MIQP, i: int, level: float) -> float:
    """The whole units of position i that are nearest to this weight, and at least one."""
    return max(1.0, np.rint(level / miqp.unit[i]))


@routine
def choose_moves(
    miqp: MIQP, portfolio: Portfolio, spins: Spins, duals: np.ndarray, scope: Scope, breadth: int
) -> None:
    """Give a spin to each promising move, up or down."""
    # Position i offers its move up in slot 2i, and its move down in slot 2i + 1.
    units, changes, scores = portfolio.units, spins.offer_change, spins.offer_score
    together = _moves_together(miqp, scope)
    clear_count_prices(miqp, duals, scope)
    for i in range(scope.first, scope.last):
        step = step_of(miqp, i, scope.level)
        for slot in range(2 * i, 2 * i + 2):
            changes[slot] = 0.0
            if scope.barred[i] or (slot & 1 and units[i] == miqp.domains[i, 0, 0]):
                continue
            change = changes[slot] = allowed_change(miqp, units, i, -step if slot & 1 else step)
            scores[slot] = gain_of(miqp, portfolio, i, change)
            scores[slot] -= row_price(miqp, units, duals, i, change)
            if together:
                scores[slot] += _shared_trade_cost(miqp, units, i, change)
    give_spins(miqp, portfolio, spins, duals, scope, breadth)


@inlined
def _moves_together(miqp: MIQP, scope: Scope) -> bool:
    """Whether the round moves neighbouring periods, which share a trade."""
    return miqp.linked and scope.last - scope.first > miqp.assets


@inlined
def clear_count_prices(miqp: MIQP, duals: np.ndarray, scope: Scope) -> None:
    """Offers are scored without the counts, which `give_spins` then prices afresh."""
    for period in range(scope.first // miqp.assets, scope.last // miqp.assets):
        for row in miqp.count_row[period]:
            if row >= 0:
                duals[row] = 0.0


@routine
def give_spins(
    miqp: MIQP, portfolio: Portfolio, spins: Spins, duals: np.ndarray, scope: Scope, breadth: int
) -> None:
    """Choose among the moves that are on offer."""
    units, changes, scores = portfolio.units, spins.offer_change, spins.offer_score
    first, last, together = 2 * scope.first, 2 * scope.last, _moves_together(miqp, scope)
    for period in range(scope.first // miqp.assets, scope.last // miqp.assets):
        for counted in range(2):
            if miqp.count_row[period, counted] >= 0:
                _price_count(miqp, portfolio, spins, duals, period, counted)

    # Rank by where each spin would settle alone: above 0 it leaves "no move".
    offers = promising = 0
    for slot in range(first, last):
        if breadth == ONE_EACH and not slot & 1 and changes[slot] != 0 and changes[slot + 1] != 0:
            changes[slot + (scores[slot] >= scores[slot + 1])] = 0.0
        if changes[slot] != 0:
            curvature = curvature_of(miqp, slot >> 1) * changes[slot] ** 2
            score = scores[slot] / (curvature + 1e-6 * abs(scores[slot]) + 1e-300) + 0.5
            scores[slot] = spins.scratch[offers] = score
            offers += 1
            promising += score > 0
    wanted = max(_FEWEST_SPINS, promising + _SPARE) if breadth == PROMISING else offers
    wanted = min(wanted, MOST_IN_THE_FORK if breadth == ONE_EACH else MOST_SPINS, offers)
    threshold = kth_largest(spins.scratch, offers, wanted) if wanted else np.inf
    ties = wanted
    for k in range(wanted):
        ties -= spins.scratch[k] > threshold
    count = 0
    for slot in range(first, last):
        change, score, i = spins.offer_change[slot], spins.offer_score[slot], slot >> 1
        if change == 0 or score < threshold or (score == threshold and ties == 0):
            continue
        if count == wanted:  # only a NaN, from an overflow, gets here
            break
        ties -= score == threshold
        spins.position[count], spins.change[count] = i, change
        spins.gain[count] = gain_of(miqp, portfolio, i, change)
        # A fee shared by two periods is fee·(z₁ − z₂)², as z² = z. That keeps the round convex.
        shared = _shared_trade_cost(miqp, units, i, change) if together else 0.0
        spins.curvature[count] = curvature_of(miqp, i) * change * change + 2 * shared
        count += 1
    spins.counts[SPINS], spins.counts[WIDTH] = count, -(-count // LANES) * LANES


@routine
def _price_count(
    miqp: MIQP, portfolio: Portfolio, spins: Spins, duals: np.ndarray, period: int, counted: int
) -> None:
    """Start a count's multiplier at the gain of the best move it excludes; charge the offers."""
    row, units, gains = miqp.count_row[period, counted], portfolio.units, spins.scratch
    first, last = 2 * period * miqp.assets, 2 * (period + 1) * miqp.assets
    staying, count, wanted = portfolio.activity[row], 0, 0
    for slot in range(first, last):
        added = _count_added(miqp, units, slot >> 1, spins.offer_change[slot], counted)
        if added != 0:
            gains[count] = added * spins.offer_score[slot]
            staying -= added < 0
            wanted += gains[count] > 0
            count += 1
    fewest, most = miqp.rows.low[row] - staying, miqp.rows.high[row] - staying
    taken = int(clip(clip(float(wanted), fewest, most), 0.0, float(count)))
    if taken != wanted and 0 < taken < count:
        duals[row] = kth_largest(gains, count, taken + (taken < wanted))
    for slot in range(first, last):
        added = _count_added(miqp, units, slot >> 1, spins.offer_change[slot], counted)
        if (added > 0 and most <= 0) or (added < 0 and fewest >= count):
            spins.offer_change[slot] = 0.0
        spins.offer_score[slot] -= added * duals[row]


@inlined
def rest_value(miqp: MIQP, units: np.ndarray, i: int, counted: int) -> float:
    """Where position i does not count as a name, or as a trade."""
    return 0.0 if counted == NAMES else before(miqp, units, i)


@inlined
def _count_added(miqp: MIQP, units: np.ndarray, i: int, change: float, counted: int) -> float:
    rest = rest_value(miqp, units, i, counted)
    return 0.0 if change == 0 else 1.0 if units[i] == rest else -1.0 * (units[i] + change == rest)


@inlined
def curvature_of(miqp: MIQP, i: int) -> float:
    later = i + miqp.assets
    impact = miqp.costs[i, IMPACT] + (miqp.costs[later, IMPACT] if later < len(miqp.unit) else 0.0)
    return miqp.diagonal[i] + 2 * impact


@inlined
def _shared_trade_cost(miqp: MIQP, units: np.ndarray, i: int, change: float) -> float:
    """A move pays no fee against a neighbouring period that makes the same move."""
    saved = 0.0
    for traded in (i, i + miqp.assets):
        if miqp.assets <= traded < len(units) and units[traded] == units[traded - miqp.assets]:
            saved += miqp.costs[traded, TURNOVER] * abs(change) + miqp.costs[traded, TRADED]
    return saved
