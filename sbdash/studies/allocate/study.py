"""Solve one date, and gather what explains the answer."""

import pandas as pd

from sbdash.market.dataset import Dataset
from sbdash.settings.schema import Settings
from sbdash.studies.allocate import composition
from sbdash.studies.allocate.realised import RealisedPerformance, realised_performance
from sbdash.studies.allocate.result import SolvedAllocation
from sbdash.studies.allocate.shortfalls import shortfalls
from sbdash.studies.notes import Note
from sbdash.studies.progress import Progress, no_progress, stage_reporter
from sbdash.studies.rebalance import (
    Rebalance,
    benchmark_prices,
    caveats,
    context_at_date,
    current_figures,
    solve_rebalance,
)
from sbdash.studies.yardstick import Yardstick


def solve_allocation(
    dataset: Dataset, settings: Settings, progress: Progress = no_progress, *, trace: bool = True
) -> SolvedAllocation:
    progress(0.0, "Estimating returns and risk")
    context = context_at_date(dataset, settings)
    checkpoint = stage_reporter(progress, yardstick=Yardstick.of(settings))
    solved = solve_rebalance(context, settings, checkpoint, trace=trace)
    sized, empty = solved.sized, solved.why_empty
    causes = shortfalls(solved)
    warned = [note for note in causes if note.remedies or empty]
    return SolvedAllocation(
        settings=settings,
        sized=sized,
        caveats=(
            *(note for note in causes if note not in warned),
            *_of_search(solved),
            *caveats.of_status(solved.optimality.status),
            *caveats.of_inputs(context, settings),
            *caveats.of_orders(sized),
        ),
        cautions=(*context.estimates.warnings, *warned),
        rebalance=solved,
        assets=composition.assets(solved),
        equal_weight=sized.figures(sized.equal_units),
        current=current_figures(sized),
        realised=_realised(solved),
        binding_limits=solved.sensitivity.binding(),
        empty_cause=empty,
    )


def _of_search(solved: Rebalance) -> list[Note]:
    goal = solved.sized.settings.goal
    if goal == "max-sharpe" and solved.optimality.value <= 0:
        return [Note("no-positive-sharpe")]
    return [Note("searched", solves=solved.solves, gamma=solved.gamma)] * (solved.solves > 1)


def _realised(solved: Rebalance) -> RealisedPerformance | None:
    context, settings = solved.sized.context, solved.sized.settings
    dataset, date, tickers = context.dataset, context.estimates.date, context.tickers
    if dataset.prices is None or date is None or date >= dataset.dates[-1]:
        return None
    portfolios = {"portfolio": solved.weights, "equal_weight": pd.Series(1 / len(tickers), tickers)}
    if context.holdings is not None:
        portfolios["current"] = context.holdings
    index = None
    if (members := context.benchmark_members(settings)) is not None:
        portfolios["benchmark"] = members
    elif context.forecast.benchmark is not None:
        index = benchmark_prices(dataset, settings)
    return realised_performance(dataset.prices, date, portfolios, index, settings.risk_free)
