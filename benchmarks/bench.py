"""What every section of the benchmark is given, and how it prints."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import sbdash
from benchmarks.draws import Case
from benchmarks.families import draw_cases
from benchmarks.public_sets import public_cases
from sbdash.market import catalogue, samples
from sbdash.market.dataset import Dataset

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Bench:
    prices: Path | None
    sets: Path | None  # a folder of public sets
    families: Sequence[str]
    cases: int
    limit: float  # seconds that an exact solver gets for one case
    hard_limit: float  # and for one of a hard family
    seed: int
    quick: bool
    charts: Path

    @cached_property
    def dataset(self) -> Dataset:
        if self.prices is None:
            return catalogue.load(samples.SIMULATED.key)
        return Dataset(name=self.prices.name, prices=sbdash.read_prices(self.prices))

    def cases_of(self, family: str, *, small: bool = False) -> list[Case]:
        public = public_cases(self.sets, family) if self.sets and not small else []
        return public or draw_cases(self.dataset, family, self.cases, self.seed, small)

    def save(self, chart: "Figure", name: str) -> Path:
        self.charts.mkdir(parents=True, exist_ok=True)
        chart.savefig(self.charts / name, dpi=150)
        return self.charts / name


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
