"""A warning in words, and its remedies as the labels of buttons."""

from typing import Any, NamedTuple

from sbdash.errors import InputError
from sbdash.estimates import Caution
from sbdash.reporting.sentences.notes import sentence
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.field_types import percent
from sbdash.settings.schema import title
from sbdash.studies.notes import Note, Remedy

Offer = tuple[str, Remedy]  # a label, and the settings that it changes


class Advice(NamedTuple):
    kind: str
    message: str
    offers: tuple[Offer, ...] = ()


def advice(caution: Note | Caution) -> Advice:
    return Advice(caution.kind, sentence(caution), tuple(offers(caution)))


def offers(about: Note | Caution | InputError) -> list[Offer]:
    remedies = [about.remedy] if isinstance(about, Caution) else about.remedies
    return [(_label(remedy), remedy) for remedy in remedies if remedy]


def _label(remedy: Remedy) -> str:
    words = " and ".join(_change(name, value) for name, value in remedy.items())
    return words[0].upper() + words[1:]


def _change(name: str, value: Any) -> str:
    match name, value:
        case "bits", _:
            return f"use {value} bits"
        case "step", _:
            return f"use steps of {percent(value)}"
        case "max_weight", _:
            return f"allow {percent(value)} a position"
        case "max_names", _:
            return f"hold at most {value} names"
        case "target_volatility", _:
            return f"aim for {percent(value)}"
        case "sizing", _:
            return f"use {SETTINGS[name].type.shown(value)}"
        case "model", _:
            return f"use the {value} estimator"
        case "tickers", _:
            return "leave out the suspect tickers"
        case "effort", _:
            return "search longer"
        case "keep_others", True:
            return "keep holdings outside the tickers"
        case _, None:
            return f"use the default {title(name).lower()}"
        case _, True:
            return f"turn on the {title(name).lower()}"
    return f"set {title(name).lower()} to {value}"
