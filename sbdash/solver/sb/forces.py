"""Build the forces between a round's spins, and those of the rows on them."""

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.jit import inlined, routine
from sbdash.solver.portfolio import Portfolio, names_added, trade_cost
from sbdash.solver.sb.moves import curvature_of
from sbdash.solver.sb.spins import ROWS, SPINS, WIDTH, Spins, stride
from sbdash.solver.vectors import add_scaled, dot

_PENALTY = 0.35  # a row's stiffness, beside that of its spins. Much more freezes them.
_BORROWED = 0.005
_STABLE = 1.8  # symplectic Euler holds while dt × the highest frequency is below 2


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
        return curvature_of(form, before) * first * second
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
