"""The relaxation of the whole problem, which only ever holds a working set of positions densely."""

from typing import NamedTuple

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.portfolio import new_portfolio
from sbdash.solver.proof.bound import maximise_terms, new_verdict, tighten
from sbdash.solver.proof.core import (
    Reduction,
    chosen_positions,
    has_linked_fees,
    reduce,
    terms_of,
)
from sbdash.solver.proof.relaxation import Node, new_relaxer, relax

_FIRST_ADDED = 32
_LARGEST = 5_000  # variables in a working set: its three matrices then take 600 MB
_PASSES = 30


class Estimate(NamedTuple):
    """The latest relaxed point and prices, over the whole problem. Any core can start from it."""

    point: np.ndarray
    row_prices: np.ndarray
    trade_prices: np.ndarray  # by the position traded into
    name_prices: np.ndarray
    appeal: np.ndarray  # what holding each position adds, at those prices


def new_estimate(form: Form, units: np.ndarray, row_prices: np.ndarray) -> Estimate:
    names = form.names_row[form.names_row >= 0]
    row_prices = row_prices.copy()
    row_prices[names] = 0
    trade_prices, appeal = np.zeros((2, len(units)))
    return Estimate(units.copy(), row_prices, trade_prices, np.zeros(len(names)), appeal)


def relax_core(
    reduction: Reduction, estimate: Estimate, target: float, work: np.ndarray, precision: float
) -> tuple[Node, float]:
    """Relax a core, starting from the estimate and updating it. Returns the node and its bound."""
    core, positions, rows, trades = reduction
    held = estimate.point[positions]
    node = Node(
        core.box.copy(),
        np.concatenate([held, (core.ties[:, : len(held)] * held).sum(axis=1)]),
        np.concatenate([estimate.row_prices[rows], estimate.trade_prices[trades]]),
        estimate.name_prices,
    )
    bound = relax(core, new_relaxer(core, work), node, target, _PASSES, precision)
    estimate.point[positions] = node.point[: len(held)]
    estimate.row_prices[rows] = node.prices[: len(rows)]
    estimate.trade_prices[trades] = node.prices[len(rows) :]
    return node, bound


def relax_whole(
    form: Form,
    box: np.ndarray,
    estimate: Estimate,
    target: float,
    work: np.ndarray,
    *,
    whole: bool = True,
) -> float:
    """Bound every portfolio, and take from `box` the values that cannot beat `target`.

    Positions outside the working set are zero. Those that the prices make worth holding join it.
    """
    size = len(form.unit)
    terms = terms_of(form, np.arange(size), 0, np.zeros(len(form.row_low)), whole=whole)
    verdict = new_verdict(terms)
    working = estimate.point > 0
    working[: form.assets] |= (form.current != 0) & (form.fee[: form.assets] > 0)
    positions = np.empty(0, np.int64)
    bound = np.inf
    while True:
        profit, offset = _price(form, estimate, positions)
        latest = offset + maximise_terms(terms, box, profit, verdict)
        bound = min(bound, latest)
        if bound <= target:
            return bound
        name_price = np.zeros(len(form.names_row))
        name_price[form.names_row >= 0] = estimate.name_prices
        worth_zero = -terms.fee * np.abs(terms.kink)
        estimate.appeal[:] = verdict.worth_held - worth_zero - name_price.repeat(form.assets)
        appeal = np.where(working, -np.inf, estimate.appeal)
        wanted = max(_FIRST_ADDED, len(positions) // 2)
        if len(positions) and (not (appeal > 0).any() or work[0] <= 0):
            break
        working[np.argsort(-appeal, kind="stable")[:wanted]] = True
        positions = chosen_positions(form, working)
        working[positions] = True
        if len(positions) * (1 + has_linked_fees(form)) > _LARGEST:
            break
        reduction = reduce(form, box, positions, estimate.point, whole=whole)
        relax_core(reduction, estimate, -np.inf, work, 1e-4 if whole else 1e-9)
    tighten(terms, box, profit, verdict, latest - target)
    return bound


def _price(form: Form, estimate: Estimate, relaxed: np.ndarray) -> tuple[np.ndarray, float]:
    """Every position's profit at the estimate, and the part of the bound that is not in its terms."""
    gradient = new_portfolio(form, estimate.point).gradient
    prices = estimate.row_prices
    owners = np.arange(len(gradient)).repeat(np.diff(form.entry_start))
    charged = np.bincount(owners, prices[form.entry_row] * form.entry_weight, len(gradient))
    profit = gradient - charged
    offset = form.constant + (estimate.point * (form.reward - gradient)).sum() / 2
    offset += np.maximum(prices * form.row_low, prices * form.row_high).sum()
    if has_linked_fees(form):
        # fee·|trade| ≥ price·trade for any price within ±fee. An idle asset takes the price that
        # makes buying it no better than waiting.
        idle = np.ones(len(profit), np.bool_)
        idle[relaxed] = False
        for start in range(len(profit) - form.assets, 0, -form.assets):
            period, before = slice(start, start + form.assets), slice(start - form.assets, start)
            price = np.where(idle[period], profit[period], estimate.trade_prices[period])
            price = price.clip(-form.fee[period], form.fee[period])
            profit[period] -= price
            profit[before] += price
    return profit, float(offset)
