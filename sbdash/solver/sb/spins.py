"""One round's one-bit problem: which of these moves should be made together?

Spin k stands for changing one position by dₖ. With z in {0, 1}, the round maximises hᵀz − ½·zᵀHz,
where H = Q∘ddᵀ and hₖ is the move's exact gain plus Hₖₖ/2. B holds each move's effect on the rows.
Everything is divided by each spin's stiffness D, so that float32 serves at any scale.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.jit import inlined
from sbdash.solver.miqp.structure import FEATURES, MIQP

MOST_SPINS, MOST_IN_THE_FORK = 128, 1_000
LANES = 16  # arrays are padded to whole vector registers
SPINS, ROWS, WIDTH = range(3)  # the entries of `Spins.counts`


class Spins(NamedTuple):
    """The moves of one round, and the forces between them."""

    counts: np.ndarray  # the spins, the rows that they can break, and the spins with padding
    position: np.ndarray
    change: np.ndarray
    gain: np.ndarray
    curvature: np.ndarray  # Hₖₖ
    stiffness: np.ndarray  # D
    field: np.ndarray  # 2h/D
    # By spin: what its z takes from every spin's force (2H/D), then from every row's room (B).
    effects: np.ndarray
    row: np.ndarray  # each live row's index in the MIQP
    penalty: np.ndarray  # ρ
    pushes: np.ndarray  # row by spin: 2ρB/D
    room_below: np.ndarray  # Bz must lie between these two
    room_above: np.ndarray
    # Scratch for the moves that compete for a spin.
    offer_change: np.ndarray
    offer_score: np.ndarray
    scratch: np.ndarray
    row_effects: np.ndarray
    rates: np.ndarray  # one position's, by feature


def new_spins(miqp: MIQP, most: int) -> Spins:
    size, rows = len(miqp.unit), len(miqp.rows.low)
    spins, row_room = _padded(most), _padded(rows)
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
        rates=np.empty((1, FEATURES)),
    )


def _padded(count: int) -> int:
    return -(-count // LANES) * LANES


@inlined
def stride(spins: Spins) -> int:
    """The entries in use in a row of `effects`: the spins' and then the rows', each padded."""
    return spins.counts[WIDTH] + -(-spins.counts[ROWS] // LANES) * LANES
