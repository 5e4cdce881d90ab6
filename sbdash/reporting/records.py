"""Each study's result as JSON. With the run's own record added, it is also a run file."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from sbdash.messages import Message
from sbdash.reporting.allocate import Allocation
from sbdash.reporting.frontier import Frontier
from sbdash.reporting.order_numbers import cents
from sbdash.reporting.plan import Plan
from sbdash.reporting.tax_frontier import TaxFrontier
from sbdash.reporting.worded import Worded
from sbdash.settings.goals import SEARCHED_GOALS
from sbdash.studies.plan import AT_ONCE, NO_TRADES
from sbdash.studies.rebalance import TradeList

Record = dict[str, Any]
_MONEY = ("capital", "cash_before", "fees", "cash_left", "kept_aside")


def allocation_record(result: Allocation) -> Record:
    """Return what `sbdash solve --json` prints of the result."""
    later = result.realised
    return {
        "date": result.date,
        "units": result.assets["units"],
        "weights": result.assets["weight"],
        "cash": result.cash,
        **asdict(result.portfolio),
        "standard_error": result.standard_error,
        "gross": result.gross,
        **_solve_status(result),
        "equal_weight": asdict(result.equal_weight),
        "current": result.current and asdict(result.current) | {"weights": _current(result)},
        "active_weights": result.assets.get("active_weight"),
        "sectors": None if result.sectors is None else result.sectors.to_dict("index"),
        "exposures": None if result.exposures is None else result.exposures.to_dict("index"),
        "afterwards": None if later is None else later.returns.to_dict("index"),
        "trades": None if result.trades is None else _trades(result.trades),
        "tax": _tax(result.trades),
        "wash_bars": listed(result.wash_bars),
        "drift_before": result.drift_before,
        "drift_by_asset": None if result.drift is None else result.drift.to_dict("index"),
        "binding": result.binding,
        **_remarks(result),
        "notes": [*filter(None, [result.why_empty]), *result.notes],
    }


def plan_record(result: Plan) -> Record:
    """Return what `sbdash plan --json` prints of the result."""
    return {
        "date": result.date,
        "periods": [
            {
                "period": period,
                "weights": nonzero(result.weights.loc[period]),
                **result.figures.loc[period],
                **_trades(trades),
            }
            for period, trades in enumerate(result.trades, start=1)
        ],
        **_solve_status(result),
        "current": result.figures.loc[0].to_dict() | {"weights": nonzero(result.weights.loc[0])},
        "gain_over_all_at_once": result.gain_over(AT_ONCE),
        "gain_over_no_trades": result.gain_over(NO_TRADES),
        **_remarks(result),
    }


def frontier_record(result: Frontier | TaxFrontier) -> Record:
    """Return what `sbdash frontier --json` prints of the result."""
    swept = result.portfolios.index.name
    common = {
        "date": result.date,
        "portfolios": [
            {**row, "weights": nonzero(result.weights.loc[row[swept]])}
            for row in listed(result.portfolios)
        ],
        "equal_weight": asdict(result.equal_weight),
        "current": result.current and asdict(result.current),
        **_remarks(result),
    }
    if isinstance(result, TaxFrontier):
        return common
    target = result.settings.target_volatility
    return common | {
        "continuous": listed(result.continuous),
        "bits": listed(result.bits),
        "best_sharpe_gamma": result.best_sharpe,
        "nearest_gamma": None if target is None else result.nearest(target),
        "picks": {goal: _pick(result, goal) for goal in result.picks},
    }


def json_text(record: Record) -> str:
    """Write a record as strict JSON, with null for what is not finite."""
    return json.dumps(_plain(record), indent=2, allow_nan=False) + "\n"


def warning_records(warnings: Iterable[Message]) -> list[Record]:
    """A remedy is the settings to change."""
    return [
        {"kind": each.kind, "message": each.message, "remedies": [to for _, to in each.offers]}
        for each in warnings
    ]


def _remarks(result: Worded) -> Record:
    return {
        "benchmark": result.benchmark
        and {"name": result.benchmark_name, **asdict(result.benchmark)},
        "limits": result.limits,
        "left_out": result.left_out,
        "warnings": warning_records(result.warnings),
        "notes": result.notes,
    }


def _solve_status(result: Allocation | Plan) -> Record:
    """`bound` is always on the utility, and `goal_bound` on what the goal maximises."""
    solution, optimality = result.report.solution, result.optimality
    is_searched = isinstance(result, Allocation) and result.settings.goal in SEARCHED_GOALS
    return {
        "utility": solution.utility if is_searched else optimality.value,
        "bound": None if is_searched else optimality.bound,
        "proven": optimality.proven,
        "sb_utility": solution.sb_utility,
        "status": optimality.status.value,
        "goal_value": optimality.value,
        "goal_bound": optimality.bound,
    }


def _current(result: Allocation) -> pd.Series | None:
    return None if result.changes is None else nonzero(result.changes["current"])


def _pick(result: Frontier, goal: str) -> Record:
    pick = result.picks[goal]
    if pick.solved is None:
        return {"settings": pick.changes, "error": result.unmet[goal]}
    return {
        "settings": pick.changes,
        **result.picked.loc[goal],
        "weights": nonzero(pick.solved.weights),
    }


def _trades(trades: TradeList) -> Record:
    money = {name: getattr(trades, name) for name in _MONEY}
    orders = listed(trades.orders)
    if trades.lots is not None:
        lots = {ticker: rows.to_dict("records") for ticker, rows in trades.lots.groupby(level=0)}
        for order in orders:
            order |= {"lots": lots.get(order["ticker"], [])} if order["action"] == "Sell" else {}
    return {"orders": orders, **money, "turnover": trades.turnover}


def _tax(trades: TradeList | None) -> Record | None:
    if trades is None or trades.tax is None:
        return None
    return {name: cents(amount) for name, amount in trades.tax._asdict().items()}


def nonzero(weights: pd.Series) -> pd.Series:
    """Return the weights of what is held."""
    return weights[weights != 0]


def listed(table: pd.DataFrame) -> list[Record]:
    """Return a table as a list of rows, each with its index among its fields."""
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
