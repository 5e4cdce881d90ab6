"""Each study's result for a person at a terminal."""

from collections.abc import Iterator

from sbdash.cli.flags import as_flags
from sbdash.reporting.allocate import Allocation
from sbdash.reporting.display import Block, Table, as_text, cash_table, headline, remarks
from sbdash.reporting.frontier import Frontier
from sbdash.reporting.plan import Plan
from sbdash.reporting.replay import Replay
from sbdash.studies.plan import AT_ONCE, NO_TRADES


def allocation_text(result: Allocation) -> Iterator[str]:
    yield as_text(result.blocks(), as_flags)


def replay_text(result: Replay) -> Iterator[str]:
    yield as_text(result.blocks(), as_flags)


def plan_text(result: Plan) -> Iterator[str]:
    settings = result.settings
    weights = result.weights.rename({0: "now"}).T.rename_axis(index="ticker", columns=None)
    gains = (
        f"Utility {result.optimality.value:.6f}: {result.gain_over(AT_ONCE):+.6f} over "
        f"trading all at once, and {result.gain_over(NO_TRADES):+.6f} over not trading."
    )
    blocks: list[Block] = [
        headline(result.date, f"{settings.periods} × one {settings.every}", result.verdict),
        *result.warnings,
        Table("Weights by period", weights, "{:.2%}"),
        Table("Estimates", result.figures.rename({0: "now"})),
        Table("Cash", cash_table(result.trades)),
        remarks([gains, result.credit, *result.notes], result.left_out),
    ]
    yield as_text(blocks, as_flags)


def frontier_text(result: Frontier) -> Iterator[str]:
    picks = [
        f"{result.pick_label(goal)}: {result.unmet.get(goal) or as_flags(pick.changes)}"
        for goal, pick in result.picks.items()
    ]
    blocks: list[Block] = [
        headline(result.date, f"{len(result.portfolios)} values of γ"),
        *result.warnings,
        Table("", result.portfolios.drop(columns="proven")),
        Table("Picks", result.picked.drop(columns="proven")),
        Table("To compare with", result.alternatives.rename(result.labels)),
        Table(f"What more bits buy, at γ = {result.settings.gamma:g}", result.bits),
        remarks([*picks, *result.notes], result.left_out),
    ]
    yield as_text(blocks, as_flags)
