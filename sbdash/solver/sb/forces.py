"""Build the forces between a round's spins, and those of the rows on them."""

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.miqp.portfolio import Portfolio, entries_of, row_effect
from sbdash.solver.miqp.risk import entry
from sbdash.solver.miqp.structure import IMPACT, MIQP, charge
from sbdash.solver.sb.moves import curvature_of
from sbdash.solver.sb.spins import ROWS, SPINS, WIDTH, Spins, stride
from sbdash.solver.vectors import add_scaled, dot

_PENALTY = 0.35  # a row's stiffness, beside that of its spins. Much more freezes them.
_LEAST_STIFFNESS = 0.005  # as a share of the mean gain at stake


@routine
def couple(miqp: MIQP, portfolio: Portfolio, spins: Spins, duals: np.ndarray) -> float:
    """Build the forces on the chosen spins. Returns the stiffness of their fastest mode."""
    count, width = spins.counts[SPINS], spins.counts[WIDTH]
    _find_live_rows(miqp, portfolio, spins, duals)
    rows, length = spins.counts[ROWS], stride(spins)
    inverse, scaled = spins.scratch, spins.scratch[width:]
    for k in range(count):
        inverse[k] = 2.0 / spins.stiffness[k]
        scaled[k] = inverse[k] * miqp.risk.scale[spins.position[k]] * spins.change[k]
        spins.field[k] = inverse[k] * (spins.gain[k] + 0.5 * spins.curvature[k])
    for k in range(count, width):
        spins.field[k] = -1.0  # padding rests against its wall
    for j in range(count):
        for k in range(length):
            spins.effects[j, k] = 0.0

    start, risk = 0, miqp.risk
    while start < count:
        period, end = spins.position[start] // miqp.assets, start
        first = period * miqp.assets
        while end < count and spins.position[end] < first + miqp.assets:
            end += 1
        position, factors = spins.position[start:], scaled[start:]
        for j in range(start, end):
            i, effects = spins.position[j], spins.effects[j][start:]
            if risk.factored:
                for k in range(end - start):
                    pair = inverse[start + k] * spins.change[start + k] * spins.change[j]
                    effects[k] = pair * entry(risk, period, i, position[k])
                continue
            covariances = risk.table[risk.model_of[period], i - first]
            own = risk.scale[i] * spins.change[j]
            for k in range(end - start):
                effects[k] = own * factors[k] * covariances[np.uint64(position[k] - first)]
        start = end
    for j in range(count):
        i, effects = spins.position[j], spins.effects[j]
        if miqp.costs[i, IMPACT] > 0 or miqp.linked:
            for k in range(count):
                if spins.position[k] == i or abs(spins.position[k] - i) == miqp.assets:
                    effects[k] = inverse[k] * _cost_coupling(miqp, portfolio.units, spins, j, k)
            effects[j] = inverse[j] * spins.curvature[j]
        for live in range(rows):
            effects[width + live] = spins.row_effects[spins.row[live], j]
    for live in range(rows):
        row_effects, pushes = spins.row_effects[spins.row[live]], spins.pushes[live]
        for k in range(width):
            pushes[k] = inverse[k] * spins.penalty[live] * row_effects[k] if k < count else 0.0
    return fastest_mode(spins)


@inlined
def _cost_coupling(miqp: MIQP, units: np.ndarray, spins: Spins, j: int, k: int) -> float:
    """Hⱼₖ for two moves of one asset. In neighbouring periods they share a trade."""
    early, late = min(j, k), max(j, k)
    before, after = spins.position[early], spins.position[late]
    first, second = spins.change[early], spins.change[late]
    if before == after:
        return curvature_of(miqp, before) * first * second
    trade, curves, costs = units[after] - units[before], miqp.curves, miqp.costs
    together = charge(curves, costs, after, 0.0, trade + second - first) + charge(
        curves, costs, after, 0.0, trade
    )
    alone = charge(curves, costs, after, 0.0, trade + second) + charge(
        curves, costs, after, 0.0, trade - first
    )
    return together - alone


@routine
def _find_live_rows(miqp: MIQP, portfolio: Portfolio, spins: Spins, duals: np.ndarray) -> None:
    """Keep the rows that these moves can break, and set their penalties and the stiffnesses."""
    count, row_effects = spins.counts[SPINS], spins.row_effects
    for row in range(len(duals)):
        for k in range(count):
            row_effects[row, k] = 0.0
    nets = spins.scratch
    for k in range(count):
        i, change = spins.position[k], spins.change[k]
        for entry_number in range(entries_of(miqp, i)):
            row, effect = row_effect(miqp, portfolio.units, i, change, entry_number)
            row_effects[row, k] += effect
        nets[k] = spins.gain[k]
    for row in range(len(duals)):
        add_scaled(nets, -duals[row], row_effects[row], count)
    # Riskless moves have no curvature, so every spin is given a little stiffness.
    at_stake = 0.0
    for k in range(count):
        at_stake += abs(nets[k]) + 1e-3 * (spins.curvature[k] + abs(spins.gain[k]))
    floor = _LEAST_STIFFNESS * at_stake / count if at_stake > 0 else 1.0
    softness = spins.scratch  # the stiffness without the rows
    for k in range(count):
        spins.stiffness[k] = softness[k] = spins.curvature[k] + floor

    live = 0
    for row in range(len(duals)):
        effects = row_effects[row]
        rise = fall = squares = soft = 0.0
        for k in range(count):
            rise += max(effects[k], 0.0)
            fall += min(effects[k], 0.0)
            squares += effects[k] * effects[k]
            soft += softness[k] if effects[k] != 0 else 0.0
        below = miqp.rows.low[row] - portfolio.activity[row]
        above = miqp.rows.high[row] - portfolio.activity[row]
        if squares == 0 or (below <= fall and rise <= above):
            if below < 0 < above:
                duals[row] = 0.0
            continue
        penalty = _PENALTY * soft / squares
        spins.row[live], spins.penalty[live] = row, penalty
        spins.room_below[live], spins.room_above[live] = below, above
        for k in range(count):
            spins.stiffness[k] += penalty * effects[k] * effects[k]
        live += 1
    spins.counts[ROWS] = live


@routine
def fastest_mode(spins: Spins) -> float:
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
