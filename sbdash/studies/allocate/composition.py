"""What is in a portfolio: its assets, its sectors, its exposures, and how its holdings co-move."""

import numpy as np
import pandas as pd

from sbdash.studies.rebalance import NO_SECTOR, Decision
from sbdash.studies.rebalance.book import Book
from sbdash.studies.rebalance.limits.totals import (
    BETA,
    Exposure,
    Sector,
    exposure_loadings,
    label_of,
)

_MOST_CORRELATED = 40  # holdings; a larger table cannot be read


def estimated_assets(book: Book) -> pd.DataFrame:
    """Return each asset's sector, expected return and volatility; NaN where it has no estimate."""
    forecast, count = book.forecast, len(book.tickers)
    known = np.where(book.is_estimated, 1.0, np.nan)
    columns = {
        "sector": book.sectors,
        "expected_return": known * (forecast.excess[:count] + forecast.risk_free),
        "volatility": known * np.sqrt(book.risk.variances().clip(0)),
    }
    return pd.DataFrame(columns, book.tickers.rename("ticker"))


def assets(decision: Decision) -> pd.DataFrame:
    """Return a row for every candidate, and for every other holding that is kept."""
    book, sensitivity, weights = decision.book, decision.sensitivity, decision.weights.to_numpy()
    snapshot, known, units = book.snapshot, estimated_assets(book), decision.report.solution.units
    risks = np.where(weights != 0, weights * book.risk.times(weights), 0.0)
    columns = {
        "sector": known["sector"],
        "units": units.to_numpy(),
        "weight": weights,
        "expected_return": known["expected_return"],
        "volatility": known["volatility"],
        "risk_share": risks / risks.sum() if risks.sum() > 0 else 0.0,
        "add_unit": sensitivity.add_unit,
        "drop_unit": sensitivity.drop_unit,
        "reason": sensitivity.reasons(),
    }
    if snapshot.names:
        columns["name"] = [snapshot.names.get(ticker, "") for ticker in book.tickers.tolist()]
    if snapshot.date is not None:
        columns["historical_return"] = snapshot.estimates.historical_mu
    if book.shares.any():
        columns["current_weight"] = book.weights
    if (members := _benchmark_members(book)) is not None:
        columns["benchmark_weight"] = members.reindex(book.tickers, fill_value=0.0)
        columns["active_weight"] = weights - columns["benchmark_weight"]
    return pd.DataFrame(columns, known.index)[book.is_candidate | (weights != 0)]


def holdings(book: Book) -> pd.Series | None:
    """Return today's weights by ticker, candidates or not. None where nothing is held."""
    weights = pd.Series(book.weights, book.tickers)
    return weights[book.is_candidate | (weights != 0)] if book.shares.any() else None


def changes(decision: Decision) -> pd.DataFrame | None:
    """Return the current and the proposed weights by ticker. None where nothing is held."""
    if (current := holdings(decision.book)) is None:
        return None
    table = pd.DataFrame({"current": current, "proposed": decision.weights[current.index]})
    table["change"] = (table["proposed"] - table["current"]).round(12) + 0.0
    table = table[table.any(axis=1)].rename_axis("ticker")
    return table.sort_values(["proposed", "current"], ascending=False, kind="stable")


def sectors(decision: Decision, assets: pd.DataFrame) -> pd.DataFrame | None:
    """Return each sector's weight, share of the risk and limits. None where none is known."""
    known = decision.book.snapshot.sectors
    if not known:
        return None
    columns = {"weight": assets["weight"], "risk_share": assets["risk_share"]}
    by_ticker = pd.DataFrame(columns | _alternatives(decision.book))
    table = by_ticker.groupby(lambda ticker: known.get(ticker, NO_SECTOR)).sum()
    ends = pd.DataFrame([_ends(decision, Sector, label) for label in table.index], table.index)
    table.insert(2, "low", ends["low"])
    table.insert(3, "high", ends["high"])
    return table.rename_axis("sector").sort_values("weight", ascending=False, kind="stable")


def exposures(decision: Decision, beta_now: float | None) -> pd.DataFrame | None:
    """Return the portfolio's beta and scores beside their limits. None where it has none."""
    book, rows = decision.book, {}
    loadings, others = exposure_loadings(book), _alternatives(book)
    scores = {label_of(name): pd.Series(score) for name, score in book.snapshot.scores.items()}
    for label, by_asset in loadings.items():
        row = {"value": by_asset @ decision.weights.to_numpy(), **_ends(decision, Exposure, label)}
        if label == BETA:
            row |= {"benchmark": 1.0} | ({} if beta_now is None else {"current": beta_now})
        else:  # over all their holdings, which need not be candidates
            row |= {name: (weights * scores[label]).sum() for name, weights in others.items()}
        rows[label] = row
    return pd.DataFrame(rows, dtype=float).T.rename_axis("exposure") if rows else None


def correlations(decision: Decision) -> pd.DataFrame:
    """Return the correlations of the largest holdings."""
    sizes = np.abs(decision.weights.to_numpy())
    largest = np.argsort(-sizes, kind="stable")[: min(np.count_nonzero(sizes), _MOST_CORRELATED)]
    covariances = decision.book.risk.take(largest).frame()
    volatilities = np.sqrt(covariances.to_numpy().diagonal())
    volatilities = np.where(volatilities > 0, volatilities, np.nan)
    return (covariances / np.outer(volatilities, volatilities)).rename_axis("ticker")


def _benchmark_members(book: Book) -> pd.Series | None:
    benchmark = book.snapshot.forecast.benchmark
    return None if benchmark is None else benchmark.members


def _alternatives(book: Book) -> dict[str, pd.Series]:
    weights = {"current": holdings(book), "benchmark": _benchmark_members(book)}
    return {name: each for name, each in weights.items() if each is not None}


def _ends(decision: Decision, kind: type[Sector | Exposure], label: str) -> dict[str, float]:
    """Return the strictest floor and cap among the limits of this kind and label; NaN for none."""
    stated = (limit for limit in decision.formulation.stated if isinstance(limit, kind))
    ends = [(-np.inf, np.inf), *(limit.stated_ends for limit in stated if limit.label == label)]
    strictest = {"low": max(low for low, _ in ends), "high": min(high for _, high in ends)}
    return {name: float(end) if np.isfinite(end) else np.nan for name, end in strictest.items()}
