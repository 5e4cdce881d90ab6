"""For a taxable account: what it costs in tax to get how close to the benchmark or the target."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sbdash.errors import InputError, NotFoundError
from sbdash.market.dataset import Dataset
from sbdash.messages import Remedy, note
from sbdash.settings.goals import RELATIVE_GOALS
from sbdash.settings.schema import Settings
from sbdash.studies.frontier.sweep import sizing_of, solve_each
from sbdash.studies.progress import Progress
from sbdash.studies.rebalance import (
    Decision,
    OneDateResult,
    Optimality,
    caveats,
    inputs_of,
    is_hindsight,
    rebalance,
)
from sbdash.studies.rebalance.audit import failed_audit
from sbdash.studies.rebalance.tax_caveats import of_rules
from sbdash.studies.rebalance.valuation import open_book
from sbdash.studies.setting_warnings import of_settings

# Of the weight at which the untaxed trades just repay their tax. Beyond it, only losses are sold.
_BEYOND = 4
_TOP_WEIGHTS = (4.0, 1000.0)  # the least and the most at which a sweep may end


@dataclass(frozen=True, eq=False, repr=False)
class SolvedTaxFrontier(OneDateResult):
    """Tables run by the rising weight of the tax, from the closest portfolio to the cheapest."""

    measure: str  # the column that says how close: "drift" or "tracking_error"
    # That; tax, short_term_gain, long_term_gain and fees, in money; orders, turnover and proven.
    portfolios: pd.DataFrame
    optimality: dict[float, Optimality]
    weights: pd.DataFrame  # and every ticker that is ever held
    cash: pd.Series
    chosen: Remedy  # the changes with which Allocate gives the portfolio at any weight


def is_taxable(settings: Settings) -> bool:
    """Whether the tax is weighed and there are lots to tax."""
    return settings.taxable and bool(settings.tax_lots)


def refuse_untaxed_target(settings: Settings) -> None:
    """Refuse the frontier of a target, which without tax is a single portfolio."""
    if settings.goal == "target":
        raise InputError(
            "A target has one best portfolio, so its frontier is that of tax against drift. Give "
            "the tax lots and weigh the tax, or choose another goal.",
            field="goal",
            remedies=({"taxable": True},) * bool(settings.tax_lots),
        )


def solve_tax_frontier(
    dataset: Dataset, settings: Settings, progress: Progress
) -> SolvedTaxFrontier:
    """Solve at each weight of the tax, from none upwards."""
    goal = settings.goal if settings.goal in (*RELATIVE_GOALS, "target") else "track"
    chosen = {"goal": goal} | sizing_of(settings)
    swept = settings.changed(**chosen)
    snapshot, account, mandate = inputs_of(dataset, swept.changed(tax_weight=0))
    book, untaxed = open_book(snapshot, account, mandate), rebalance(snapshot, account, mandate)
    cases = {
        weight: (f"Tax × {weight:g}", swept.changed(tax_weight=weight))
        for weight in _tax_weights(untaxed, settings)
    }
    outcomes = {0.0: untaxed} | dict(solve_each(book, cases, progress, (0.05, 1.0), NotFoundError))
    points = {weight: each for weight, each in outcomes.items() if isinstance(each, Decision)}
    measure = "drift" if goal == "target" else "tracking_error"
    index = pd.Index(points, name="tax_weight")
    weights = pd.DataFrame([point.weights for point in points.values()], index)
    as_tracking = note(
        "tracks", "For a taxable account, the frontier is of tracking the benchmark."
    )
    return SolvedTaxFrontier(
        settings=settings,
        messages=(
            *(failed_audit(each.breaches) for each in points.values() if each.breaches),
            *[as_tracking] * (goal != settings.goal),
            *caveats.of_estimates(snapshot, swept),
            *caveats.of_inputs(snapshot, swept),
            *caveats.of_account(book, untaxed.shares[0], swept),
            *of_rules(untaxed),
            *of_settings(settings, "frontier", dataset),
        ),
        formulation=points.get(settings.tax_weight, untaxed).formulation,
        is_hindsight=is_hindsight(dataset, snapshot),
        measure=measure,
        portfolios=pd.DataFrame([_row(point, measure) for point in points.values()], index),
        optimality={weight: point.optimality for weight, point in points.items()},
        weights=weights.loc[:, weights.any()],
        cash=pd.Series([point.cash for point in points.values()], index),
        chosen=chosen,
    )


def _tax_weights(untaxed: Decision, settings: Settings) -> list[float]:
    """Return short numbers, so that one typed into Allocate gives the very same portfolio."""
    formulation, bill = untaxed.formulation, untaxed.trades[0].tax
    gain = untaxed.optimality.value - formulation.problem.utility(formulation.problem.current)
    tax = 0.0 if bill is None else bill.tax / untaxed.book.capital
    top = np.clip(_BEYOND * gain / tax if tax > 0 else 0, *_TOP_WEIGHTS)
    # The first steps save the most tax for the least drift, so they lie closest together.
    sweep = top * np.linspace(0, 1, settings.points)[1:] ** 2
    return sorted({settings.tax_weight, *(float(f"{weight:.2g}") for weight in sweep)} - {0.0})


def _row(point: Decision, measure: str) -> dict[str, float]:
    trades = point.trades[0]
    assert trades.tax is not None
    return {
        measure: getattr(point.statistics, measure),
        "tax": trades.tax.tax,
        "short_term_gain": trades.tax.short_term_gain,
        "long_term_gain": trades.tax.long_term_gain,
        "fees": trades.fees,
        "orders": len(trades.orders),
        "turnover": trades.turnover,
        "proven": point.proven,
    }
