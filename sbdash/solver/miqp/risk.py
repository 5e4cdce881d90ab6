"""Q, which is never built: one block for each period, each Σ scaled by √γ × unit on both sides."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sbdash.model.covariance import Covariance, FactorRisk, RiskModel
from sbdash.solver.jit import inlined, kernel, routine
from sbdash.solver.vectors import dot


class Risk(NamedTuple):
    """The covariances from which Q's entries are read."""

    assets: int  # in a block
    factored: bool
    table: np.ndarray  # by distinct Σ and asset: its row of Σ, or its loadings
    # By distinct Σ and asset, a diagonal that leaves Σ semi-definite when taken away: the specific
    # variances of a factor model; below zero where rounding left Σ indefinite.
    own: np.ndarray
    model_of: np.ndarray  # by period: which Σ
    scale: np.ndarray  # by position


def stacked_risk(models: Sequence[RiskModel], scale: np.ndarray, *, split: bool = False) -> Risk:
    """With `split`, a dense Σ gives up a large diagonal too, for a tighter bound."""
    distinct = list({id(model): model for model in models}.values())
    model_of = np.array([distinct.index(model) for model in models])
    factors = [model for model in distinct if isinstance(model, FactorRisk)]
    own = np.zeros((len(distinct), len(models[0].tickers)))
    for row, model in zip(own, distinct, strict=True):
        if isinstance(model, FactorRisk) or (split and isinstance(model, Covariance)):
            row[:] = model.specific
        elif isinstance(model, Covariance) and model.deficit is not None:
            row[:] = -model.deficit
    if factored := len(factors) == len(distinct):
        table = np.zeros((*own.shape, max(model.loadings.shape[1] for model in factors)))
        for loadings, factor in zip(table, factors, strict=True):
            loadings[:, : factor.loadings.shape[1]] = factor.loadings
    elif len(distinct) == 1:
        table = np.ascontiguousarray(distinct[0].dense())[None]
    else:
        table = np.stack([model.dense() for model in distinct])
    return _risk(factored, table, own, model_of, scale)


def restricted_risk(risk: Risk, positions: np.ndarray) -> Risk:
    """These positions alone, as one dense block."""
    own = safe_diagonal(risk)[positions]
    table = submatrix(risk, positions)[None]
    return _risk(False, table, own[None], np.zeros(1, np.int64), np.ones(len(positions)))


def _risk(
    factored: bool, table: np.ndarray, own: np.ndarray, model_of: np.ndarray, scale: np.ndarray
) -> Risk:
    table.flags.writeable = False  # pandas' are, and numba would compile for each kind
    return Risk(table.shape[1], factored, table, own, model_of, scale)


def safe_diagonal(risk: Risk) -> np.ndarray:
    """A diagonal d for which Q − diag(d) is semi-definite."""
    return risk.own[risk.model_of].ravel() * risk.scale**2


def submatrix(risk: Risk, positions: np.ndarray) -> np.ndarray:
    """These rows and columns of Q. The positions rise."""
    matrix = np.zeros((len(positions), len(positions)))
    _gather(risk, positions, matrix)
    return matrix


@kernel
def _gather(risk: Risk, positions: np.ndarray, matrix: np.ndarray) -> None:
    for j in range(len(positions)):
        period = positions[j] // risk.assets
        for k in range(j, -1, -1):
            if positions[k] < period * risk.assets:
                break
            matrix[j, k] = matrix[k, j] = entry(risk, period, positions[j], positions[k])


@inlined
def entry(risk: Risk, period: int, i: int, j: int) -> float:
    """Qᵢⱼ, for a position i of this period."""
    first, model = period * risk.assets, risk.model_of[period]
    if not first <= j < first + risk.assets:
        return 0.0
    row, column = np.uint64(i - first), np.uint64(j - first)
    if risk.factored:
        value = dot(risk.table[model, row], risk.table[model, column], risk.table.shape[2])
        value += risk.own[model, row] if i == j else 0.0
    else:
        value = risk.table[model, row, column]
    return value * risk.scale[i] * risk.scale[j]


@routine
def subtract_column(risk: Risk, i: int, times: float, target: np.ndarray) -> None:
    """target −= times × Q's column i."""
    period = i // risk.assets
    first = period * risk.assets
    block, scale = target[first:], risk.scale[first:]
    if risk.factored:
        for j in range(risk.assets):
            block[j] -= times * entry(risk, period, i, first + j)
        return
    covariances, pull = risk.table[risk.model_of[period], i - first], risk.scale[i] * times
    for j in range(risk.assets):
        block[j] -= pull * scale[j] * covariances[j]
