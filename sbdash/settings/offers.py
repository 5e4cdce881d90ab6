"""A change to the settings, as the label of the button that makes it."""

from collections.abc import Iterable
from typing import Any

from sbdash.messages import Offer, Remedy
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.field_types import percent
from sbdash.settings.schema import title


def offers(remedies: Iterable[Remedy]) -> list[Offer]:
    """Give each remedy its label, and leave out those that change nothing."""
    return [Offer(_label(remedy), remedy) for remedy in remedies if remedy]


def _label(remedy: Remedy) -> str:
    words = " and ".join(_change(name, value) for name, value in remedy.items())
    return words[0].upper() + words[1:]


def _change(name: str, value: Any) -> str:
    match name, value:
        case "tax_lots" | "alphas" | "universe" | "target" | "views" | "exposures", None:
            return f"clear the {title(name).lower()}"
        case _, None:
            return f"use the default {title(name).lower()}"
        case "bits", _:
            return f"use {value} bits"
        case "step", _:
            return f"use steps of {percent(value)}"
        case "max_weight", _:
            return f"allow {percent(value)} a position"
        case "max_names", _:
            return f"hold at most {value} assets"
        case "target_volatility", _:
            return f"aim for {percent(value)}"
        case "sizing", _:
            return f"use {SETTINGS[name].type.shown(value)}"
        case "benchmark", dict():
            return "use only the benchmark's other members"
        case "limits_by", _:
            return "meet the limits by the last period"
        case "effort", _:
            return "search longer"
        case "keep_others", True:
            return "keep holdings outside the tickers"
        case _, True:
            return f"turn on the {title(name).lower()}"
    return f"set {title(name).lower()} to {SETTINGS[name].type.shown(value)}"
