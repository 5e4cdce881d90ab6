"""A replay as titled tables, the main one first."""

from sbdash.reporting.excel import PERCENT, formatted
from sbdash.reporting.sheets import Sheets, notes_sheets, with_formats
from sbdash.studies.replay import Replay


def replay_sheets(result: Replay) -> Sheets:
    stats = result.stats.rename(columns=result.labels).T.rename_axis("strategy")
    return {
        "Value": formatted(result.value, others="0.0000"),
        "Weights": formatted(result.weights, others=PERCENT),
        **with_formats({"Statistics": stats, "Rebalances": result.rebalances}),
        "Returns by year": formatted(result.yearly, others=PERCENT),
        **notes_sheets(
            [("Outcome", result.summary)], result.notes, result.left_out["reason"].to_dict()
        ),
    }
