"""What a solve returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

Holdings = TypeVar("Holdings", pd.Series, pd.DataFrame)


class Status(StrEnum):
    """How a solve ended. Whichever it is, the portfolio meets the limits and any bound is true."""

    PROVEN = "proven"
    OUT_OF_BUDGET = "out_of_budget"  # more effort may close the gap
    NUMERICAL_TROUBLE = "numerical_trouble"  # a relaxation broke down, so the bound is weaker
    PROOF_SKIPPED = "proof_skipped"


class SolveProgress(NamedTuple):
    """What a checkpoint hears."""

    stage: str  # "compile", "sb", "polish" or "proof"
    utility: float | None = None  # the best so far
    bound: float | None = None


@dataclass(frozen=True, eq=False)
class Solution(Generic[Holdings]):
    """The best portfolio found: by ticker from `solve`, by period and ticker from `plan`."""

    units: Holdings
    weights: Holdings
    utility: float
    bound: float | None  # no feasible portfolio has a higher utility; None without the proof
    status: Status
    sb_utility: float  # the utility of SB's own answer, before the polish and the proof

    @property
    def proven(self) -> bool:
        """Whether the bound is within 1e-9 of the utility, relatively."""
        return self.status is Status.PROVEN


@dataclass(frozen=True, eq=False)
class Round:
    """One run of the oscillators, as it happened. Arrays run over its spins."""

    assets: np.ndarray  # each spin's position in `Problem.tickers`
    periods: np.ndarray
    moves: np.ndarray  # units that the spin adds (or drops, if negative) when it ends up
    bits: np.ndarray | None  # in the paper's encoding, the bit that each spin stands for
    steps: np.ndarray  # the step of each sample
    pump: np.ndarray  # at each sample; it rises
    positions: np.ndarray  # sample by spin; a spin is up where its position is positive
    start: np.ndarray  # the units before the first round, by period and asset
    utility: float  # of the portfolio after this round
    utilities: np.ndarray | None = None  # of the signs at each sample; in the fork, once repaired
    fork: int | None = None  # in a run from a calm start: the sample at which the paths part

    def ended_on(self) -> np.ndarray:
        """For the first round: its last signs as units by period and asset, before any repair."""
        units = self.start.astype(float)
        np.add.at(units, (self.periods, self.assets), self.moves * (self.positions[-1] > 0))
        return units


@dataclass(frozen=True, eq=False)
class Report(Generic[Holdings]):
    """A solution, with the account of how it was reached."""

    solution: Solution[Holdings]
    sb_units: Holdings
    polished_units: np.ndarray  # by period and asset, after the polish and before the proof
    polished_utility: float
    nodes: int  # relaxations that the proof solved
    seconds: dict[str, float]  # by stage: "sb", "polish" and "proof"
    rounds: list[Round] = field(default_factory=list)  # those that led to `sb_units`, if traced
    stand_in: bool = False  # whether the rounds' utilities are those of a quadratic stand-in
