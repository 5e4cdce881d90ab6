"""The Allocate page's tables."""

import numpy as np
import pandas as pd

from sbdash.reporting.allocate import Allocation
from sbdash.reporting.order_numbers import clean_numbers
from sbdash.studies.rebalance import NO_SECTOR
from sbdash.studies.rebalance.limits.totals import BETA
from sbdash.ui.parts.grid import TICKER, Column, Table

_NAME = Column("name", "Name", width=150, optional=True)
_BARRED = {
    "purchase": "Buying: it was sold at a loss lately",
    "sale at a loss": "Selling part at a loss: it was bought lately",
}
_GAIN = "The change in utility, whatever the limits"


def _orders(result: Allocation) -> pd.DataFrame | None:
    if result.trades is None:
        return None
    orders = clean_numbers(result.trades.orders)
    if gains := list(orders.filter(like="_gain")):
        orders[gains] = orders[gains].where(orders["action"] == "Sell", axis=0)
        orders = orders.drop(columns="shares_before")  # to make room for them
    return orders.assign(name=orders.index.map(result.snapshot.names.get))


def _lots(result: Allocation) -> pd.DataFrame | None:
    lots = None if result.trades is None else result.trades.lots
    if lots is None or lots.empty:
        return None
    return clean_numbers(lots).assign(term=lots["term"].str.title())


def _wash_bars(result: Allocation) -> pd.DataFrame | None:
    bars = result.wash_bars
    return bars.replace({"barred": _BARRED}) if len(bars) else None


def _holdings(result: Allocation) -> pd.DataFrame:
    """What is held, then what is sold, then what came nearest to being bought."""
    assets = result.assets
    if result.drift is not None:
        assets = assets.rename(columns={"benchmark_weight": "target", "active_weight": "drift"})
    now = assets["current_weight"].abs() if "current_weight" in assets else 0 * assets["weight"]
    keys = (-assets["add_unit"], -now, -assets["weight"], assets["weight"] == 0)
    table = assets.iloc[np.lexsort(keys)]
    if result.settings.sizing != "paper":  # then the utility is a return
        gains = {f"{name}_bp": 10_000 * table[name] for name in ("add_unit", "drop_unit")}
        table = table.drop(columns=["add_unit", "drop_unit"]).assign(**gains)
    # Every digit travels to the browser, for hundreds of rows at each date.
    return (table.drop(columns="sector") if (table["sector"] == NO_SECTOR).all() else table).round(
        8
    )


def _exposures(result: Allocation) -> pd.DataFrame | None:
    return None if result.exposures is None else result.exposures.rename({BETA: "Beta"})


def _left_out(result: Allocation) -> pd.DataFrame | None:
    return pd.Series(result.left_out).to_frame("reason") if result.left_out else None


ORDERS = Table(
    "allocate-trades",
    _orders,
    "Orders",
    [
        TICKER,
        Column("action", "Action", width=90),
        Column("shares", "Shares", ",.10g", width=80),
        Column("price", "Price", ",.2f", width=80, is_price=True),
        Column("amount", "Amount", ",.2f"),
        Column("fee", "Cost", ",.2f", width=70),
        Column("short_term_gain", "Short-term gain", ",.2f", optional=True),
        Column("long_term_gain", "Long-term gain", ",.2f", width=130, optional=True),
        Column("shares_before", "Shares before", ",.10g", optional=True),
        Column("shares_after", "Shares after", ",.10g", width=100),
        _NAME,
    ],
    "Sales come first, and pay for the purchases.",
    sheet="Trades",
)
LOTS = Table(
    "allocate-lots",
    _lots,
    "Lots sold",
    [
        TICKER,
        Column("acquired", "Acquired", width=104),
        Column("shares", "Shares", ",.10g", width=72),
        Column("cost", "Cost a share", ",.2f", width=96, is_price=True),
        Column("gain", "Gain", ",.2f", width=96),
        Column("term", "Term", width=80),
    ],
    "Name these lots to the broker, or the gains will differ.",
    rows=8,
    sheet="Lots sold",
)
WASH_BARS = Table(
    "allocate-wash",
    _wash_bars,
    "Barred by the wash rule",
    [TICKER, Column("until", "Until", width=104), Column("barred", "Barred", width=290)],
    "Up to and including that day.",
    rows=8,
    sheet="Wash rule",
)
HOLDINGS = Table(
    "allocate-holdings",
    _holdings,
    "Holdings",
    [
        TICKER,
        _NAME,
        Column("sector", "Sector", width=166, optional=True),
        Column("current_weight", "Now", ".2%", width=76, optional=True),
        Column("weight", "Weight", ".2%", width=80),
        Column("benchmark_weight", "Benchmark", ".2%", width=96, optional=True),
        Column(
            "active_weight", "Active", "+.2%", hint="Less the benchmark's", width=84, optional=True
        ),
        Column("target", "Target", ".2%", width=80, optional=True),
        Column("drift", "Drift", "+.2%", hint="Less the target", width=80, optional=True),
        Column("units", "Units", ",.8g", width=60),
        Column("expected_return", "Est. return", ".2%", hint="The one that was used", width=88),
        Column(
            "historical_return",
            "Past mean",
            ".2%",
            hint="The historical mean return of the window, before any shrinkage or views",
            width=88,
            optional=True,
        ),
        Column("volatility", "Est. risk", ".2%", width=78),
        Column("risk_share", "Risk share", ".1%", hint="Of the portfolio's variance", width=88),
        Column("add_unit_bp", "+1 unit, bp", "+,.3f", hint=_GAIN, width=92, optional=True),
        Column("drop_unit_bp", "−1 unit, bp", "+,.3f", hint=_GAIN, width=92, optional=True),
        Column("add_unit", "+1 unit", "+,.6f", hint=_GAIN, width=92, optional=True),
        Column("drop_unit", "−1 unit", "+,.6f", hint=_GAIN, width=92, optional=True),
        Column("reason", "Why", width=190),
    ],
    "Every candidate, with what one unit more or less would do to the utility.",
    rows=12,
    sheet="Weights",
    row_id="ticker",
)
EXPOSURES = Table(
    "allocate-exposures",
    _exposures,
    "Exposures",
    [
        Column("exposure", "Exposure", width=100),
        *(
            Column(name, title, ",.3f", width=84, optional=name != "value")
            for name, title in {
                "current": "Now",
                "value": "Portfolio",
                "benchmark": "Benchmark",
                "low": "Floor",
                "high": "Cap",
            }.items()
        ),
    ],
    "Beta and your scores, each summed over the weights.",
)
LEFT_OUT = Table(
    "allocate-left-out",
    _left_out,
    "Left out",
    [TICKER, Column("reason", "Why", width=600)],
    "Their prices up to the date are not enough for an estimate.",
    sheet="Left out",
)
