"""The control for each type of setting, as data for assets/field.js to draw.

A control needs no callback, and stays outside Dash's tree. Its id is `setting-<name>`.
"""

from typing import Any

import dash_mantine_components as dmc
from dash.development.base_component import Component

from sbdash import ceilings
from sbdash.market.dated import CASH
from sbdash.market.tickers import view_key
from sbdash.settings import field_types as types
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.rows import Rows
from sbdash.settings.setting import Setting
from sbdash.settings.table_files import TABLE_FILES
from sbdash.ui.browser import Widget

_MOST_SEGMENTS = 4
_OWN_CONTROLS = {
    "dataset": Widget("DatasetSelect"),
    "date": Widget("DatasetDateBar"),
    "bits": Widget("BitsControl", title=SETTINGS["bits"].title, most=ceilings.BITS.most),
}


def field(name: str, setting: Setting) -> dict[str, Any]:
    """The props of a `Field`."""
    control = _OWN_CONTROLS[name] if name in _OWN_CONTROLS else _control(name, setting)
    return {
        "name": name,
        "control": control.to_plotly_json(),
        "label": setting.title,
        "hint": setting.hint,
        "half": setting.half_width,
        "eager": name == "title",  # the Export menu moves the focus to it
        "scale": _scale(setting.type),
        "prop": "checked" if isinstance(setting.type, types.Switch) else "value",
    }


def _control(name: str, setting: Setting) -> Component:
    blank = {"placeholder": setting.blank}
    table = {"name": name, "title": setting.title}
    if name in TABLE_FILES:
        table["example"] = TABLE_FILES[name].example
    match kind := types.undated(setting.type):
        case types.ByTicker(entry=types.Number() as entry):
            return Widget("NumberByTicker", box=_box(entry) | blank, columns=kind.columns, **table)
        case types.Number(stops=stops) if stops:
            return Widget("NumberSlider", stops=stops, term=name, title=setting.title)
        case types.Number():
            return Widget("NumberBox", **_box(kind), **blank)
        case Rows():
            return Widget("ListSummary", columns=kind.row._fields, noun=kind.noun, **table)
        case types.Tickers() if name in TABLE_FILES:
            return Widget("ListSummary", noun="ticker", **table)
        case types.Interval():
            return Widget("RangeBoxes", title=setting.title)
        case types.Switch():
            return dmc.Switch()
        case types.Choice():
            options = [{"value": key, **option._asdict()} for key, option in kind.options.items()]
            short = len(options) <= _MOST_SEGMENTS and all(" " not in o["label"] for o in options)
            return Widget("Segments" if short else "OptionSelect", data=options)
        case types.Day():
            return Widget("DayBox", title=setting.title, **blank)
        case types.Ticker():
            return Widget("TickerSelect", **blank)
        case types.Tickers():
            return Widget("TickerSelect", many=True, placeholder="Add a ticker")
        case types.NameOrTable():
            return Widget("NameOrTable", names=kind.names, **table, **blank)
        case types.Table(entry=types.Table()):
            return Widget("TableList", **table)
        case types.Table():
            return Widget(
                "HoldingsEditor" if name == "holdings" else "TableEditor",
                cash=CASH if name == "target" else None,
                columns=kind.columns,
                over="tickers" if kind.over == "views" else kind.over,
                pairedBy=view_key("", "") if kind.over == "views" else None,
                scale=_scale(getattr(kind.entry, "cap", kind.entry)),
                **table,
            )
    return Widget("TextBox", **blank)


def _box(kind: types.Number) -> dict[str, Any]:
    return {
        "rightSection": "%" if isinstance(kind, types.Percent) else kind.unit or None,
        "grouped": isinstance(kind, types.Money),
    }


def _scale(kind: types.FieldType) -> int:
    return 100 if isinstance(kind, types.Percent) else 1
