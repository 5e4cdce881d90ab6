"""Risk models: a covariance Σ, dense or in factor form, that is known to be semi-definite."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from sbdash.model.specific import specific_variances


class RiskModel(ABC):
    """Σ with its labels, which `Problem` takes without a copy or a check.

    Sums avoid BLAS's matrix products, whose rounding depends on the number of cores. Its dot
    product keeps to one core at these sizes.
    """

    tickers: pd.Index

    @abstractmethod
    def variances(self) -> np.ndarray:
        """Each asset's variance, which is the diagonal of Σ."""

    @abstractmethod
    def times(self, weights: np.ndarray) -> np.ndarray:
        """Σ·weights."""

    @abstractmethod
    def take(self, positions: np.ndarray) -> Self:
        """The model of these assets alone."""

    @abstractmethod
    def extended(self, tickers: Sequence | pd.Index) -> Self:
        """The same model, followed by these further assets, which have no risk."""

    @abstractmethod
    def dense(self) -> np.ndarray:
        """All of Σ. For a large factor model, `take` the few assets that are needed first."""

    def variance(self, weights: np.ndarray) -> float:
        """The variance of a portfolio, whose weights are in the order of `tickers`."""
        return float(np.einsum("i,i", weights, self.times(weights)))

    def frame(self) -> pd.DataFrame:
        """All of Σ, labelled by ticker."""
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
    extends: "Covariance | None" = None  # the model of its first assets, if the others have no risk

    @cached_property
    def specific(self) -> np.ndarray:
        """A large diagonal that Σ can give up and stay semi-definite. It costs several N³."""
        if self.extends is None:
            return specific_variances(self.matrix, self.deficit)
        return np.pad(self.extends.specific, (0, len(self.matrix) - len(self.extends.matrix)))

    def variances(self) -> np.ndarray:
        return self.matrix.diagonal()

    def times(self, weights: np.ndarray) -> np.ndarray:
        held = weights.nonzero()[0]
        if 2 * len(held) > len(weights):
            return np.vecdot(self.matrix, weights)
        return np.einsum("i,ij->j", weights[held], self.matrix[held])

    def take(self, positions: np.ndarray) -> "Covariance":
        if np.array_equal(positions, np.arange(len(self.matrix))):
            return self
        deficit = None if self.deficit is None else self.deficit[positions]
        matrix = self.matrix[np.ix_(positions, positions)]
        return Covariance(self.tickers[positions], matrix, deficit=deficit)

    def extended(self, tickers: Sequence | pd.Index) -> "Covariance":
        if not len(tickers):
            return self
        after = (0, len(tickers))
        deficit = None if self.deficit is None else np.pad(self.deficit, after)
        labels = self.tickers.append(pd.Index(tickers))
        return Covariance(labels, np.pad(self.matrix, after), deficit=deficit, extends=self)

    def dense(self) -> np.ndarray:
        return self.matrix


@dataclass(frozen=True, eq=False)
class FactorRisk(RiskModel):
    """Σ = loadings·loadingsᵀ + diag(specific), for uncorrelated factors of variance 1."""

    tickers: pd.Index
    loadings: np.ndarray  # asset by factor
    specific: np.ndarray  # variances, none negative

    def variances(self) -> np.ndarray:
        """Each asset's variance: what the factors explain, plus its own."""
        return np.einsum("if,if->i", self.loadings, self.loadings) + self.specific

    def times(self, weights: np.ndarray) -> np.ndarray:
        exposures = np.einsum("i,if->f", weights, self.loadings)
        return np.einsum("if,f->i", self.loadings, exposures) + self.specific * weights

    def take(self, positions: np.ndarray) -> "FactorRisk":
        tickers = self.tickers[positions]
        return FactorRisk(tickers, self.loadings[positions], self.specific[positions])

    def extended(self, tickers: Sequence | pd.Index) -> "FactorRisk":
        if not len(tickers):
            return self
        after, labels = (0, len(tickers)), self.tickers.append(pd.Index(tickers))
        loadings = np.pad(self.loadings, (after, (0, 0)))
        return FactorRisk(labels, loadings, np.pad(self.specific, after))

    def dense(self) -> np.ndarray:
        return np.einsum("if,jf->ij", self.loadings, self.loadings) + np.diag(self.specific)


def total_risk(parts: Sequence[tuple[float, RiskModel]], assets: int) -> tuple[float, RiskModel]:
    """One γ and one model for Σ γᵢ·Σᵢ. The sum is dense only if one of its parts is."""
    if not parts:
        return 0.0, FactorRisk(pd.RangeIndex(assets), np.zeros((assets, 1)), np.zeros(assets))
    parts = [part for part in parts if part[0] > 0] or parts[:1]
    first = parts[0][1]
    if all(model is first for _, model in parts):
        return sum(gamma for gamma, _ in parts), first
    factored = [(gamma, model) for gamma, model in parts if isinstance(model, FactorRisk)]
    if len(factored) == len(parts):
        loadings = np.hstack([np.sqrt(gamma) * model.loadings for gamma, model in factored])
        specific = np.sum([gamma * model.specific for gamma, model in factored], axis=0)
        return 1.0, FactorRisk(first.tickers, loadings, specific)
    matrix, deficit = np.zeros((assets, assets)), np.zeros(assets)
    for gamma, model in parts:
        matrix += gamma * model.dense()
        if isinstance(model, Covariance) and model.deficit is not None:
            deficit += gamma * model.deficit
    return 1.0, Covariance(first.tickers, matrix, deficit=deficit)
