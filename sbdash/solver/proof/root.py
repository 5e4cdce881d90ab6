"""The relaxation of the whole problem, which only ever holds a working set of positions densely."""

from typing import NamedTuple

import numpy as np

from sbdash.solver.form import Form
from sbdash.solver.portfolio import new_portfolio
from sbdash.solver.proof.bound import HIGH, maximise_terms, new_verdict, tighten
from sbdash.solver.proof.core import (
    Reduction,
    chosen_positions,
    costs_link_periods,
    lowest_in,
    reduce,
    terms_of,
    variables_in,
)
from sbdash.solver.proof.relaxation import Node, new_relaxer, relax

_FIRST_ADDED = 32
_LARGEST = 5_000  # variables in a working set: its three matrices then take 600 MB
_PASSES = 30
_SETUP_WORK = 20  # of building a core, by entry of its matrix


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
    core, positions, trades, rows = reduction
    held = estimate.point[positions]
    work[0] -= _SETUP_WORK * len(core.reward) ** 2
    node = Node(
        core.box.copy(),
        np.concatenate([held, (core.ties[:, : len(held)] * held).sum(axis=1)]),
        np.concatenate([estimate.trade_prices[trades], estimate.row_prices[rows]]),
        estimate.name_prices,
    )
    bound = relax(core, new_relaxer(core, work), node, target, _PASSES, precision)
    estimate.point[positions] = node.point[: len(held)]
    estimate.trade_prices[trades] = node.prices[: len(trades)]
    estimate.row_prices[rows] = node.prices[len(trades) :]
    return node, bound


def relax_whole(
    form: Form,
    box: np.ndarray,
    estimate: Estimate,
    target: float,
    work: np.ndarray,
    curve: np.ndarray | None = None,
    *,
    whole: bool = True,
) -> float:
    """Bound every portfolio, and take from `box` the values that cannot beat `target`.

    Positions outside the working set are zero. Those that the prices make worth holding join it.
    `curve` is the bound's d, which need only suit the positions that are open in the box.
    """
    size = len(form.unit)
    curve = np.zeros(size) if curve is None else curve
    estimate.point[:] = estimate.point.clip(lowest_in(box), box[HIGH])
    terms = terms_of(form, np.arange(size), 0, np.zeros(len(form.row_low)), whole=whole)
    terms.curve[:] += curve
    verdict = new_verdict(terms)
    working = estimate.point > 0
    working[: form.assets] |= (form.current != 0) & ((form.fee + form.impact)[: form.assets] > 0)
    positions = np.empty(0, np.int64)
    bound = np.inf
    while True:
        profit, offset = _price(form, estimate, curve, positions)
        if not (np.isfinite(profit).all() and np.isfinite(offset)):
            return bound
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
        if variables_in(form, positions) > _LARGEST:
            break
        reduction = reduce(form, box, positions, estimate.point, curve[positions], whole=whole)
        relax_core(reduction, estimate, -np.inf, work, 1e-4 if whole else 1e-9)
    tighten(terms, box, profit, verdict, latest - target)
    return bound


def _price(
    form: Form, estimate: Estimate, curve: np.ndarray, relaxed: np.ndarray
) -> tuple[np.ndarray, float]:
    """Every position's profit at the estimate, and the part of the bound outside its terms."""
    gradient = new_portfolio(form, estimate.point).gradient + curve * estimate.point
    prices = estimate.row_prices
    owners = np.arange(len(gradient)).repeat(np.diff(form.entry_start))
    charged = np.bincount(owners, prices[form.entry_row] * form.entry_weight, len(gradient))
    profit = gradient - charged
    anchor = form.impact[: form.assets] * form.current
    profit[: form.assets] += anchor
    offset = ((estimate.point * (form.reward - gradient)).sum() - (anchor * form.current).sum()) / 2
    offset += np.maximum(prices * form.row_low, prices * form.row_high).sum()
    if costs_link_periods(form):
        offset += _price_trades(form, estimate, relaxed, profit)
    return profit, float(offset)


def _price_trades(form: Form, estimate: Estimate, relaxed: np.ndarray, profit: np.ndarray) -> float:
    """Charge each trade's price to the positions on either side. Returns the most trades can earn.

    An idle asset takes the price that sets a later profit against the cost of buying one unit.
    """
    idle = np.ones(len(profit), np.bool_)
    idle[relaxed] = False
    earned = 0.0
    for start in range(len(profit) - form.assets, 0, -form.assets):
        period, before = slice(start, start + form.assets), slice(start - form.assets, start)
        fee, impact = form.fee[period], form.impact[period]
        price = estimate.trade_prices[period]
        price = np.where(idle[period], profit[period].clip(0, fee + impact / 2), price)
        price = np.where(impact > 0, price, price.clip(-fee, fee))
        profit[period] -= price
        profit[before] += price
        margin = (np.abs(price) - fee).clip(0)
        size = np.rint(margin / np.where(impact > 0, impact, 1))
        earned += (size * (margin - impact * size / 2)).sum()
    return earned
