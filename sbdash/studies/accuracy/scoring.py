"""How far an answer is from the optimum, by the paper's four measures."""

from typing import NamedTuple

import numpy as np

from sbdash.model.encoding import ising, to_spins
from sbdash.model.problem import Problem

_SAME = 1e-9  # utilities this close, relatively, are a tie


class Score(NamedTuple):
    """How near one answer came to the optimum."""

    exact: bool
    bits_right: float
    energy_gap: float  # relative to the ground state's energy
    utility_gap: float  # relative to the best utility


def score(problem: Problem, units: np.ndarray, best: np.ndarray) -> Score:
    """Measure these units against the `best`, which brute force found."""
    utility_gap = _gap(problem.utility(units), problem.utility(best))
    if utility_gap <= _SAME:  # with a tie, other bits than brute force's are just as right
        return Score(True, 1.0, 0.0, 0.0)
    spins, ground = to_spins(units, problem.bits), to_spins(best, problem.bits)
    energy = ising(problem).energy
    bits_right = float(np.mean(spins == ground))
    return Score(False, bits_right, _gap(energy(spins), energy(ground)), utility_gap)


def _gap(value: float, best: float) -> float:
    """Where the best is zero, as when nothing is worth holding, any miss counts as 100%."""
    return abs(value - best) / (abs(best) or abs(value) or 1.0)
