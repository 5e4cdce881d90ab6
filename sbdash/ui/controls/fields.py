"""One control for one setting, with its label, its hint and a place for its error.

A control made here needs no callback: the shell finds it in the sidebar, and keeps it in step with
the settings and the link. Its id is `setting-<name>`, so a setting has one control.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from sbdash.studies.settings import title
from sbdash.ui.browser import Widget

PREFIX = "setting-"


def attributes(**values: Any) -> dict[str, Any]:
    """HTML attributes whose names are no Python names: `data_field` becomes `data-field`."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def field(name: str, *children: Any, hint: str = "") -> Component:
    """Shows, below its children, any `InputError` whose `field` is `name`."""
    return html.Div(
        [
            *children,
            *([html.P(hint, className="hint")] if hint else []),
            html.P(className="field-error", id=f"{name}-field-error"),
        ],
        className="field",
        **attributes(data_field=name),
    )


def when(*children: Any, **conditions: Sequence[str]) -> Component:
    """Shown only while each named setting (or "page") has one of the given values."""
    tokens = [
        token
        for name, values in conditions.items()
        for token in (name, *(f"{name}:{value}" for value in values))
    ]
    return html.Div(list(children), className="stack", **attributes(data_when=" ".join(tokens)))


def row(*children: Any, hint: str = "") -> Component:
    """Fields side by side, over one hint."""
    line = html.Div(list(children), className="field-row")
    return html.Div([line, html.P(hint, className="hint")]) if hint else line


def number(name: str, label: str = "", hint: str = "", **props: Any) -> Component:
    """The value is taken on Enter, or on leaving the box. The server checks its range."""
    control = dmc.NumberInput(
        id=PREFIX + name, label=label or title(name), debounce=True, hideControls=True, **props
    )
    return field(name, control, hint=hint)


def percent(name: str, label: str = "", hint: str = "", **props: Any) -> Component:
    """A fraction, shown and typed as a percentage."""
    return number(name, label, hint, rightSection="%", **attributes(data_scale=100), **props)


def slider(name: str, stops: Sequence[float], label: str = "", hint: str = "") -> Component:
    """A slider over the usual values, and a box for any other."""
    control = Widget(
        "NumberSlider", id=PREFIX + name, label=label or title(name), stops=list(stops), value=None
    )
    return field(name, control, hint=hint)


def select(
    name: str, choices: Mapping[str, str], label: str = "", hint: str = "", **props: Any
) -> Component:
    control = dmc.Select(
        id=PREFIX + name,
        label=label or title(name),
        data=_options(choices),
        allowDeselect=False,
        checkIconPosition="right",
        **props,
    )
    return field(name, control, hint=hint)


def segments(name: str, choices: Mapping[str, str], label: str = "", hint: str = "") -> Component:
    label = label or title(name)
    control = dmc.SegmentedControl(
        id=PREFIX + name,
        data=_options(choices),
        value=next(iter(choices)),
        fullWidth=True,
        **attributes(aria_label=label),
    )
    return field(name, html.Div(label, className="label"), control, hint=hint)


def switch(name: str, label: str = "", hint: str = "") -> Component:
    control = dmc.Switch(id=PREFIX + name, label=label or title(name), checked=False)
    return field(name, control, hint=hint)


def day(name: str, label: str = "", hint: str = "", **props: Any) -> Component:
    control = dmc.DateInput(
        id=PREFIX + name,
        label=label or title(name),
        valueFormat="YYYY-MM-DD",
        clearable=True,
        debounce=600,
        **props,
    )
    return field(name, control, hint=hint)


def ticker(name: str, label: str = "", hint: str = "", **props: Any) -> Component:
    """One ticker of the dataset, or with `many=True` a list of them."""
    control = Widget(
        "TickerSelect",
        id=PREFIX + name,
        label=label or title(name),
        value=None,
        dataset=None,
        **props,
    )
    return field(name, control, hint=hint)


def table(
    name: str, columns: Sequence[str], *extras: Any, label: str = "", hint: str = "", **props: Any
) -> Component:
    """A number or two for each of some tickers, or with `over="sectors"` of some sectors."""
    control = Widget(
        "TableEditor",
        id=PREFIX + name,
        label=label or title(name),
        columns=list(columns),
        value=None,
        dataset=None,
        **props,
    )
    return field(name, control, *extras, hint=hint)


def _options(choices: Mapping[str, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in choices.items()]
