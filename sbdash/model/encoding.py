"""The paper's encoding of α-bit holdings as spins, and the Ising model that it gives.

M is the Nα × N matrix with 1, 2, …, 2^(α−1) down each asset's block, and U is all ones:

    w = ½·Mᵀ(s + U)      J = −(γ/2)·MΣMᵀ      h = (γ/2)·MΣMᵀU − Mμ      E(s) = −½·sᵀJs + sᵀh

with μ and Σ taken per unit. Then Φ = offset − E/2, so the ground state is the best portfolio.
A benchmark b only adds γΣb to μ.
"""

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.model.constraints import Constraint
from sbdash.model.objective import ExpectedReturn, RiskPenalty
from sbdash.model.rules import MaxUnits, WholeUnits
from sbdash.model.terms import Term

if TYPE_CHECKING:
    from sbdash.model.problem import Problem


def place_values(bits: int) -> np.ndarray:
    return 2 ** np.arange(bits)


def to_spins(units: ArrayLike, bits: int) -> np.ndarray:
    """±1 for each bit of each asset in turn, lowest bit first."""
    is_set = np.asarray(units, dtype=np.int64)[:, None] & place_values(bits)
    return np.where(is_set, 1, -1).ravel()


def to_units(spins: ArrayLike, bits: int) -> np.ndarray:
    return (np.asarray(spins).reshape(-1, bits) > 0) @ place_values(bits)


@dataclass(frozen=True, eq=False)
class Ising:
    """J is M·`asset_coupling`·Mᵀ, and is never needed whole to run SB."""

    bits: int
    asset_coupling: np.ndarray
    field: np.ndarray
    offset: float

    def coupling(self) -> np.ndarray:
        """J itself, with its diagonal, which only adds a constant to the energy."""
        places = place_values(self.bits)
        return np.kron(self.asset_coupling, np.outer(places, places))

    def coupling_deviation(self) -> float:
        """The standard deviation of J's entries, each of which is a coupling times two places."""
        places = place_values(self.bits).astype(float)
        mean = self.asset_coupling.mean() * places.mean() ** 2
        mean_square = (self.asset_coupling**2).mean() * (places**2).mean() ** 2
        return float(np.sqrt(max(mean_square - mean**2, 0.0)))

    def energy(self, spins: ArrayLike) -> float:
        spins = np.asarray(spins, dtype=float)
        by_asset = spins.reshape(-1, self.bits) @ place_values(self.bits)
        return float(-0.5 * by_asset @ self.asset_coupling @ by_asset + spins @ self.field)


def ising(problem: "Problem") -> Ising:
    """The Ising model of the problem's return and risk. Limits and costs have no part in it."""
    top = 2**problem.bits - 1
    towards_benchmark = problem.gamma * problem.risk.times(problem.benchmark)
    mu = problem.unit * (problem.mu + towards_benchmark)
    asset_coupling = -problem.gamma / 2 * problem.cov * np.outer(problem.unit, problem.unit)
    pull = top * asset_coupling.sum(axis=1)
    field = np.outer(-pull - mu, place_values(problem.bits)).ravel()
    offset = top / 2 * mu.sum() + top / 4 * pull.sum() - towards_benchmark @ problem.benchmark / 2
    return Ising(problem.bits, asset_coupling, field, float(offset))


def coupling_and_field(problem: "Problem") -> tuple[np.ndarray, np.ndarray]:
    """J and h, for a problem that they state in full."""
    others = (term.argument for term in problem.terms if not _is_encoded(term, problem.bits))
    if left_out := list(dict.fromkeys(others)):
        raise InputError(
            "The paper's Ising model holds only return and risk, with every asset free to take 0 "
            f"to 2^bits − 1 units. It has no form for {', '.join(left_out)}. Build the problem "
            f"without {'that' if len(left_out) == 1 else 'those'}, or give it to `solve` as it is.",
            field=left_out[0],
        )
    ceilings.ISING_SPINS.check(len(problem.tickers) * problem.bits, field="bits")
    model = ising(problem)
    return model.coupling(), model.field


def _is_encoded(term: Term, bits: int) -> bool:
    if isinstance(term, MaxUnits):
        return bool((term.units == 2**bits - 1).all())
    if isinstance(term, Constraint):
        return (term.low, term.high) == (-inf, inf)
    return isinstance(term, ExpectedReturn | RiskPenalty | WholeUnits)
