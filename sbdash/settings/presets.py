"""Settings chosen in advance: what a dataset opens on, the long-short presets, and the examples."""

from typing import Any, NamedTuple


class Preset(NamedTuple):
    """A named set of changes to the settings, which a page offers as an example."""

    label: str
    hint: str
    changes: dict[str, Any]


# The defaults hold each asset in full or not at all, which on a few assets, or after a bad year,
# leaves most of the capital in cash. Fully invested gives a whole portfolio from any data.
OPENING = {"sizing": "invested", "gamma": 5}
# A year of the bundled prices follows the date, to show what was really earned. Several bits let a
# plan build positions in steps, and at this γ the first round forks both ways.
OPENINGS = {"stocks": {"date": "2021-12-28", "bits": 5, "gamma": 7}}

_LONG_ONLY = dict.fromkeys(("max_short", "max_gross", "min_invested", "max_invested", "beta"))
_LONG_SHORT = _LONG_ONLY | {"sizing": "invested", "max_short": 0.1}
_NEUTRAL = _LONG_SHORT | {"max_gross": 2, "max_invested": 0, "beta": [-0.05, 0.05]}
LONG_SHORT = (
    Preset("Long only", "No short positions.", _LONG_ONLY),
    Preset(
        "130/30",
        "Fully invested, with shorts of up to 30% that pay for more longs.",
        _LONG_SHORT | {"max_gross": 1.6},
    ),
    Preset("Market-neutral", "Longs equal shorts, and beta is near zero.", _NEUTRAL),
)

_DATE = OPENINGS["stocks"]["date"]
# A made-up account, bought at the bundled closes.
_LOTS = [
    ("AAPL", 120, 79.0, "2020-06-01"),
    ("AAPL", 70, 180.43, "2022-01-03"),
    ("MSFT", 80, 177.89, "2020-06-01"),
    ("MSFT", 50, 330.09, "2022-01-03"),
    ("JPM", 130, 155.62, "2021-06-01"),
    ("HD", 45, 392.92, "2022-01-03"),
    ("UNH", 22, 292.08, "2020-06-01"),
    ("JNJ", 55, 136.0, "2020-06-01"),
    ("KO", 160, 42.5, "2020-06-01"),
    ("CVX", 60, 81.16, "2020-06-01"),
    ("BBY", 70, 120.72, "2021-11-08"),
    ("GE", 110, 87.63, "2021-06-01"),
    ("PG", 45, 133.93, "2022-09-15"),
]
EXAMPLES = (
    Preset(
        "The paper's best subset",
        "Its estimator and date, at one bit for each of 20 stocks.",
        # Its γ of 1 suits 441 stocks. Each of 20 adds less risk, and nearly all would be held.
        {"model": "paper", "date": "2021-03-01", "gamma": 20},
    ),
    Preset(
        "The paper's seven asset classes",
        "Weights of several bits, from its μ and Σ.",
        {"dataset": "asset-classes", "sizing": "invested", "max_weight": 1, "gamma": 5},
    ),
    Preset(
        "Least risk",
        "The calmest fully invested mix of the stocks.",
        {"goal": "min-risk", "date": _DATE, "max_weight": 0.2},
    ),
    Preset(
        "Track the index with few stocks",
        "Follow the S&P 500 with 8 of the 20 stocks.",
        {"goal": "track", "date": _DATE, "benchmark": "index", "max_names": 8},
    ),
    Preset(
        "Rebalance an account",
        "Whole shares, fees, and at most six orders.",
        {
            "date": _DATE,
            "sizing": "shares",
            "gamma": 4,
            "holdings": {"AAPL": 180, "GE": 200, "JPM": 90, "KO": 250, "PFE": 200, "XOM": 220},
            "cash": 8000,
            "cost_bps": 10,
            "fee": 5,
            "min_order": 500,
            "max_trades": 6,
            "max_weight": 0.25,
        },
    ),
    Preset(
        "Rebalance to a model",
        "Invest a deposit, and bring each weight within 1% of its target.",
        {
            "date": _DATE,
            "target": {
                "MSFT": 0.2,
                "AAPL": 0.15,
                "JNJ": 0.15,
                "JPM": 0.12,
                "PG": 0.12,
                "HD": 0.1,
                "KO": 0.08,
                "XOM": 0.06,
                "Cash": 0.02,
            },
            "holdings": {
                "MSFT": 88,
                "AAPL": 130,
                "JNJ": 70,
                "JPM": 90,
                "PG": 62,
                "HD": 30,
                "KO": 95,
                "GE": 40,
            },
            "cash": 1200,
            "deposit": 5000,
            "max_active_weight": 0.01,
            "cost_bps": 5,
            "min_order": 250,
        },
    ),
    Preset(
        "Harvest losses",
        "Follow the index in a taxable account, and realise the losses that pay.",
        {
            "date": "2022-09-30",
            "goal": "track",
            "benchmark": "index",
            "sizing": "shares",
            "taxable": True,
            "tax_lots": _LOTS,
            "recent_trades": [("2022-09-15", "AMD", -60, -4414.8)],
            "cash": 2500,
            "cost_bps": 5,
            "min_order": 500,
            "max_trades": 10,
            "max_weight": 0.3,
        },
    ),
    Preset(
        "Market-neutral",
        "Longs equal shorts, and beta is near zero.",
        _NEUTRAL | {"date": _DATE, "borrow_bps": 50},
    ),
)


def opening(dataset: str) -> dict[str, Any]:
    """Return the settings with which the dashboard first shows this dataset."""
    return {"dataset": dataset, **OPENINGS.get(dataset, OPENING)}
