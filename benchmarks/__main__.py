"""Measures sbdash, and prints Markdown tables. Run it on a machine with nothing else to do."""

import argparse
import os
import platform
import re
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from time import perf_counter

from benchmarks.bench import Bench
from benchmarks.families import FAMILIES
from sbdash import InputError

# Imported when they run, so that only the contest needs the peers.
SECTIONS = {
    "peers": "contest.run",
    "model-files": "model_files.run",
    "tracking": "tracking.run",
    "curves": "curves.run",
    "fork": "fork.run",
    "cvar": "risk_terms.cvar",
    "risk-caps": "risk_terms.caps",
    "tax": "tax.large",
    "tax-small": "tax.small",
    "greedy": "controls.greedy",
    "cores": "controls.second_core",
    "vectors": "vectors.run",
    "slider": "browser.slider",
    "replays": "replays.run",
    "stability": "stability.run",
    "accounts": "accounts.run",
    "taxable-replay": "replays.taxable",
    "start-up": "browser.start_up",
    "commands": "commands.run",
    "growth": "growth.run",
    "risk-models": "risk_models.run",
    "factor-memory": "risk_models.memory",
    "load": "load.run",
}
_PACKAGES = "sbdash numba numpy scipy simulated-bifurcation torch dwave-samplers gurobipy pyscipopt"
_PACKAGES += " cvxpy clarabel"


def main() -> None:
    sections, bench = _arguments()
    print(f"## Benchmark on {bench.dataset.name}\n\n{_machine()}")
    start = perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SBDASH_DATA_DIR"] = folder
        for name in ("SBDASH_REDIS_URL", "SBDASH_TOKEN"):
            os.environ.pop(name, None)
        for section in sections:
            module, function = SECTIONS[section].split(".")
            try:
                run = getattr(import_module(f"benchmarks.{module}"), function)
            except ModuleNotFoundError as missing:
                sys.exit(f'{section} needs {missing.name}. Run: pip install -e ".[bench]"')
            run(bench)
            print(f"[{section} ended at {perf_counter() - start:.0f} s]", file=sys.stderr)


def _arguments() -> tuple[list[str], Bench]:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    add("--prices", type=Path, help="daily prices to use in place of the simulated market")
    add("--family", action="append", choices=FAMILIES, help="may be repeated (default: all)")
    add("--cases", type=int, help="cases in each family (default: 5)")
    add("--sets", type=Path, help="a folder of public sets: see benchmarks/public_sets.py")
    add("--limit", type=float, default=2.0, help="a peer's seconds for a case (default: 2)")
    add("--hard-limit", type=float, default=10.0, help="and for a hard one (default: 10)")
    add("--seed", type=int, default=0)
    add("--quick", action="store_true", help="a small run, to see that everything works")
    add("--charts", type=Path, default=Path("build"), help="the folder for charts")
    given = parser.parse_intermixed_args()
    if unknown := [section for section in given.sections if section not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; choose from {', '.join(SECTIONS)}")
    return given.sections or list(SECTIONS), Bench(
        prices=given.prices and given.prices.resolve(),
        sets=given.sets,
        families=given.family or list(FAMILIES),
        cases=given.cases or (1 if given.quick else 5),
        limit=given.limit,
        hard_limit=given.limit if given.quick else given.hard_limit,
        seed=given.seed,
        quick=given.quick,
        charts=given.charts,
    )


def _machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        processor = names[0] if names else processor
    versions = [f"Python {platform.python_version()}"]
    for package in _PACKAGES.split():
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}. {', '.join(versions)}."


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(f"Error: {error}")
