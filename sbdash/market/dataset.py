"""A named body of market data, on which every study runs."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from sbdash.market.dated import DatedTable
from sbdash.market.risk_models import RiskModels
from sbdash.model.covariance import Covariance

Source = Literal["sample", "file", "upload", "yahoo"]


@dataclass(frozen=True, eq=False)
class Moments:
    """Yearly μ and Σ, given outright. Both list their tickers in the same order."""

    mu: pd.Series
    cov: Covariance


@dataclass(frozen=True)
class Request:
    """What was asked of Yahoo, so that a refresh can ask again."""

    symbols: tuple[str, ...]
    start: str  # an ISO date
    end: str | None = None  # included; None: the last finished day
    index: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """Either `prices` or `moments`, with what else is known of the assets. Never mutate one."""

    name: str
    key: str = ""  # given by the catalogue
    source: Source = "upload"
    prices: pd.DataFrame | None = None  # adjusted closes, dates by ticker; a last 0 is a total loss
    moments: Moments | None = None
    traded: pd.DataFrame | None = None  # closes as quoted, for share counts; may lack tickers
    sectors: Mapping[str, str] = field(default_factory=dict)  # may lack tickers
    names: Mapping[str, str] = field(default_factory=dict)  # of the companies; may lack tickers
    index: pd.Series | None = None  # a market index to compare with, under its name
    currency: str | None = None
    simulated: bool = False
    notice: str = ""  # the caveat to show beside the data
    request: Request | None = None
    tables: Mapping[str, DatedTable] = field(default_factory=dict)  # settings refer to these names
    risk_models: RiskModels | None = None  # only a Python caller gives these, and none is stored

    def __post_init__(self) -> None:
        if (self.prices is None) == (self.moments is None):
            raise TypeError("A dataset holds either prices or moments.")

    @property
    def tickers(self) -> pd.Index:
        """Every asset, in the order of the prices or of μ."""
        if self.moments is not None:
            return self.moments.mu.index
        assert self.prices is not None
        return self.prices.columns

    @property
    def dates(self) -> pd.DatetimeIndex:
        """Empty where only μ and Σ are given."""
        return pd.DatetimeIndex([]) if self.prices is None else self.prices.index

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two datasets when all that can move a result is equal."""
        digest = hashlib.sha256(json.dumps(sorted(self.sectors.items())).encode())
        for role, table in self.frames().items():
            rows = table.index
            if isinstance(rows, pd.DatetimeIndex):
                rows = rows.to_numpy("datetime64[D]").astype(str)
            digest.update(json.dumps([role, rows.tolist(), table.columns.tolist()]).encode())
            for column in table.to_numpy(dtype="<f8").T:
                digest.update(_bytes_of(column))
        for name, dated in sorted(self.tables.items()):
            keys = [dated.frame[key].astype(str).tolist() for key in ("date", "ticker")]
            digest.update(json.dumps([name, dated.kind, dated.columns, keys]).encode())
            digest.update(_bytes_of(dated.frame[dated.columns].to_numpy(dtype="<f8")))
        if self.risk_models is not None:
            dates = self.risk_models.dates
            digest.update(b"" if dates is None else dates.to_numpy("datetime64[D]").tobytes())
            for model in self.risk_models.models:
                digest.update(json.dumps(model.tickers.tolist()).encode())
                digest.update(_bytes_of(np.column_stack([model.loadings, model.specific])))
        return digest.hexdigest()[:16]

    def frames(self) -> dict[str, pd.DataFrame]:
        """Return the prices or moments, and what goes with them, by role."""
        tables = {"prices": self.prices, "traded": self.traded}
        if self.index is not None:
            tables["index"] = self.index.to_frame(str(self.index.name or "Index"))
        if self.moments is not None:
            tables |= {"mu": self.moments.mu.to_frame("mu"), "cov": self.moments.cov.frame()}
        return {role: table for role, table in tables.items() if table is not None}


def _bytes_of(figures: np.ndarray) -> bytes:
    return np.where(np.isnan(figures), -np.inf, figures).tobytes()  # a NaN has many bit patterns


@dataclass(frozen=True)
class Entry:
    """What a list of datasets shows, known without reading their prices."""

    key: str
    name: str
    source: Source
    assets: int
    first: str | None  # ISO dates; None where only μ and Σ are given
    last: str | None
    simulated: bool = False

    @classmethod
    def of(cls, dataset: Dataset) -> "Entry":
        """Describe a dataset that is already loaded."""
        dates = dataset.dates
        first, last = (f"{dates[end]:%Y-%m-%d}" if len(dates) else None for end in (0, -1))
        size = len(dataset.tickers)
        return cls(dataset.key, dataset.name, dataset.source, size, first, last, dataset.simulated)

    @property
    def saved(self) -> bool:
        """Whether it lives in the user's data folder, and so can be renamed, edited or deleted."""
        return self.source in ("upload", "yahoo")
