"""Solve one date, and gather what explains the answer."""

from collections.abc import Iterator

from sbdash.market.dataset import Dataset
from sbdash.messages import Message, Offer, note, warning
from sbdash.settings.schema import Settings
from sbdash.studies.allocate import composition
from sbdash.studies.allocate.compared import compared_portfolios
from sbdash.studies.allocate.realised import RealisedPerformance, realised_performance
from sbdash.studies.allocate.result import SolvedAllocation
from sbdash.studies.allocate.shortfalls import shortfalls
from sbdash.studies.objective_display import ObjectiveDisplay
from sbdash.studies.progress import Progress, no_progress, stage_reporter
from sbdash.studies.rebalance import Decision, caveats, inputs_of, is_hindsight, rebalance
from sbdash.studies.setting_warnings import of_settings


def solve_allocation(
    dataset: Dataset, settings: Settings, progress: Progress = no_progress, *, trace: bool = True
) -> SolvedAllocation:
    """Solve the settings' date. With `trace`, the report keeps SB's trajectories."""
    progress(0.0, "Estimating returns and risk")
    decision = rebalance(
        *inputs_of(dataset, settings),
        options=settings.solver_options(trace=trace),
        checkpoint=stage_reporter(progress, display=ObjectiveDisplay.of(settings)),
    )
    return SolvedAllocation(
        settings=settings,
        messages=messages_of(decision, dataset),
        formulation=decision.formulation,
        is_hindsight=is_hindsight(dataset, decision.book.snapshot),
        dataset=dataset,
        decision=decision,
        assets=composition.assets(decision),
        realised=_realised(dataset, settings, decision),
    )


def messages_of(decision: Decision, dataset: Dataset) -> tuple[Message, ...]:
    """Return every note and warning about one decision."""
    return (
        *shortfalls(decision),
        *_of_search(decision),
        *caveats.of_decision(decision),
        *of_settings(decision.formulation.mandate.settings, "allocate", dataset),
    )


def _of_search(decision: Decision) -> Iterator[Message]:
    if decision.formulation.mandate.goal == "max-sharpe" and decision.optimality.value <= 0:
        yield warning(
            "no-positive-sharpe",
            "No portfolio found is expected to beat cash. The Sharpe ratio cannot rank such "
            "portfolios well, since more risk makes a negative one look better.",
            Offer("Find the least risk instead", {"goal": "min-risk"}),
        )
    elif decision.solves > 1:
        yield note(
            "searched",
            f"The goal took {decision.solves} solves. Utilities, and what one unit would add, are "
            f"at γ = {decision.gamma:.3g}.",
        )


def _realised(
    dataset: Dataset, settings: Settings, decision: Decision
) -> RealisedPerformance | None:
    date = decision.book.snapshot.date
    if dataset.prices is None or date is None or date >= dataset.dates[-1]:
        return None
    portfolios, index = compared_portfolios(dataset, decision)
    return realised_performance(dataset.prices, date, portfolios, index, settings.risk_free)
