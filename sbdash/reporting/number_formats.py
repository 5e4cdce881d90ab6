"""How each column's numbers are shown: in a workbook, a report, a terminal and a notebook."""

from sbdash.reporting.excel import MONEY, PERCENT

# An Excel format under which a price below 1 keeps up to eight decimals.
PRICE = "[<1]0.00######;#,##0.00"
RATIOS = dict.fromkeys(("sharpe", "sortino", "beta", "information_ratio"), "0.00")
FORMATS = {
    **dict.fromkeys(("weight", "current_weight", "benchmark_weight", "active_weight"), PERCENT),
    **dict.fromkeys(("invested", "cash", "gross", "turnover", "costs", "cvar", "drift"), PERCENT),
    **dict.fromkeys(("expected_return", "historical_return", "cagr", "max_drawdown"), PERCENT),
    **dict.fromkeys(("volatility", "risk_share", "tracking_error", "active_share"), PERCENT),
    **dict.fromkeys(("amount", "fee", "gain", "tax", "short_term_gain", "long_term_gain"), MONEY),
    **dict.fromkeys(("cash_before", "sold", "bought", "fees", "cash_left"), MONEY),
    "money_weighted_return": PERCENT,
    **dict.fromkeys(("opening_cash", "deposit"), MONEY),
    **dict.fromkeys(("price", "cost"), PRICE),
    **dict.fromkeys(("target", "current", "proposed", "drift_before", "drift_after"), PERCENT),
    **RATIOS,
    "utility": "0.000000",
    "gap": "0.0000%",
}


def format_number(value: float, code: str) -> str:
    """Return the number as Excel shows it under this format."""
    if code == PRICE:
        whole, _, digits = f"{value:.8f}".rstrip("0").partition(".")
        return f"{whole}.{digits:0<2}" if value < 1 else format_number(value, MONEY)
    decimals = code.partition(".")[2].count("0")
    return f"{value:z{',' * (',' in code)}.{decimals}{'%' if code.endswith('%') else 'f'}}"
