"""The dense problem that is left when most positions are held still.

Its variables v are the chosen positions, then one slack for each row, and one for each trade
between periods that pays a fee. They are tied by Ev = 0, so that every limit is a variable's range.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.form import Form, dense_rows
from sbdash.solver.jit import kernel
from sbdash.solver.portfolio import coupling, new_portfolio
from sbdash.solver.proof.bound import HIGH, LOW, MAY_BE_ZERO, Terms
from sbdash.solver.vectors import add_scaled

# The ties are enforced by an augmented Lagrangian this much stiffer than the utility.
_STIFFNESS = 1e3


class Core(NamedTuple):
    terms: Terms
    risk: np.ndarray  # R
    reward: np.ndarray
    constant: float
    ties: np.ndarray  # E
    penalty: np.ndarray  # ρ, by tie
    hessian: np.ndarray  # R + EᵀρE
    weight: np.ndarray  # Qᵢᵢ, or what stands in for it if the asset is riskless
    box: np.ndarray


class Reduction(NamedTuple):
    """A core, and where its parts stand in the whole problem."""

    core: Core
    positions: np.ndarray
    rows: np.ndarray  # its first ties
    trades: np.ndarray  # its other ties, each by the position traded into


def whole_box(form: Form) -> np.ndarray:
    return np.array([~form.forced, form.least, form.most], dtype=float)


def lowest_in(box: np.ndarray) -> np.ndarray:
    return np.where(box[MAY_BE_ZERO] > 0, 0.0, box[LOW])


def is_open(box: np.ndarray) -> np.ndarray:
    """Which positions still have more than one value."""
    return box[HIGH] - box[LOW] + box[MAY_BE_ZERO] > 0


def has_linked_fees(form: Form) -> bool:
    return bool(form.fee[form.assets :].any())


def chosen_positions(form: Form, wanted: np.ndarray) -> np.ndarray:
    """The wanted positions; where fees link the periods, with all the others of their assets."""
    if has_linked_fees(form):
        wanted = np.tile(wanted.reshape(-1, form.assets).any(axis=0), len(form.names_row))
    return wanted.nonzero()[0]


def terms_of(
    form: Form, positions: np.ndarray, slacks: int, held_elsewhere: np.ndarray, *, whole: bool
) -> Terms:
    """Terms with d = 0. `held_elsewhere` is the rows' activity outside these positions."""
    count = len(positions)
    curve, fee, kink = np.zeros((3, count + slacks))
    first_period = positions[: positions.searchsorted(form.assets)]
    fee[: len(first_period)] = form.fee[first_period]
    kink[: len(first_period)] = form.current[first_period]
    periods = (form.names_row >= 0).nonzero()[0]
    rows = form.names_row[periods]
    span = positions.searchsorted((periods[:, None] + (0, 1)) * form.assets)
    limit = np.empty((len(rows), 2))
    limit[:, 0], limit[:, 1] = form.row_low[rows], form.row_high[rows]
    return Terms(count if whole else 0, curve, fee, kink, span, limit - held_elsewhere[rows, None])


def quadratic_of(form: Form, positions: np.ndarray) -> np.ndarray:
    """These rows and columns of Q."""
    matrix = np.zeros((len(positions), len(positions)))
    _gather(form, positions, matrix)
    return matrix


def reduce(
    form: Form,
    box: np.ndarray,
    positions: np.ndarray,
    elsewhere: np.ndarray,
    curve: np.ndarray | None = None,
    *,
    whole: bool = True,
) -> Reduction:
    """The core of these positions, with the others at their values in `elsewhere`."""
    count = len(positions)
    outside = elsewhere.copy()
    outside[positions] = 0
    rest = new_portfolio(form, outside)
    weights = dense_rows(form, positions)
    rows = weights.any(axis=1).nonzero()[0]
    later = positions[positions.searchsorted(form.assets) :]
    trades = later[form.fee[later] > 0]
    slacks = len(rows) + len(trades)

    terms = terms_of(form, positions, slacks, rest.activity, whole=whole)
    terms.fee[count + len(rows) :] = form.fee[trades]
    ties = np.eye(slacks, count + slacks, count) * -1.0
    ties[: len(rows), :count] = weights[rows]
    core_box = np.zeros((3, count + slacks))
    core_box[:, :count] = box[:, positions]
    core_box[LOW, count : count + len(rows)] = (form.row_low - rest.activity)[rows]
    core_box[HIGH, count : count + len(rows)] = (form.row_high - rest.activity)[rows]
    if len(trades):
        trade_ties = np.arange(len(rows), slacks)
        ties[trade_ties, positions.searchsorted(trades)] = 1
        ties[trade_ties, positions.searchsorted(trades - form.assets)] = -1
        core_box[LOW, count + trade_ties] = -form.most[trades - form.assets]
        core_box[HIGH, count + trade_ties] = form.most[trades]

    risk = quadratic_of(form, positions)
    if curve is not None:
        terms.curve[:count] = curve
        risk.flat[:: count + 1] -= curve
    reward = np.zeros(count + slacks)
    reward[:count] = rest.gradient[positions]
    slope = (np.abs(reward[:count]) + form.fee[positions]) / np.maximum(form.most[positions], 1)
    weight = form.diagonal[positions] + 1e-2 * slope
    weight = weight + 1e-6 * (weight.max(initial=0) or 1.0)
    squares = ties[:, :count] ** 2
    penalty = _STIFFNESS * ((squares > 0) * weight).sum(axis=1) / squares.sum(axis=1)
    hessian = np.zeros((count + slacks, count + slacks))
    hessian[:count, :count] = risk
    _add_penalties(hessian, ties, penalty)
    # `rest` paid the fees of selling the chosen positions, which the terms now account for.
    constant = float(rest.utility[0] + (terms.fee * np.abs(terms.kink)).sum())
    core = Core(terms, risk, reward, constant, ties, penalty, hessian, weight, core_box)
    return Reduction(core, positions, rows, trades)


@kernel
def _gather(form: Form, positions: np.ndarray, matrix: np.ndarray) -> None:
    for j in range(len(positions)):
        for k in range(j + 1):
            matrix[j, k] = matrix[k, j] = coupling(form, positions[j], positions[k])


@kernel
def _add_penalties(hessian: np.ndarray, ties: np.ndarray, penalty: np.ndarray) -> None:
    for tie in range(len(ties)):
        for i in range(len(hessian)):
            if ties[tie, i] != 0:
                add_scaled(hessian[i], penalty[tie] * ties[tie, i], ties[tie], len(hessian))
