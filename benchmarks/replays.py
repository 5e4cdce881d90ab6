"""Walking through history."""

from time import perf_counter

import pandas as pd

from benchmarks.bench import Bench, duration, print_table, verdict
from sbdash.settings.schema import Settings
from sbdash.studies.replay import replay_study

_YEARS = 15
_TARGET_SECONDS = {"month": 3, "day": 45}


def run(bench: Bench) -> None:
    years, last = 1 if bench.quick else _YEARS, bench.dataset.dates[-1]
    replay_study(bench.dataset, Settings(start=(last - pd.DateOffset(months=3)).date()))  # warms up
    start = (last - pd.DateOffset(years=years)).date()

    def row(every: str, target: float) -> list[object]:
        began = perf_counter()
        result = replay_study(bench.dataset, Settings(start=start, every=every))
        seconds, rebalances = perf_counter() - began, result.rebalances
        proven = f"{rebalances['proven'].sum():,}/{len(rebalances):,}"
        outcome = verdict(seconds <= target) if years == _YEARS else ""
        return [every, duration(seconds), proven, f"{target} s", outcome]

    print_table(
        "Replays",
        f"{len(bench.dataset.tickers)} assets from {start} to {last.date()}, with the default "
        f"settings. The targets are for {_YEARS} years.",
        ["Rebalance each", "Time", "Proven", "Target", "Result"],
        (row(*entry) for entry in _TARGET_SECONDS.items()),
    )
