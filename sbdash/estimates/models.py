"""The choices of `model`: an estimator of μ, one of Σ, and the rows that they are given."""

from dataclasses import dataclass

import numpy as np

from sbdash.estimates.means import LatestReturn, RobustShrunkMean, SampleMean, ShrunkMean
from sbdash.estimates.risk import (
    LedoitWolf,
    SampleCovariance,
    ShrunkCorrelation,
    StatisticalFactors,
)
from sbdash.estimates.sample import ReturnEstimator, RiskEstimator


@dataclass(frozen=True)
class Model:
    returns: ReturnEstimator
    risk: RiskEstimator
    half_lives: int = 0  # in the window; with none, every row weighs the same
    next_row: bool = False  # it forecasts one row from all the history, and not a year

    def weights(self, rows: int, window: int) -> np.ndarray | None:
        if not self.half_lives:
            return None
        return 0.5 ** (np.arange(rows)[::-1] / max(window / self.half_lives, 1))


MODELS = {
    "shrunk": Model(RobustShrunkMean(), ShrunkCorrelation()),
    "factor": Model(RobustShrunkMean(), StatisticalFactors()),
    "ledoit-wolf": Model(ShrunkMean(), LedoitWolf()),
    "sample": Model(SampleMean(), SampleCovariance()),
    "ewma": Model(SampleMean(), SampleCovariance(), half_lives=4),
    "paper": Model(LatestReturn(), SampleCovariance(), next_row=True),
}
