"""A replay as JSON."""

from sbdash.reporting.records import Record, listed, nonzero
from sbdash.studies.replay import Replay


def replay_record(result: Replay) -> Record:
    weights = (nonzero(row) for _, row in result.weights.iterrows())
    return {
        "rebalances": [
            {**row, "weights": held}
            for row, held in zip(listed(result.rebalances), weights, strict=True)
        ],
        "value": {"dates": result.value.index.tolist(), **result.value.to_dict("list")},
        "stats": result.stats["portfolio"],
        "benchmark_stats": result.stats.drop(columns="portfolio").to_dict(),
        "yearly": result.yearly.to_dict(),
        "left_out": result.left_out["reason"],
        "notes": result.notes,
    }
