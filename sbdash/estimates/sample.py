"""What every estimator is given, and the interface of the two kinds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from sbdash.model.covariance import RiskModel


@dataclass(frozen=True, eq=False)
class Sample:
    """The returns of one window, with its gaps and weights already dealt with.

    Only the first `fitted` assets may shape what assets share, such as a factor or a target. Any
    after them, such as an index, are estimated beside them and change nothing of theirs.
    """

    tickers: pd.Index
    fitted: int
    mean: np.ndarray  # of one row
    latest: np.ndarray  # the last row's return
    deviations: np.ndarray  # D, asset by row
    scatter: Callable[[], np.ndarray]  # a new DDᵀ, from work that neighbouring dates share
    freedom: float  # DDᵀ/freedom is the unbiased covariance of one row
    periods: float  # the rows that an estimate speaks of: a year's, as a rule

    @property
    def rows(self) -> int:
        return self.deviations.shape[1]

    @cached_property
    def squares(self) -> np.ndarray:
        """The diagonal of DDᵀ."""
        return np.vecdot(self.deviations, self.deviations)

    def beside(
        self, names: pd.Index, mean: np.ndarray, latest: np.ndarray, deviations: np.ndarray
    ) -> "Sample":
        """Return the sample with these assets after its own."""
        joined = np.vstack([self.deviations, deviations])

        def scatter() -> np.ndarray:
            border = np.einsum("it,jt->ij", deviations, joined)  # BLAS would round by the count
            return np.block([[self.scatter(), border[:, : len(self.tickers)].T], [border]])

        return replace(
            self,
            tickers=self.tickers.append(names),
            mean=np.append(self.mean, mean),
            latest=np.append(self.latest, latest),
            deviations=joined,
            scatter=scatter,
        )


class RiskEstimate(NamedTuple):
    cov: RiskModel
    shrinkage: float | None = None  # the weight of the target, if there is one


class ReturnEstimator(Protocol):
    def estimate(self, sample: Sample) -> np.ndarray:
        """μ over `sample.periods` rows."""


class RiskEstimator(Protocol):
    def estimate(self, sample: Sample) -> RiskEstimate:
        """Σ over `sample.periods` rows. It must be positive semi-definite by construction."""
