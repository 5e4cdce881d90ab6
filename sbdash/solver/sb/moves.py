"""Choose which moves get a spin in this round."""

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.jit import inlined, routine
from sbdash.solver.portfolio import Portfolio, allowed_change, gain_of, names_added, row_price
from sbdash.solver.sb.spins import LANES, MOST_SPINS, SPINS, WIDTH, Spins
from sbdash.solver.vectors import clip, kth_largest

# A later round has a spin for every promising move and some spare, or the fewest if that is more.
_FEWEST_SPINS, _SPARE = 32, 16


@inlined
def step_of(form: Form, i: int, level: float) -> float:
    return max(1.0, np.rint(level / form.unit[i]))


@routine
def choose_moves(
    form: Form,
    portfolio: Portfolio,
    spins: Spins,
    prices: np.ndarray,
    barred: np.ndarray,
    level: float,
    first: bool,
) -> None:
    """Give a spin to each promising move of about `level` in weight, up or down."""
    # Position i offers its move up in slot 2i, and its move down in slot 2i + 1.
    units, changes, scores = portfolio.units, spins.offer_change, spins.offer_score
    linked = len(form.names_row) > 1
    for i in range(len(units)):
        step, price = step_of(form, i, level), row_price(form, prices, i)
        for slot in range(2 * i, 2 * i + 2):
            changes[slot] = 0.0
            if not barred[i] and (units[i] > 0 or not slot & 1):
                change = changes[slot] = allowed_change(form, units, i, -step if slot & 1 else step)
                scores[slot] = gain_of(form, portfolio, i, change) - price * change
                if linked:
                    scores[slot] += _fees_saved_by_company(form, units, i, change)
    for period in range(len(form.names_row)):
        if form.names_row[period] >= 0:
            _price_names(form, portfolio, spins, prices, period)

    # Rank by where each spin would settle alone: above 0 it leaves "no move".
    offers = promising = 0
    for slot in range(2 * len(units)):
        if changes[slot] != 0:
            curvature = curvature_of(form, slot >> 1) * changes[slot] ** 2
            score = scores[slot] / (curvature + 1e-6 * abs(scores[slot]) + 1e-300) + 0.5
            scores[slot] = spins.scratch[offers] = score
            offers += 1
            promising += score > 0
    wanted = min(
        MOST_SPINS if first else max(_FEWEST_SPINS, promising + _SPARE), MOST_SPINS, offers
    )
    threshold = kth_largest(spins.scratch, offers, wanted) if wanted else np.inf
    ties = wanted
    for k in range(wanted):
        ties -= spins.scratch[k] > threshold
    count = 0
    for slot in range(2 * len(units)):
        change, score, i = spins.offer_change[slot], spins.offer_score[slot], slot >> 1
        if change == 0 or score < threshold or (score == threshold and ties == 0):
            continue
        if count == wanted:  # only a NaN, from an overflow, gets here
            break
        ties -= score == threshold
        spins.position[count], spins.change[count] = i, change
        spins.gain[count] = gain_of(form, portfolio, i, change)
        # A fee shared by two periods is fee·(z₁ − z₂)², as z² = z. That keeps the round convex.
        shared = _fees_saved_by_company(form, units, i, change)
        spins.curvature[count] = curvature_of(form, i) * change * change + 2 * shared
        count += 1
    spins.counts[SPINS], spins.counts[WIDTH] = count, -(-count // LANES) * LANES


@routine
def _price_names(
    form: Form, portfolio: Portfolio, spins: Spins, prices: np.ndarray, period: int
) -> None:
    """Start a name's price at the worth of the first that would not fit, and charge the offers."""
    row, units, worths = form.names_row[period], portfolio.units, spins.scratch
    first, last = 2 * period * form.assets, 2 * (period + 1) * form.assets
    staying, count, wanted = portfolio.activity[row], 0, 0
    for slot in range(first, last):
        added = names_added(units[slot >> 1], spins.offer_change[slot])
        if spins.offer_change[slot] != 0 and added != 0:
            worths[count] = added * spins.offer_score[slot]
            staying -= added < 0
            wanted += worths[count] > 0
            count += 1
    fewest, most = form.row_low[row] - staying, form.row_high[row] - staying
    taken = int(clip(clip(float(wanted), fewest, most), 0.0, float(count)))
    prices[row] = 0.0
    if taken != wanted and 0 < taken < count:
        prices[row] = kth_largest(worths, count, taken + (taken < wanted))
    for slot in range(first, last):
        added = names_added(units[slot >> 1], spins.offer_change[slot])
        if (added > 0 and most <= 0) or (added < 0 and fewest >= count):
            spins.offer_change[slot] = 0.0
        spins.offer_score[slot] -= added * prices[row]


@inlined
def curvature_of(form: Form, i: int) -> float:
    later = i + form.assets
    return form.diagonal[i] + form.impact[i] + (form.impact[later] if later < len(form.fee) else 0)


@inlined
def _fees_saved_by_company(form: Form, units: np.ndarray, i: int, change: float) -> float:
    """A move pays no fee against a neighbouring period that makes the same move."""
    saved, later = 0.0, i + form.assets
    if i >= form.assets and units[i - form.assets] == units[i]:
        saved += form.fee[i]
    if later < len(units) and units[later] == units[i]:
        saved += form.fee[later]
    return saved * abs(change)
