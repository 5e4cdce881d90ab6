"""A covariance matrix that is known to be symmetric and positive semi-definite."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Covariance:
    """Σ with its labels, which `Problem` takes without a copy or a check.

    Build one directly only from a form that cannot be otherwise, such as XᵀX + δI: the check costs
    N³/3 operations, which is more than a solve.
    """

    tickers: pd.Index
    matrix: np.ndarray  # float64, C-ordered, never written again
    # A frame that shares the matrix. While it lives, pandas copies before anyone else writes.
    owner: pd.DataFrame | None = None

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.matrix, self.tickers, self.tickers, copy=False)
