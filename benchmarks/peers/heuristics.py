"""Peers for problems without limits: maximise bᵀw − ½wᵀQw over whole w from 0 to a top."""

import dimod
import numpy as np
import simulated_bifurcation
import torch
from dwave.samplers import SimulatedAnnealingSampler
from scipy.optimize import Bounds, minimize

from benchmarks.attempts import Answer
from sbdash import Problem

_TORCH_LIMIT_SECONDS = 15


def _per_unit(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    unit = problem.unit
    return unit * problem.mu, problem.gamma * problem.cov * np.outer(unit, unit)


def torch_bifurcation(problem: Problem, seed: int) -> Answer:
    b, q = _per_unit(problem)
    torch.manual_seed(seed)
    units, _ = simulated_bifurcation.maximize(
        torch.tensor(-q / 2, dtype=torch.float32),
        torch.tensor(b, dtype=torch.float32),
        domain="binary" if problem.bits == 1 else f"int{problem.bits}",
        mode="discrete",
        agents=32 if problem.bits == 1 else 16,
        max_steps=2_000,
        early_stopping=False,  # its window is longer than the run
        timeout=_TORCH_LIMIT_SECONDS,
        verbose=False,
    )
    return Answer(units.numpy().astype(float))


def annealing(problem: Problem, seed: int) -> Answer:
    b, q = _per_unit(problem)
    model = dimod.BinaryQuadraticModel(np.diag(q) / 2 - b, np.triu(q, 1), 0.0, "BINARY")
    best = SimulatedAnnealingSampler().sample(model, num_reads=8, num_sweeps=300, seed=seed).first
    return Answer(np.array([best.sample[asset] for asset in range(len(b))], dtype=float))


def relax_and_round(problem: Problem) -> Answer:
    """L-BFGS-B on shares of the top, then rounding, then the best single move while one gains."""
    b, q = _per_unit(problem)
    top = 2**problem.bits - 1

    def loss(share: np.ndarray) -> tuple[float, np.ndarray]:
        risk = q @ (top * share)
        return top * share @ (risk / 2 - b), top * (risk - b)

    relaxed = minimize(loss, np.zeros(len(b)), jac=True, method="L-BFGS-B", bounds=Bounds(0, 1))
    units = np.round(top * relaxed.x)
    slope, half_curvature = b - q @ units, np.diag(q) / 2
    while True:
        moves = np.clip(units + np.sign(slope), 0, top) - units
        gains = moves * slope - moves**2 * half_curvature
        asset = gains.argmax()
        if gains[asset] <= 0:
            return Answer(units)
        units[asset] += moves[asset]
        slope -= moves[asset] * q[asset]
