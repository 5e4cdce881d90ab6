"""Pulling noisy estimates towards simple ones."""

import numpy as np


def ledoit_wolf_intensity(scatter: np.ndarray, deviations: np.ndarray) -> float:
    """The δ of Ledoit and Wolf (2004) in (1 − δ)·S + δ·(tr S/N)·I, where S = DDᵀ/T.

    δ is the variance of S's entries over their squared distance from the target, and at most 1.
    """
    assets, rows = deviations.shape
    squares = np.einsum("ij,ij->", scatter, scatter)
    distance = squares - np.trace(scatter) ** 2 / assets
    noise = np.square(np.einsum("it,it->t", deviations, deviations)).sum() - squares / rows
    return float(np.clip(noise / distance, 0, 1)) if distance > 0 else 0.0


def shrunk_means(means: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Bayes' estimates, taking the cross-section of `means` as the prior.

    `noise` is the variance of each mean's error, so a steady asset such as cash barely moves.
    """
    total = noise + means.var()
    pull = np.divide(noise, total, out=np.zeros_like(noise), where=total > 0)
    return means + pull * (means.mean() - means)
