"""What every section of the benchmark is given, and how it prints."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import sbdash
from sbdash.market import catalogue, samples
from sbdash.market.dataset import Dataset


@dataclass(frozen=True)
class Bench:
    prices: Path | None
    families: Sequence[str]
    cases: int
    limit: float  # seconds that an exact solver gets for one case
    seed: int
    quick: bool
    chart: Path

    @cached_property
    def dataset(self) -> Dataset:
        if self.prices is None:
            return catalogue.load(samples.SIMULATED.key)
        return Dataset(name=self.prices.name, prices=sbdash.read_prices(self.prices))


def print_table(title: str, note: str, header: Sequence[str], rows: Iterable[Sequence]) -> None:
    """Rows print as they arrive, so a long section shows its progress."""
    print(f"\n### {title}\n\n{note}\n")
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def peak_megabytes() -> float:
    """Of this process. getrusage would count the parent's peak too; this is Linux's own figure."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{figure(1000 * seconds)} ms"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"
