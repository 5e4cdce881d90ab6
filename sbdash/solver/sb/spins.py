"""One round's one-bit problem: which of these moves should be made together?

Spin k stands for changing one position by dₖ. With z in {0, 1}, the round maximises hᵀz − ½·zᵀHz,
where H = Q∘ddᵀ and hₖ is the move's exact gain plus Hₖₖ/2. B holds each move's effect on the rows.
Everything is divided by each spin's stiffness D, so that float32 serves at any scale.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.jit import inlined, routine
from sbdash.solver.portfolio import (
    Portfolio,
    allowed_change,
    gain_of,
    names_added,
    row_price,
    trade_cost,
)
from sbdash.solver.vectors import add_scaled, clip, dot, kth_largest

MOST_SPINS = 128
# A later round has a spin for every promising move and some spare, or the fewest if that is more.
_FEWEST_SPINS, _SPARE = 32, 16
_PENALTY = 0.35  # a row's stiffness, beside that of its spins. Much more freezes them.
_BORROWED = 0.005
_STABLE = 1.8  # symplectic Euler holds while dt × the highest frequency is below 2
LANES = 16  # arrays are padded to whole vector registers
SPINS, ROWS, WIDTH = range(3)  # the entries of `Spins.counts`


class Spins(NamedTuple):
    counts: np.ndarray  # the spins, the rows that they can break, and the spins with padding
    position: np.ndarray
    change: np.ndarray
    gain: np.ndarray
    curvature: np.ndarray  # Hₖₖ
    stiffness: np.ndarray  # D
    field: np.ndarray  # 2h/D
    # By spin: what its z takes from every spin's force (2H/D), then from every row's room (B).
    effects: np.ndarray
    row: np.ndarray  # each live row's index in the form
    penalty: np.ndarray  # ρ
    pushes: np.ndarray  # row by spin: 2ρB/D
    room_below: np.ndarray  # Bz must lie between these two
    room_above: np.ndarray
    # Scratch for the moves that compete for a spin.
    offer_change: np.ndarray
    offer_score: np.ndarray
    scratch: np.ndarray
    row_effects: np.ndarray


def new_spins(form: Form) -> Spins:
    size, rows = len(form.unit), len(form.row_low)
    spins, row_room = _padded(min(2 * size, MOST_SPINS)), _padded(rows)
    offers = 2 * max(size, spins)
    return Spins(
        counts=np.zeros(3, np.int64),
        position=np.empty(spins, np.int64),
        change=np.empty(spins),
        gain=np.empty(spins),
        curvature=np.empty(spins),
        stiffness=np.empty(spins),
        field=np.empty(spins, np.float32),
        effects=np.empty((spins, spins + row_room), np.float32),
        row=np.empty(rows, np.int64),
        penalty=np.empty(rows),
        pushes=np.empty((rows, spins), np.float32),
        room_below=np.empty(row_room, np.float32),
        room_above=np.empty(row_room, np.float32),
        offer_change=np.empty(offers),
        offer_score=np.empty(offers),
        scratch=np.empty(offers),
        row_effects=np.empty((rows, spins)),
    )


def _padded(count: int) -> int:
    return -(-count // LANES) * LANES


@inlined
def stride(spins: Spins) -> int:
    return spins.counts[WIDTH] + -(-spins.counts[ROWS] // LANES) * LANES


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
            curvature = _curvature(form, slot >> 1) * changes[slot] ** 2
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
        spins.curvature[count] = _curvature(form, i) * change * change + 2 * shared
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
def _curvature(form: Form, i: int) -> float:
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


@routine
def couple(form: Form, portfolio: Portfolio, spins: Spins, prices: np.ndarray) -> float:
    """Build the forces on the chosen spins. Returns the longest time step that is stable."""
    count, width = spins.counts[SPINS], spins.counts[WIDTH]
    _find_live_rows(form, portfolio, spins, prices)
    rows, length = spins.counts[ROWS], stride(spins)
    inverse, scaled = spins.scratch, spins.scratch[width:]
    for k in range(count):
        inverse[k] = 2.0 / spins.stiffness[k]
        scaled[k] = inverse[k] * form.scale[spins.position[k]] * spins.change[k]
        spins.field[k] = inverse[k] * (spins.gain[k] + 0.5 * spins.curvature[k])
    for k in range(count, width):
        spins.field[k] = -1.0  # padding rests against its wall
    for j in range(count):
        for k in range(length):
            spins.effects[j, k] = 0.0

    start = 0
    for period in range(len(form.names_row)):
        first, end = period * form.assets, start
        while end < count and spins.position[end] < first + form.assets:
            end += 1
        position, factors = spins.position[start:], scaled[start:]
        for j in range(start, end):
            covariances = form.covs[form.cov_of[period], spins.position[j] - first]
            effects = spins.effects[j][start:]
            own = form.scale[spins.position[j]] * spins.change[j]
            for k in range(end - start):
                effects[k] = own * factors[k] * covariances[np.uint64(position[k] - first)]
        start = end
    for j in range(count):
        i, effects = spins.position[j], spins.effects[j]
        if form.impact[i] > 0 or len(form.names_row) > 1:
            for k in range(count):
                if spins.position[k] == i or abs(spins.position[k] - i) == form.assets:
                    effects[k] = inverse[k] * _cost_coupling(form, portfolio.units, spins, j, k)
            effects[j] = inverse[j] * spins.curvature[j]
        for live in range(rows):
            effects[width + live] = spins.row_effects[spins.row[live], j]
    for live in range(rows):
        row_effects, pushes = spins.row_effects[spins.row[live]], spins.pushes[live]
        for k in range(width):
            pushes[k] = inverse[k] * spins.penalty[live] * row_effects[k] if k < count else 0.0
    return min(1.0, _STABLE / np.sqrt(1.0 + _fastest_mode(spins)))


@inlined
def _cost_coupling(form: Form, units: np.ndarray, spins: Spins, j: int, k: int) -> float:
    """Hⱼₖ for two moves of one asset. In neighbouring periods they share a trade."""
    early, late = min(j, k), max(j, k)
    before, after = spins.position[early], spins.position[late]
    first, second = spins.change[early], spins.change[late]
    if before == after:
        return _curvature(form, before) * first * second
    trade = units[after] - units[before]
    together = trade_cost(form, after, trade + second - first) + trade_cost(form, after, trade)
    return (
        together - trade_cost(form, after, trade + second) - trade_cost(form, after, trade - first)
    )


@routine
def _find_live_rows(form: Form, portfolio: Portfolio, spins: Spins, prices: np.ndarray) -> None:
    """Keep the rows that these moves can break, and set their penalties and the stiffnesses."""
    count, row_effects = spins.counts[SPINS], spins.row_effects
    for row in range(len(prices)):
        for k in range(count):
            row_effects[row, k] = 0.0
    nets = spins.scratch
    for k in range(count):
        i, change = spins.position[k], spins.change[k]
        for entry in range(form.entry_start[i], form.entry_start[i + 1]):
            row_effects[form.entry_row[entry], k] = form.entry_weight[entry] * change
        names_row = form.names_row[i // form.assets]
        if names_row >= 0:
            row_effects[names_row, k] = names_added(portfolio.units[i], change)
        nets[k] = spins.gain[k]
    for row in range(len(prices)):
        add_scaled(nets, -prices[row], row_effects[row], count)
    # Riskless moves have no curvature, so every spin borrows a little from the gains at stake.
    at_stake = 0.0
    for k in range(count):
        at_stake += abs(nets[k]) + 1e-3 * (spins.curvature[k] + abs(spins.gain[k]))
    floor = _BORROWED * at_stake / count if at_stake > 0 else 1.0
    softness = spins.scratch  # the stiffness without the rows
    for k in range(count):
        spins.stiffness[k] = softness[k] = spins.curvature[k] + floor

    live = 0
    for row in range(len(prices)):
        effects = row_effects[row]
        rise = fall = squares = soft = 0.0
        for k in range(count):
            rise += max(effects[k], 0.0)
            fall += min(effects[k], 0.0)
            squares += effects[k] * effects[k]
            soft += softness[k] if effects[k] != 0 else 0.0
        below = form.row_low[row] - portfolio.activity[row]
        above = form.row_high[row] - portfolio.activity[row]
        if squares == 0 or (below <= fall and rise <= above):
            if below < 0 < above:
                prices[row] = 0.0
            continue
        penalty = _PENALTY * soft / squares
        spins.row[live], spins.penalty[live] = row, penalty
        spins.room_below[live], spins.room_above[live] = below, above
        for k in range(count):
            spins.stiffness[k] += penalty * effects[k] * effects[k]
        live += 1
    spins.counts[ROWS] = live


@routine
def _fastest_mode(spins: Spins) -> float:
    """The largest eigenvalue of (H + BᵀρB)/D, by power iteration from the market's direction."""
    count = spins.counts[SPINS]
    vector, image = spins.offer_score, spins.offer_change
    for k in range(count):
        vector[k] = np.sign(spins.change[k]) / np.sqrt(spins.stiffness[k] * count)
    value = 0.0
    for _ in range(3):
        for k in range(count):
            image[k] = 0.0
        for k in range(count):
            add_scaled(image, 0.5 * vector[k], spins.effects[k], count)
        for live in range(spins.counts[ROWS]):
            load = dot(spins.row_effects[spins.row[live]], vector, count)
            add_scaled(image, 0.5 * load, spins.pushes[live], count)
        value = 1e-300
        for k in range(count):
            value += spins.stiffness[k] * image[k] * image[k]
        value = np.sqrt(value)
        for k in range(count):
            vector[k] = image[k] / value
    return value
