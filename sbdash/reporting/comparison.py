"""Pins side by side. Each table has a column for each pin, in their order."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from sbdash.reporting.pins import Pin
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.field_types import Day
from sbdash.settings.schema import title

MOST_COMPARED = 5
_ESTIMATED = {
    "expected_return": ("Expected return", ".2%"),
    "volatility": ("Volatility", ".2%"),
    "sharpe": ("Sharpe", ".2f"),
    "tracking_error": ("Tracking error", ".2%"),
    "beta": ("Beta", ".2f"),
    "active_share": ("Active share", ".0%"),
}
_REALISED = {
    "cagr": ("CAGR", ".2%"),
    "cagr_after_tax": ("CAGR after tax", ".2%"),
    "cagr_after_tax_sold": ("CAGR after tax, all sold", ".2%"),
    "money_weighted_return": ("Money-weighted return", ".2%"),
    "lead_over_benchmark": ("CAGR less the benchmark's", "+.2%"),
    "lead_over_equal_weight": ("CAGR less equal weight's", "+.2%"),
    "volatility": ("Volatility", ".2%"),
    "sharpe": ("Sharpe", ".2f"),
    "sortino": ("Sortino", ".2f"),
    "max_drawdown": ("Worst drawdown", ".1%"),
    "cvar": ("CVaR", ".2%"),
    "tracking_error": ("Tracking error", ".2%"),
    "turnover": ("Turnover a year", ",.0%"),
    "costs": ("Costs a year", ".2%"),
}

Row = tuple[str, str, list[Any]]  # a title, a format, and each pin's value or None


def figure_rows(pins: Sequence[Pin]) -> dict[str, list[Row]]:
    """By heading. Estimates stand apart from what really happened."""
    weights, spans = [list(pin.weights.values()) for pin in pins], [pin.growth for pin in pins]
    periods = [pin.estimated and ("A year" if pin.annualised else "One row") for pin in pins]
    groups: dict[str, list[Row]] = {
        "Holdings": [
            ("On", "", [pin.date and str(pin.date) for pin in pins]),
            ("Holdings", ",d", [len(held) for held in weights]),
            ("Invested", ".1%", [round(sum(held), 9) + 0.0 for held in weights]),
            ("Short", ".1%", [-sum(w for w in held if w < 0) or None for held in weights]),
            ("Largest position", ".1%", [max(held, key=abs, default=None) for held in weights]),
        ],
        "Estimated": [
            ("Over", "", [period or None for period in periods]),
            *_rows(_ESTIMATED, [pin.estimated for pin in pins]),
        ],
        "What really happened": [
            ("From", "", [span and str(span.dates[0]) for span in spans]),
            ("To", "", [span and str(span.dates[-1]) for span in spans]),
            ("Total return", "+,.1%", [span and span.values[-1] - 1 for span in spans]),
            *_rows(_REALISED, [pin.realised for pin in pins]),
        ],
    }
    kept = {name: [r for r in rows if set(r[2]) != {None}] for name, rows in groups.items()}
    return {name: rows for name, rows in kept.items() if rows}


def differing_settings(pins: Sequence[Pin]) -> list[Row]:
    """A setting that played no part in a pin is None there.

    It is a difference if another pin used it, and not at its default. Dates are among the figures.
    """
    runs, rows = [pin.origin for pin in pins], []
    if len({run.fingerprint for run in runs}) > 1:
        names = [str(run.data_name) for run in runs]
        if len(set(names)) < len({run.fingerprint for run in runs}):
            names = [f"{run.data_name} ({run.fingerprint})" for run in runs]
        rows.append(("Data", "", list[Any](names)))
    for name, setting in SETTINGS.items():
        if name == "dataset" or not setting.affects_result:
            continue
        used = [pin.origin.settings.applies(name, pin.study) for pin in pins]
        values = [getattr(run.settings, name) for run in runs]
        in_use = [value for value, applies in zip(values, used, strict=True) if applies]
        if not all(used) and not isinstance(setting.type, Day):
            in_use.append(setting.default)
        if any(value != in_use[0] for value in in_use):
            shown = [r.settings.shown(name) if u else None for r, u in zip(runs, used, strict=True)]
            rows.append((title(name), "", shown))
    return rows


def weights_table(pins: Sequence[Pin]) -> pd.DataFrame:
    """By ticker, those with the largest position in any pin first."""
    table = pd.DataFrame([pin.weights for pin in pins], dtype=float).T.fillna(0.0)
    sizes = pd.DataFrame({"most": table.abs().max(axis=1), "all": table.abs().sum(axis=1)})
    return table.loc[sizes.round(9).sort_values(["most", "all"], ascending=False).index]


def growth_series(pins: Sequence[Pin]) -> tuple[dict[int, pd.Series], pd.Timestamp | None]:
    """By position. Each is 1 on the first date that all share; if there is none, on its own."""
    series = {at: pin.growth.series() for at, pin in enumerate(pins) if pin.growth}
    shared = max((values.index[0] for values in series.values()), default=None)
    if any(each.index[-1] <= shared or each.asof(shared) <= 0 for each in series.values()):
        return series, None
    return {at: values / values.asof(shared) for at, values in series.items()}, shared


def _rows(kinds: dict[str, tuple[str, str]], figures: list[dict[str, Any]]) -> list[Row]:
    return [(*kind, [each.get(name) for each in figures]) for name, kind in kinds.items()]
