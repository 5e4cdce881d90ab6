"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

Holdings = TypeVar("Holdings", pd.Series, pd.DataFrame)


@dataclass(frozen=True, eq=False)
class Solution(Generic[Holdings]):
    """The best portfolio found: by ticker from `solve`, by period and ticker from `plan`."""

    units: Holdings
    weights: Holdings
    utility: float
    bound: float | None  # no feasible portfolio has a higher utility; None without the proof
    proven: bool  # the bound is within 1e-9 of the utility, relatively
    sb_utility: float  # the utility of SB's own answer, before the polish and the proof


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
    utility: float  # of the portfolio after this round


@dataclass(frozen=True, eq=False)
class Report(Generic[Holdings]):
    """A solution, with the account of how it was reached."""

    solution: Solution[Holdings]
    sb_units: Holdings
    polished_utility: float  # after the polish and before the proof
    nodes: int  # relaxations that the proof solved
    seconds: dict[str, float]  # by stage: "sb", "polish" and "proof"
    rounds: list[Round] = field(default_factory=list)  # those that led to `sb_units`, if traced
