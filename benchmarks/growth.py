"""Time and memory from 50 assets to 5,000. Each size has its own process, for a true peak."""

import json
import subprocess
import sys
from collections.abc import Iterator
from time import perf_counter
from typing import Any

from benchmarks.bench import Bench, duration, peak_megabytes, print_table
from sbdash.market.simulated import simulated_market
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings

_SIZES = (50, 150, 500, 1_500, 5_000)
_BITS, _RUNS = 8, 3
_KINDS = {"Capped": None, "Exactly 50 names": 50}


def run(bench: Bench) -> None:
    results: dict[int, dict[str, Any]] = {}

    def rows() -> Iterator[list[object]]:
        for assets in _SIZES[:3] if bench.quick else _SIZES:
            command = [sys.executable, "-m", __name__, str(assets)]
            results[assets] = result = json.loads(subprocess.check_output(command))
            for kind in _KINDS:
                solve, study, answer = result[kind]
                memory = f"{result['megabytes']:,.0f} MB"
                yield [f"{assets:,}", kind, duration(solve), answer, duration(study), memory]

    print_table(
        "From 50 assets to 5,000",
        "Simulated prices and 8 bits, with the other settings at their defaults. Study is what a "
        "page runs: the estimates, the solve and its account. Solve is the solver's part of that "
        "same run, which is the median of three. Memory is the peak of the whole process.",
        ["Assets", "Problem", "Solve", "Answer", "Study", "Peak memory"],
        rows(),
    )
    print(f"\nThe chart is in {bench.save(_chart(results), 'growth.png')}.")


def _measure(assets: int) -> dict[str, Any]:
    dataset = simulated_market(assets, days=757)
    result: dict[str, Any] = {}
    for kind, count in _KINDS.items():
        settings = Settings(bits=_BITS, min_names=count, max_names=count)
        runs = []
        for _ in range(_RUNS):
            start = perf_counter()
            allocation = allocate_study(dataset, settings)
            runs.append((perf_counter() - start, sum(allocation.report.seconds.values())))
        study, solve = sorted(runs)[_RUNS // 2]
        result[kind] = solve, study, allocation.verdict
    return result | {"megabytes": peak_megabytes()}


def _chart(results: dict[int, dict[str, Any]]) -> Any:
    from matplotlib.figure import Figure

    sizes = list(results)
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    time, memory = figure.subplots(1, 2)
    for kind, colour in zip(_KINDS, ("#4670ee", "#e08427"), strict=True):
        time.plot(sizes, [1000 * results[n][kind][0] for n in sizes], "o-", c=colour, label=kind)
    peaks = [results[n]["megabytes"] for n in sizes]
    memory.plot(sizes, peaks, "o-", c="#4b5568")
    time.set(title="Time to solve, at 8 bits", ylabel="Milliseconds", yscale="log")
    time.yaxis.set_major_formatter("{x:,g}")
    time.legend(frameon=False)
    memory.set(title="Peak memory of the process", ylabel="Megabytes", ylim=(0, 1.1 * max(peaks)))
    for axes in (time, memory):
        axes.set(xlabel="Assets", xscale="log")
        axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
        axes.minorticks_off()
        axes.grid(color="#e8ebf1")
        axes.spines[["top", "right"]].set_visible(False)
    return figure


if __name__ == "__main__":
    _measure(_SIZES[0])  # loads the kernels
    print(json.dumps(_measure(int(sys.argv[1]))))
