"""Solve all the periods together, and the two plans that it is measured against."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import NotFoundError
from sbdash.market.dataset import Dataset
from sbdash.model.problem import Problem, utilities
from sbdash.settings.declarations import DEFAULT_PLAN_IMPACT
from sbdash.settings.goals import SEARCHED_GOALS
from sbdash.settings.schema import Settings
from sbdash.solver.api import plan_with_report, solve_with_report
from sbdash.studies.notes import Note
from sbdash.studies.plan.result import AT_ONCE, NO_TRADES, PLAN, SolvedPlan
from sbdash.studies.progress import Progress, no_progress, stage_reporter
from sbdash.studies.rebalance import (
    TradeList,
    caveats,
    context_at_date,
    current_figures,
    figures_table,
    solve_rebalance,
)
from sbdash.studies.rebalance.infeasibility import conflicts_as_limits
from sbdash.studies.rebalance.sizing import SizedProblem, size
from sbdash.studies.yardstick import Yardstick

_PERIODS_PER_YEAR = {"day": 252, "week": 52, "month": 12, "quarter": 4}
_BITS_FOR_STEPS = 5
_SAME = 1e-12  # in utility
_FRICTIONS = ("cost_bps", "quadratic_cost", "fee", "min_order", "max_turnover", "max_trades")


def solve_plan(
    dataset: Dataset, settings: Settings, progress: Progress = no_progress
) -> SolvedPlan:
    progress(0.0, "Estimating returns and risk")
    asked, notes, gamma = settings, [], None
    if settings.quadratic_cost is None:
        settings = settings.changed(quadratic_cost=DEFAULT_PLAN_IMPACT)
        notes.append(Note("assumed-impact", impact=DEFAULT_PLAN_IMPACT))
    context = context_at_date(dataset, settings, trading=True)
    ceilings.PLAN_POSITIONS.check(len(context.tickers) * settings.periods, field="periods")
    if settings.goal in SEARCHED_GOALS:
        gamma = _gamma_of_goal(dataset, settings, progress)
        notes.append(Note("plan-gamma", gamma=gamma))

    # A period earns this share of μ, and bears this share of Σ.
    length = 1 / _PERIODS_PER_YEAR[settings.every] / context.estimates.years
    fading = 0.5 ** (np.arange(settings.periods) / (settings.half_life or np.inf))

    def held_for(fades: np.ndarray) -> SizedProblem:
        horizon, reward = length * len(fades), length * fades.sum()
        return size(context, settings, gamma=gamma, horizon=horizon, reward=reward)

    periods = [held_for(fade) for fade in fading[:, None]]
    sized, problems = periods[0], [period.problem for period in periods]
    options, current = settings.solver_options(), sized.problem.current
    checkpoint = stage_reporter(progress, 0.1, 0.8, Yardstick.of_utility(settings))
    with conflicts_as_limits(sized):
        report = plan_with_report(problems, options, checkpoint)
    path = report.solution.units.to_numpy()
    try:
        rival = solve_with_report(held_for(fading).problem, options, stage_reporter(progress, 0.8))
        at_once = rival.solution.units.to_numpy()
    except NotFoundError:
        at_once = path[0]
    paths = {
        name: np.broadcast_to(units, path.shape)
        for name, units in ((PLAN, path), (AT_ONCE, at_once), (NO_TRADES, current))
    }
    utility = _utility_so_far(problems, paths)
    allowed = [AT_ONCE] if sized.problem.violations(current) else [NO_TRADES, AT_ONCE]
    if NO_TRADES not in allowed:
        notes.append(Note("holdings-break-limits"))
    # Each of those is a plan too, so a search that stopped short of one gives way to it.
    best = utility.iloc[-1][allowed].idxmax()
    if not report.solution.proven and (utility[best] - utility[PLAN]).iloc[-1] > _SAME:
        path, utility[PLAN] = paths[best], utility[best]
        notes.append(Note("plan-gave-way", rival=best))
    weights = _weights(sized, path)
    figures, trades = _figures(sized, path, weights), sized.trade_lists(path)
    return SolvedPlan(
        settings=asked,
        sized=sized,
        caveats=(
            *notes,
            *caveats.of_status(report.solution.status),
            *caveats.of_inputs(context, settings),
            *caveats.of_orders(sized),
        ),
        cautions=(*context.estimates.warnings, *_cautions(settings, figures, trades)),
        weights=weights,
        trades=trades,
        figures=figures,
        utility=utility,
        report=report,
    )


def _gamma_of_goal(dataset: Dataset, settings: Settings, progress: Progress) -> float:
    """Such a goal describes one portfolio. A plan heads for it, by the γ that picks it."""
    free = settings.changed(**dict.fromkeys(_FRICTIONS))
    context = context_at_date(dataset, free, trading=True)
    return solve_rebalance(context, free, stage_reporter(progress, 0, 0.1)).gamma


def _weights(sized: SizedProblem, path: np.ndarray) -> pd.DataFrame:
    assert sized.context.account is not None
    now = sized.context.account.by_ticker
    later = np.pad(sized.weights(path), [(0, 0), (0, len(now) - len(sized.grid.unit))])
    weights = pd.DataFrame(np.vstack([now, later]), columns=now.index)
    return weights.loc[:, weights.any()].rename_axis(index="period", columns=None)


def _figures(sized: SizedProblem, path: np.ndarray, weights: pd.DataFrame) -> pd.DataFrame:
    now = current_figures(sized) or sized.figures(sized.problem.current)
    rows = dict(enumerate([now, *map(sized.figures, path)]))
    known = figures_table(rows, "period").drop(columns="utility")
    return known.assign(invested=weights.sum(axis=1), gross=weights.abs().sum(axis=1))


def _cautions(settings: Settings, figures: pd.DataFrame, trades: list[TradeList]) -> Iterator[Note]:
    # In the model a position keeps its holding's fraction, even if it is closed and opened again.
    opened = pd.concat([each.orders for each in trades]).query("shares_before == 0")
    if settings.sizing == "shares" and (odd := opened["shares"] % settings.lot != 0).any():
        yield Note("odd-lot-reopened", tickers=opened.index[odd].unique().tolist())
    if settings.bits == 1 and settings.applies("bits"):
        yield Note("one-bit-plan", [{"bits": _BITS_FOR_STEPS}])
    target = settings.target_volatility if settings.goal == "target-risk" else None
    if target is not None and (above := figures["volatility"].iloc[1:] > target).any():
        yield Note("plan-above-target", periods=above.index[above].tolist(), target=target)


def _utility_so_far(problems: list[Problem], paths: dict[str, np.ndarray]) -> pd.DataFrame:
    so_far = {name: np.cumsum([0.0, *utilities(problems, path)]) for name, path in paths.items()}
    return pd.DataFrame(so_far).rename_axis("period")
