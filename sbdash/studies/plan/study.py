"""Solve all the periods together, and the two plans that it is measured against."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InfeasibleError, InputError, NotFoundError
from sbdash.market.dataset import Dataset
from sbdash.messages import Message, note, warning
from sbdash.model.problem import utilities
from sbdash.settings.declarations import DEFAULT_PLAN_IMPACT
from sbdash.settings.field_types import percent
from sbdash.settings.goals import SEARCHED_GOALS
from sbdash.settings.offers import offers
from sbdash.settings.periods import LAST
from sbdash.settings.schema import Settings
from sbdash.studies.objective_display import ObjectiveDisplay
from sbdash.studies.plan.result import AT_ONCE, NO_TRADES, PLAN, SolvedPlan
from sbdash.studies.progress import Progress, no_progress, stage_reporter
from sbdash.studies.rebalance import (
    Decision,
    Need,
    Period,
    caveats,
    inputs_of,
    is_hindsight,
    rebalance,
    statistics_table,
)
from sbdash.studies.rebalance.audit import audit
from sbdash.studies.rebalance.costs import TradingCosts
from sbdash.studies.rebalance.formulation import Formulation
from sbdash.studies.rebalance.trades import trade_lists
from sbdash.studies.setting_warnings import of_settings
from sbdash.wording import plural, some

_PERIODS_PER_YEAR = {"day": 252, "week": 52, "month": 12, "quarter": 4, "year": 1}
_BITS_FOR_STEPS = 5
_SAME = 1e-12  # in utility
_DEAR = 0.005  # of the capital, in fees


def solve_plan(
    dataset: Dataset, settings: Settings, progress: Progress = no_progress
) -> SolvedPlan:
    """Solve all the periods together, beside trading all at once and not trading."""
    progress(0.0, "Estimating returns and risk")
    asked, messages = settings, []
    if settings.quadratic_cost is None:
        settings = settings.changed(quadratic_cost=DEFAULT_PLAN_IMPACT)
        messages.append(_assumed_impact(DEFAULT_PLAN_IMPACT))
    snapshot, account, mandate = inputs_of(dataset, settings, trading=True)
    if settings.taxable or settings.max_gains is not None:
        raise InputError(
            "A plan cannot weigh tax or cap gains: tax lots are for one period. Use Allocate, or "
            "plan without the tax.",
            field="taxable" if settings.taxable else "max_gains",
            remedies=({"taxable": False, "max_gains": None},),
        )
    ceilings.PLAN_POSITIONS.check(len(snapshot.candidates) * settings.periods, field="periods")
    periods = _periods(settings, snapshot.estimates.years)
    if settings.goal in SEARCHED_GOALS:
        # Such a goal describes one portfolio. A plan heads for it, by the γ that picks it.
        free = replace(mandate.without(Need.HOLDINGS), costs=TradingCosts())
        goal = rebalance(snapshot, account, free, checkpoint=stage_reporter(progress, 0, 0.1))
        mandate = replace(mandate, gamma=goal.gamma)
        messages.append(_gamma_used(goal.gamma))

    checkpoint = stage_reporter(progress, 0.1, 0.8, ObjectiveDisplay.of_utility(settings))
    decision = rebalance(snapshot, account, mandate, periods=periods, checkpoint=checkpoint)
    formulation, book, path = decision.formulation, decision.book, decision.shares
    whole = Period(sum(each.length for each in periods), sum(each.reward for each in periods))
    try:
        checkpoint = stage_reporter(progress, 0.8)
        at_once = rebalance(
            snapshot, account, mandate, periods=[whole], checkpoint=checkpoint
        ).shares
    except (InfeasibleError, NotFoundError):
        at_once = path[0]
    paths = {
        name: np.broadcast_to(shares, path.shape)
        for name, shares in ((PLAN, path), (AT_ONCE, at_once), (NO_TRADES, book.shares))
    }
    utility = pd.DataFrame({name: _utility_so_far(formulation, p) for name, p in paths.items()})
    allowed = [
        name for name in (NO_TRADES, AT_ONCE) if not audit(book, formulation.limits, paths[name])
    ]
    if NO_TRADES not in allowed:
        text = f"Today's holdings break the limits, which “{NO_TRADES}” does not have to meet."
        messages.append(note("holdings-break-limits", text))
    # Each of those is a plan too, so a search that stopped short of one gives way to it.
    best = utility.iloc[-1][[PLAN, *allowed]].idxmax()
    trades = decision.trades
    if not decision.proven and (utility[best] - utility[PLAN]).iloc[-1] > _SAME:
        path, utility[PLAN], trades = (
            paths[best],
            utility[best],
            trade_lists(book, paths[best], 0.0),
        )
        text = (
            f"The search over all periods found nothing as good as “{best}”, so that is the plan."
        )
        messages.append(note("plan-gave-way", text))
    weights = np.vstack([book.shares, path]) * book.prices / book.capital
    table = pd.DataFrame(weights, columns=book.tickers).rename_axis(index="period", columns=None)
    cash = [trades[0].cash_before, *(each.cash_left for each in trades)]
    figures = _figures(formulation, weights, cash)
    return SolvedPlan(
        settings=asked,
        messages=(
            *messages,
            *_warnings(decision, figures),
            *caveats.of_decision(decision),
            *of_settings(asked, "plan", dataset),
        ),
        formulation=formulation,
        is_hindsight=is_hindsight(dataset, snapshot),
        weights=table.loc[:, table.any()],
        trades=trades,
        figures=figures,
        utility=utility.rename_axis("period"),
        report=decision.report,
        optimality=decision.optimality._replace(value=float(utility[PLAN].iloc[-1])),
    )


def _periods(settings: Settings, years: float) -> list[Period]:
    """Each earns its share of μ, which may fade, and bears its share of Σ."""
    count, length = settings.periods, 1 / _PERIODS_PER_YEAR[settings.every] / years
    due = count if settings.limits_by == LAST else int(settings.limits_by)
    if due > count:
        raise InputError(
            f"The limits cannot wait for period {due} in a plan of {count}. Name an earlier "
            "period, or plan more.",
            field="limits_by",
            remedies=({"limits_by": LAST},),
        )
    fading = 0.5 ** (np.arange(count) / (settings.half_life or np.inf))
    return [
        Period(length, length * fade, is_due=number >= due, is_last=number == count)
        for number, fade in enumerate(fading.tolist(), start=1)
    ]


def _utility_so_far(formulation: Formulation, path: np.ndarray) -> np.ndarray:
    return np.cumsum([0.0, *utilities(formulation.problems, formulation.grid.units(path))])


def _figures(formulation: Formulation, weights: np.ndarray, cash: list[float]) -> pd.DataFrame:
    rows = dict(enumerate(map(formulation.statistics, weights)))
    known = statistics_table(rows, "period").drop(columns="utility")
    return known.assign(
        invested=weights.sum(axis=1),
        gross=np.abs(weights).sum(axis=1),
        cash=np.array(cash) / formulation.book.capital,
    )


def _assumed_impact(impact: float) -> Message:
    return note(
        "assumed-impact",
        f"No quadratic cost is set, so the plan assumes {impact:g}: a trade of 1% of the capital "
        f"costs {impact:g}% of its amount.",
    )


def _gamma_used(gamma: float) -> Message:
    return note(
        "plan-gamma",
        f"The plan maximises utility at γ = {gamma:.3g}, which would give the goal's portfolio if "
        "trading were free. Its proof is of that utility.",
    )


def _warnings(decision: Decision, figures: pd.DataFrame) -> Iterator[Message]:
    formulation, settings = decision.formulation, decision.formulation.mandate.settings
    due = next(at for at, period in enumerate(formulation.periods) if period.is_due)
    fees = sum(each.fees for each in decision.trades[: due + 1]) / decision.book.capital
    forced = [limit for limit in formulation.broken_now() if limit.source.setting != "sizing"]
    forced = [limit for limit in forced if not limit.source.automatic]
    if forced and fees > _DEAR and due + 1 < settings.periods:
        yield warning(
            "dear-forced-sale",
            f"Trading costs take {fees:.1%} of the account by period {due + 1}, when these limits "
            f"must hold: {'; '.join(map(str, forced[:3]))}. Slices would cost less.",
            *offers([{"limits_by": LAST}]),
        )
    if settings.bits == 1 and settings.applies("bits"):
        text = "With one bit a position is all or nothing, so the plan cannot build it in steps."
        yield warning("one-bit-plan", text, *offers([{"bits": _BITS_FOR_STEPS}]))
    target = settings.target_volatility if settings.goal == "target-risk" else None
    if target is not None and (above := figures["volatility"].iloc[1:] > target).any():
        periods = above.index[above].tolist()
        yield warning(
            "plan-above-target",
            f"The volatility is above the target of {percent(target)} in "
            f"period{plural(len(periods))} {some(periods)}. A plan only heads for the target; "
            "Allocate never passes it.",
        )
