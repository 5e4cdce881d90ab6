"""Time and memory from 50 assets to 5,000. Each size has its own process, for a true peak."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

import sbdash
from benchmarks.bench import Bench, duration, peak_megabytes, print_table
from sbdash.market.simulated import simulated_market
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.sentences import verdict
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance import Optimality

_SIZES = (50, 150, 500, 1_500, 5_000)
_BITS, _LARGEST_WEIGHT = 8, 0.1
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
        "Simulated prices, 8 bits, at most 10% in each asset. Solve is `Problem`, with its checks "
        "of Σ, and `solve`. Study is what a page runs: the estimates, the solve and its account. "
        "Memory is the peak of one process that does it all, for both problems. "
        "At 5,000 the targets are 2 s and 1,500 MB.",
        ["Assets", "Problem", "Solve", "Answer", "Study", "Peak memory"],
        rows(),
    )
    _draw(results, bench.chart)
    print(f"\nThe chart is in {bench.chart}.")


def _measure(assets: int) -> dict[str, Any]:
    dataset = simulated_market(assets, days=757)
    mu, cov = sbdash.estimate(dataset.prices)
    sizing = {"bits": _BITS, "unit": _LARGEST_WEIGHT / (2**_BITS - 1), "invested": (0, 1)}
    result: dict[str, Any] = {}
    for kind, count in _KINDS.items():
        start = perf_counter()
        names = count and (count, count)
        solution = sbdash.solve(sbdash.Problem(mu, cov, gamma=3, names=names, **sizing))
        solved = perf_counter()
        allocate_study(dataset, Settings(bits=_BITS, min_names=count, max_names=count))
        result[kind] = solved - start, perf_counter() - solved, verdict(Optimality.of(solution))
    return result | {"megabytes": peak_megabytes()}


def _draw(results: dict[int, dict[str, Any]], path: Path) -> None:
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
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=150)


if __name__ == "__main__":
    _measure(_SIZES[0])  # loads the kernels
    print(json.dumps(_measure(int(sys.argv[1]))))
