"""How to run the solver."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.solver.results import SolveProgress

ENGINES = ("ballistic", "discrete", "adiabatic")
# Called between slices of work. It may raise, to cancel the solve.
Checkpoint = Callable[[SolveProgress], None]


@dataclass(frozen=True)
class Options:
    """The arguments of `solve`, and those that only the studies and benchmarks use."""

    engine: str = "ballistic"
    seed: int = 0
    polish: bool = True
    prove: bool = True
    agents: int | None = None  # None: as many as this kind of problem needs
    steps: int | None = None  # of one run of the oscillators
    effort: float = 1.0  # multiplies the work of the polish and the proof
    trace: bool = False  # keep the trajectories that led to SB's answer
    parallel: bool = True  # False where the caller already keeps every core busy
    # False for one solve among hundreds: no fork of a large problem, no further agents, a shorter
    # proof, and no long search near the bound. It needs an effort of 1 at most.
    thorough: bool = True
    greedy: bool = False  # the benchmark's control: one greedy flip a step in place of oscillators

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise InputError(
                f"There is no engine {self.engine!r}. Choose one of {', '.join(ENGINES)}.",
                field="engine",
            )
        _require_whole("seed", self.seed, 0)
        for name, ceiling in (("agents", ceilings.AGENTS), ("steps", ceilings.STEPS)):
            if (count := getattr(self, name)) is not None:
                _require_whole(name, count, 1)
                ceiling.check(count, field=name)
        if not (isinstance(self.effort, Real) and self.effort > 0):
            raise InputError(f"effort must be above 0, not {self.effort!r}.", field="effort")
        ceilings.EFFORT.check(self.effort, field="effort")


def _require_whole(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(
            f"{name} must be a whole number from {least} up, not {value!r}.", field=name
        )
