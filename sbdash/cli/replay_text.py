"""A replay for a person at a terminal."""

from collections.abc import Iterator

from sbdash.model.checks import some
from sbdash.reporting.display import remarks, text_table
from sbdash.studies.replay import Replay

_PERCENT = "{:.2%}"
_MOST_REASONS = 5


def replay_text(result: Replay) -> Iterator[str]:
    first, last = result.value.index[[0, -1]]
    rebalances = result.rebalances
    yield f"{first:%Y-%m-%d} to {last:%Y-%m-%d} · {len(rebalances):,} rebalances · {result.summary}"
    yield text_table(result.stats.rename(columns=result.labels).T)
    yield text_table(result.yearly.rename(columns=result.labels), "Returns by year", _PERCENT)
    odd = rebalances.loc[rebalances["note"] != "", "note"]
    dated = [
        f"{some(dates.strftime('%Y-%m-%d'), 3)}: {note}"
        for note, dates in list(odd.groupby(odd, sort=False).groups.items())[:_MOST_REASONS]
    ]
    yield remarks([*dated, *result.notes], result.left_out["reason"].to_dict())
