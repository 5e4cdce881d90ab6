"""Each study's result as JSON. With the run's own record added, it is also a run file."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from sbdash.solver.results import Report
from sbdash.studies.frontier import Frontier
from sbdash.studies.plan import AT_ONCE, NO_TRADES, Plan
from sbdash.studies.results import Allocation, TradeList

Record = dict[str, Any]


def allocation_record(result: Allocation) -> Record:
    later = result.afterwards
    return {
        "date": result.date,
        "units": result.assets["units"],
        "weights": result.assets["weight"],
        "cash": result.cash,
        **asdict(result.portfolio),
        **_evidence(result.report),
        "equal_weight": asdict(result.equal_weight),
        "afterwards": None if later is None else later.returns.to_dict("index"),
        "trades": None if result.trades is None else _trades(result.trades),
        "binding": result.binding,
        "left_out": result.left_out,
        "notes": [*filter(None, [result.why_empty]), *result.notes],
    }


def plan_record(result: Plan) -> Record:
    return {
        "date": result.date,
        "periods": [
            {"period": period, "weights": nonzero(result.weights.loc[period]), **_trades(trades)}
            for period, trades in enumerate(result.trades, start=1)
        ],
        **_evidence(result.report),
        "gain_over_all_at_once": result.gain_over(AT_ONCE),
        "gain_over_no_trades": result.gain_over(NO_TRADES),
        "left_out": result.left_out,
        "notes": result.notes,
    }


def frontier_record(result: Frontier) -> Record:
    target = result.settings.target_volatility
    return {
        "date": result.date,
        "portfolios": [
            {**row, "weights": nonzero(result.weights.loc[row["gamma"]])}
            for row in listed(result.portfolios)
        ],
        "continuous": listed(result.continuous),
        "bits": listed(result.bits),
        "best_sharpe_gamma": result.best_sharpe,
        "nearest_gamma": None if target is None else result.nearest(target),
        "equal_weight": asdict(result.equal_weight),
        "left_out": result.left_out,
        "notes": result.notes,
    }


def json_text(record: Record) -> str:
    return json.dumps(_plain(record), indent=2, allow_nan=False) + "\n"


def _evidence(report: Report) -> Record:
    names = ("utility", "bound", "proven", "sb_utility")
    return {name: getattr(report.solution, name) for name in names}


def _trades(trades: TradeList) -> Record:
    return {**vars(trades), "orders": listed(trades.orders)}


def nonzero(weights: pd.Series) -> pd.Series:
    return weights[weights > 0]


def listed(table: pd.DataFrame) -> list[Record]:
    return table.reset_index().to_dict("records")


def _plain(value: Any) -> Any:
    """Strict JSON has no NaN, no dates and no NumPy types."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if isfinite(value) else None
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, Mapping | pd.Series):
        return {str(key): _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return value
