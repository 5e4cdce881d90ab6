"""The dense problem that is left when most positions are held still.

Its variables v are the chosen positions, then their trades between periods if those cost anything,
then one slack for each row. They are tied by Ev = 0, so that every limit is a variable's range and
every cost belongs to one variable.
"""

from typing import NamedTuple

import numpy as np

from sbdash.solver.form import Form, dense_rows
from sbdash.solver.jit import kernel
from sbdash.solver.portfolio import broken_rows, new_portfolio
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
    trades: np.ndarray  # its first ties, each by the position traded into
    rows: np.ndarray  # its other ties


def whole_box(form: Form) -> np.ndarray:
    return np.array([~form.forced, form.least, form.most], dtype=float)


def lowest_in(box: np.ndarray) -> np.ndarray:
    return np.where(box[MAY_BE_ZERO] > 0, 0.0, box[LOW])


def is_open(box: np.ndarray) -> np.ndarray:
    """Which positions still have more than one value."""
    return box[HIGH] - box[LOW] + box[MAY_BE_ZERO] > 0


def costs_link_periods(form: Form) -> bool:
    return bool(form.fee[form.assets :].any() or form.impact[form.assets :].any())


def chosen_positions(form: Form, wanted: np.ndarray) -> np.ndarray:
    """The wanted positions; where costs link the periods, with all the others of their assets."""
    if costs_link_periods(form):
        wanted = np.tile(wanted.reshape(-1, form.assets).any(axis=0), len(form.names_row))
    return wanted.nonzero()[0]


def variables_in(form: Form, positions: np.ndarray) -> int:
    """About how many variables their core would have."""
    return len(positions) * (2 if costs_link_periods(form) else 1)


def terms_of(
    form: Form, positions: np.ndarray, slacks: int, held_elsewhere: np.ndarray, *, whole: bool
) -> Terms:
    """The first period's costs, and none of the risk yet.

    Of ½·impact·(w − kink)² they hold ½·impact·w², and the caller adds the rest. `held_elsewhere`
    is the rows' activity outside these positions.
    """
    count = len(positions)
    curve, fee, kink = np.zeros((3, count + slacks))
    first_period = positions[: positions.searchsorted(form.assets)]
    fee[: len(first_period)] = form.fee[first_period]
    curve[: len(first_period)] = form.impact[first_period]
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
    curve: np.ndarray,
    *,
    whole: bool = True,
) -> Reduction:
    """The core of these positions, with the others at their values in `elsewhere`."""
    count = len(positions)
    outside = elsewhere.copy()
    outside[positions] = 0
    rest = new_portfolio(form, outside)
    weights = dense_rows(form, positions)
    rows = np.flatnonzero(weights.any(axis=1))
    later = positions[positions.searchsorted(form.assets) :]
    trades = later[form.fee[later] + form.impact[later] > 0]
    slacks, first_row = len(trades) + len(rows), count + len(trades)

    terms = terms_of(form, positions, slacks, rest.activity, whole=whole)
    reward = terms.curve * terms.kink
    reward[:count] += rest.gradient[positions]
    ties = -np.eye(slacks, count + slacks, count)
    ties[len(trades) :, :count] = weights[rows]
    core_box = np.zeros((3, count + slacks))
    core_box[:, :count] = box[:, positions]
    core_box[LOW, first_row:] = (form.row_low - rest.activity)[rows]
    core_box[HIGH, first_row:] = (form.row_high - rest.activity)[rows]
    if len(trades):
        # Trades are whole too. So the first unit pays all its impact, however thinly it is spread.
        terms, traded = terms._replace(whole=first_row), slice(count, first_row)
        terms.fee[traded], terms.curve[traded] = form.fee[trades], form.impact[trades]
        ties[np.arange(len(trades)), positions.searchsorted(trades)] = 1
        ties[np.arange(len(trades)), positions.searchsorted(trades - form.assets)] = -1
        core_box[LOW, traded] = -form.most[trades - form.assets]
        core_box[HIGH, traded] = form.most[trades]

    risk = quadratic_of(form, positions)
    terms.curve[:count] += curve
    risk.flat[:: count + 1] -= curve
    slope = (np.abs(reward[:count]) + form.fee[positions]) / np.maximum(form.most[positions], 1)
    weight = form.diagonal[positions] + form.impact[positions] + 1e-2 * slope
    weight = weight + 1e-6 * (weight.max(initial=0) or 1.0)
    squares = ties[:, :count] ** 2
    penalty = _STIFFNESS * ((squares > 0) * weight).sum(axis=1) / squares.sum(axis=1)
    hessian = np.zeros((count + slacks, count + slacks))
    hessian[:count, :count] = risk
    _add_penalties(hessian, ties, penalty)
    # `rest` paid the fees of selling the chosen positions, which the terms now account for.
    constant = float(rest.utility[0] + (terms.fee * np.abs(terms.kink)).sum())
    beyond_reach = np.ones(len(form.row_low), np.bool_)
    beyond_reach[rows] = beyond_reach[form.names_row[form.names_row >= 0]] = False
    if (broken_rows(form, rest) & beyond_reach).any():
        constant = -np.inf
    core = Core(terms, risk, reward, constant, ties, penalty, hessian, weight, core_box)
    return Reduction(core, positions, trades, rows)


@kernel
def _gather(form: Form, positions: np.ndarray, matrix: np.ndarray) -> None:
    for j in range(len(positions)):
        period, asset = divmod(positions[j], form.assets)
        covariances, first = form.covs[form.cov_of[period], asset], period * form.assets
        for k in range(j, -1, -1):
            if positions[k] < first:
                break
            scale = form.scale[positions[j]] * form.scale[positions[k]]
            matrix[j, k] = matrix[k, j] = scale * covariances[positions[k] - first]


@kernel
def _add_penalties(hessian: np.ndarray, ties: np.ndarray, penalty: np.ndarray) -> None:
    for tie in range(len(ties)):
        for i in range(len(hessian)):
            if ties[tie, i] != 0:
                add_scaled(hessian[i], penalty[tie] * ties[tie, i], ties[tie], len(hessian))
