"""Tabu search over pairs of smallest moves, within one period.

At a high risk aversion no single move gains, since only a hedged pair does. Each step takes the
best pair that meets the limits, even at a loss, and then forbids undoing it for a few steps.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined, kernel
from sbdash.solver.miqp.domains import HIGH, LOW, nearest_values, next_value
from sbdash.solver.miqp.portfolio import (
    Portfolio,
    broken_rows,
    entries_of,
    gain_of,
    move,
    new_portfolio,
    row_effect,
    violation,
)
from sbdash.solver.miqp.risk import submatrix
from sbdash.solver.miqp.structure import MIQP
from sbdash.solver.sb.moves import Scope
from sbdash.solver.sb.repair import new_scratch, repair
from sbdash.solver.vectors import copy, single, uniform

_MOST_POSITIONS = 63
# Short tenures search best but can cycle, so their range is drawn anew every so many steps.
_SHORTEST_TENURE, _TENURE_RANGE, _SPELL = 2, (4, 11), 256
_ROOM = 1e-5  # for float32's rounding; the rows are checked again in float64
_BARRED = -1e30


class Moves(NamedTuple):
    """Moves 2k + 2 and 2k + 3 take the k-th position down and up. Move 0 is no move."""

    position: np.ndarray
    change: np.ndarray
    gain: np.ndarray
    coupling: np.ndarray  # Q, between the moves' positions
    effects: np.ndarray  # row by move
    reach: np.ndarray  # by row: the largest effect seen
    free_at: np.ndarray  # the step from which a move is allowed again
    totals: np.ndarray
    near: np.ndarray  # the rows that a pair could break
    scale: float  # of the utility, so that float32 holds it
    best: np.ndarray


def start_of(
    miqp: MIQP, units: np.ndarray, relaxed: np.ndarray, period: int, rng: np.random.Generator
) -> np.ndarray:
    """These units; but if the period holds nothing, with the relaxation's there, rounded at random.

    Holding nothing beats every small portfolio, so a search from there keeps falling back to it. A
    hedge that gains needs most of its names at once.
    """
    span, start = slice(period * miqp.assets, (period + 1) * miqp.assets), units.copy()
    if units[span].any():
        return units
    start[span] = relaxed[span] + rng.uniform(-0.5, 0.5, miqp.assets) * (relaxed[span] != 0)
    portfolio, never = (
        new_portfolio(miqp, nearest_values(miqp.domains, start)),
        np.zeros(len(units), bool),
    )
    scope = Scope(span.start, span.stop, np.inf, never, never[:1])
    repair(miqp, portfolio, np.zeros(len(miqp.rows.low)), scope, new_scratch(miqp))
    return units if broken_rows(miqp, portfolio).any() else portfolio.units


def pair_tabu(
    miqp: MIQP, units: np.ndarray, period: int, patience: int, stream: np.ndarray, stop: np.ndarray
) -> np.ndarray:
    """The best units seen, until `patience` steps in a row have not bettered them."""
    portfolio = new_portfolio(miqp, units)
    span = slice(period * miqp.assets, (period + 1) * miqp.assets)
    appeal = portfolio.gradient[span] / np.sqrt(miqp.diagonal[span] + 1e-300)
    appeal = np.where(miqp.domains[span, 0, LOW] < 0, np.abs(appeal), appeal)
    order = np.lexsort((-appeal, units[span] == 0))
    positions = span.start + np.sort(order[:_MOST_POSITIONS])
    count, rows = 2 * len(positions) + 2, len(miqp.rows.low)
    scale = 1 / (np.abs(miqp.reward[positions]) + miqp.diagonal[positions] + 1e-300).max()
    coupling = np.zeros((count, count), np.float32)
    coupling[2:, 2:] = (scale * submatrix(miqp.risk, positions)).repeat(2, axis=0).repeat(2, axis=1)
    change, gain, totals = np.zeros((3, count), np.float32)
    moves = Moves(
        position=np.concatenate([[-1, -1], positions.repeat(2)]),
        change=change,
        gain=gain,
        coupling=coupling,
        effects=np.zeros((rows, count), np.float32),
        reach=np.zeros(rows),
        free_at=np.zeros(count, np.int64),
        totals=totals,
        near=np.empty(rows, np.int64),
        scale=float(scale),
        best=units.copy(),
    )
    _search(miqp, portfolio, moves, np.zeros(count), patience, stream, stop)
    return moves.best


@kernel
def _search(
    miqp: MIQP,
    portfolio: Portfolio,
    moves: Moves,
    changes: np.ndarray,
    patience: int,
    stream: np.ndarray,
    stop: np.ndarray,
) -> None:
    count, best, step, last_gain = len(changes), portfolio.utility[0], 0, 0
    for k in range(2, count):
        _describe(miqp, portfolio, moves, changes, k)
    first = moves.position[2] - moves.position[2] % miqp.assets
    spread = 0.0
    while step - last_gain < patience and step < 10 * patience and not stop[0]:
        if step % _SPELL == 0:
            spread = _TENURE_RANGE[0] + (_TENURE_RANGE[1] - _TENURE_RANGE[0]) * uniform(stream)
        step += 1
        moves.gain[1] = _BARRED
        for k in range(2, count):
            moves.gain[k] = _BARRED
            if changes[k] != 0 and moves.free_at[k] <= step:
                moves.gain[k] = moves.scale * gain_of(
                    miqp, portfolio, moves.position[k], changes[k]
                )
        for k in _best_pair(miqp, portfolio, moves):
            if k > 0:
                move(miqp, portfolio, moves.position[k], changes[k])
                moves.free_at[k ^ 1] = step + _SHORTEST_TENURE + int(spread * uniform(stream))
                for again in (k, k ^ 1):
                    _describe(miqp, portfolio, moves, changes, again)
        if portfolio.utility[0] > best + miqp.resolution and violation(miqp, portfolio) == 0:
            best, last_gain = portfolio.utility[0], step
            copy(moves.best[first:], portfolio.units[first:], miqp.assets)


@inlined
def _describe(miqp: MIQP, portfolio: Portfolio, moves: Moves, changes: np.ndarray, k: int) -> None:
    i, units = moves.position[k], portfolio.units
    change = next_value(miqp.domains, i, units[i], HIGH if k & 1 else LOW) - units[i]
    moves.change[k] = changes[k] = change if abs(change) < np.inf else 0.0
    for adding in range(2):
        for entry in range(entries_of(miqp, i)):
            row, effect = row_effect(miqp, units, i, changes[k], entry)
            moves.effects[row, k] = moves.effects[row, k] + effect if adding else 0.0
            moves.reach[row] = max(moves.reach[row], abs(moves.effects[row, k]))


@inlined
def _best_pair(miqp: MIQP, portfolio: Portfolio, moves: Moves) -> tuple[int, int]:
    rows, activity, totals, near = miqp.rows, portfolio.activity, moves.totals, 0
    for row in range(len(activity)):
        room = min(rows.high[row] - activity[row], activity[row] - rows.low[row])
        moves.near[near] = row
        near += room < 2 * moves.reach[row]
    best, first, second, barred = single(0.1 * _BARRED), 0, 0, single(_BARRED)
    for a in range(2, len(totals)):
        if moves.gain[a] == barred:
            continue
        # Each pass is a plain loop that vectorises, and most end with no better pair left.
        own, change, coupling = moves.gain[a], moves.change[a], moves.coupling[a]
        partners, better = a & ~1, 0
        for b in range(partners):
            totals[b] = own + moves.gain[b] - coupling[b] * change * moves.change[b]
            better += totals[b] > best
        for row in moves.near[:near]:
            if not better:
                break
            effects, better = moves.effects[row], 0
            low = single(rows.low[row] - activity[row] - effects[a] - _ROOM)
            high = single(rows.high[row] - activity[row] - effects[a] + _ROOM)
            for b in range(partners):
                totals[b] = totals[b] if (low <= effects[b]) & (effects[b] <= high) else barred
                better += totals[b] > best
        for b in range(partners if better else 0):
            if totals[b] > best:
                best, first, second = totals[b], a, b
    return first, second
