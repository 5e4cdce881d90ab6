"""Risk models: a covariance Σ, dense or in factor form, that is known to be semi-definite."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd


class RiskModel(ABC):
    """Σ with its labels, which `Problem` takes without a copy or a check.

    Sums go through einsum and not BLAS, whose rounding depends on the number of cores.
    """

    tickers: pd.Index

    @abstractmethod
    def variances(self) -> np.ndarray: ...

    @abstractmethod
    def times(self, weights: np.ndarray) -> np.ndarray:
        """Σ·weights."""

    @abstractmethod
    def take(self, positions: np.ndarray) -> Self:
        """The model of these assets alone."""

    @abstractmethod
    def dense(self) -> np.ndarray:
        """All of Σ. For a large factor model, `take` the few assets that are needed first."""

    def variance(self, weights: np.ndarray) -> float:
        return float(np.einsum("i,i", weights, self.times(weights)))

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.dense(), self.tickers, self.tickers, copy=False)


@dataclass(frozen=True, eq=False)
class Covariance(RiskModel):
    """Build one directly only from a form that is semi-definite by construction, such as XᵀX + δI.

    Otherwise use `checked_covariance`, which costs N³/3 operations: more than a solve.
    """

    tickers: pd.Index
    matrix: np.ndarray  # float64, C-ordered, never written again
    # A frame that shares the matrix. While it lives, pandas copies before anyone else writes.
    owner: pd.DataFrame | None = None
    # Where rounding left Σ a little indefinite: what its diagonal lacks. The proof allows for it.
    deficit: np.ndarray | None = None

    def variances(self) -> np.ndarray:
        return self.matrix.diagonal()

    def times(self, weights: np.ndarray) -> np.ndarray:
        held = weights.nonzero()[0]
        if 2 * len(held) > len(weights):
            return np.einsum("ij,j->i", self.matrix, weights)
        return np.einsum("i,ij->j", weights[held], self.matrix[held])

    def take(self, positions: np.ndarray) -> "Covariance":
        deficit = None if self.deficit is None else self.deficit[positions]
        matrix = self.matrix[np.ix_(positions, positions)]
        return Covariance(self.tickers[positions], matrix, deficit=deficit)

    def dense(self) -> np.ndarray:
        return self.matrix


@dataclass(frozen=True, eq=False)
class FactorRisk(RiskModel):
    """Σ = loadings·loadingsᵀ + diag(specific), for uncorrelated factors of variance 1."""

    tickers: pd.Index
    loadings: np.ndarray  # asset by factor
    specific: np.ndarray  # variances, none negative

    def variances(self) -> np.ndarray:
        return np.einsum("if,if->i", self.loadings, self.loadings) + self.specific

    def times(self, weights: np.ndarray) -> np.ndarray:
        exposures = np.einsum("i,if->f", weights, self.loadings)
        return np.einsum("if,f->i", self.loadings, exposures) + self.specific * weights

    def take(self, positions: np.ndarray) -> "FactorRisk":
        tickers = self.tickers[positions]
        return FactorRisk(tickers, self.loadings[positions], self.specific[positions])

    def dense(self) -> np.ndarray:
        return np.einsum("if,jf->ij", self.loadings, self.loadings) + np.diag(self.specific)
