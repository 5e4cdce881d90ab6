"""The command line as a user waits for it: the whole process, imports and exit included."""

import subprocess
import sys
from statistics import median
from time import perf_counter

from benchmarks.bench import Bench, duration, print_table

_COMMANDS = ("--help", "solve", "solve --goal track --max-names 8")


def run(bench: Bench) -> None:
    runs = 2 if bench.quick else 7

    def row(command: str) -> list[str]:
        _, *times = (_seconds(command) for _ in range(runs + 1))  # the first may compile
        return [f"`sbdash {command}`", duration(median(times)), duration(max(times))]

    print_table(
        "Commands",
        f"The whole process, on the bundled stocks with the kernels compiled, over {runs} runs.",
        ["Command", "Median", "Slowest"],
        map(row, _COMMANDS),
    )


def _seconds(command: str) -> float:
    start = perf_counter()
    program = [sys.executable, "-m", "sbdash", *command.split()]
    subprocess.run(program, check=True, capture_output=True)
    return perf_counter() - start
