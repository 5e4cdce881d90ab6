"""What is in a portfolio: its assets, its sectors, its exposures, and how its holdings co-move."""

import numpy as np
import pandas as pd

from sbdash.studies.rebalance import NO_SECTOR, Rebalance
from sbdash.studies.rebalance.sizing import (
    BETA,
    exposure_loadings,
    exposure_range,
    score_of,
    sector_range,
)

_MOST_CORRELATED = 40  # holdings; a larger table cannot be read


def assets(solved: Rebalance) -> pd.DataFrame:
    context, sensitivity = solved.sized.context, solved.sensitivity
    forecast, tickers = context.forecast, context.tickers
    weights, known = solved.weights.to_numpy(), context.assets()
    risks = np.where(weights != 0, weights * forecast.risk.times(weights), 0.0)
    columns = {
        "sector": known["sector"],
        "units": solved.units[: len(tickers)],
        "weight": weights,
        "expected_return": known["expected_return"],
        "volatility": known["volatility"],
        "risk_share": risks / risks.sum() if risks.sum() > 0 else 0.0,
        "add_unit": sensitivity.add_unit,
        "drop_unit": sensitivity.drop_unit,
        "reason": sensitivity.reasons(),
    }
    if names := context.dataset.names:
        columns["name"] = [names.get(ticker, "") for ticker in tickers.tolist()]
    if context.dataset.prices is not None:
        columns["historical_return"] = context.estimates.historical_mu.to_numpy()
    if context.holdings is not None:
        columns["current_weight"] = context.holdings.to_numpy()[: len(tickers)]
    if forecast.benchmark is not None and forecast.benchmark.has_members:
        columns["benchmark_weight"] = forecast.benchmark.weights[: len(tickers)]
        columns["active_weight"] = weights - columns["benchmark_weight"]
    return pd.DataFrame(columns, known.index)


def changes(solved: Rebalance) -> pd.DataFrame | None:
    if (holdings := solved.sized.context.holdings) is None:
        return None
    table = pd.DataFrame({"current": holdings, "proposed": solved.weights}).fillna(0.0)
    table["change"] = (table["proposed"] - table["current"]).round(12) + 0.0
    table = table[table.any(axis=1)].rename_axis("ticker")
    return table.sort_values(["proposed", "current"], ascending=False, kind="stable")


def sectors(solved: Rebalance, assets: pd.DataFrame) -> pd.DataFrame | None:
    context, settings = solved.sized.context, solved.sized.settings
    known = context.dataset.sectors
    if not known:
        return None
    columns = {"weight": assets["weight"], "risk_share": assets["risk_share"]}
    if context.holdings is not None:
        columns["current"] = context.holdings
    if (members := context.benchmark_members(settings)) is not None:
        columns["benchmark"] = members
    by_ticker = pd.DataFrame(columns)
    table = by_ticker.groupby(lambda ticker: known.get(ticker, NO_SECTOR)).sum()
    ends = np.array([sector_range(settings, sector) for sector in table.index], dtype=float)
    table.insert(2, "low", ends[:, 0])
    table.insert(3, "high", ends[:, 1])
    return table.rename_axis("sector").sort_values("weight", ascending=False, kind="stable")


def exposures(solved: Rebalance, beta_now: float | None) -> pd.DataFrame | None:
    context, settings = solved.sized.context, solved.sized.settings
    others = {"current": context.holdings, "benchmark": context.benchmark_members(settings)}
    rows = {}
    for label, loadings in exposure_loadings(context, settings).items():
        low, high = exposure_range(settings, label)
        row = {"value": loadings @ solved.weights.to_numpy(), "low": low, "high": high}
        if label == BETA:
            row |= {"benchmark": 1.0} | ({} if beta_now is None else {"current": beta_now})
        else:  # over all their holdings, which need not be candidates
            scores = pd.Series(settings.exposures[score_of(label, settings)])
            row |= {name: (w * scores).sum() for name, w in others.items() if w is not None}
        rows[label] = row
    return pd.DataFrame(rows, dtype=float).T.rename_axis("exposure") if rows else None


def correlations(solved: Rebalance) -> pd.DataFrame:
    sizes = np.abs(solved.weights.to_numpy())
    largest = np.argsort(-sizes, kind="stable")[: min(np.count_nonzero(sizes), _MOST_CORRELATED)]
    covariances = solved.sized.context.forecast.risk.take(largest).frame()
    volatilities = np.sqrt(covariances.to_numpy().diagonal())
    volatilities = np.where(volatilities > 0, volatilities, np.nan)
    return (covariances / np.outer(volatilities, volatilities)).rename_axis("ticker")
