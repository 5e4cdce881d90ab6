"""One control for one setting, with its label, its hint and a place for its error.

A control made here needs no callback: assets/field.js keeps it in step with the settings. Its id is
`setting-<name>`, so a setting has one control.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from sbdash.settings.schema import title
from sbdash.ui.browser import Widget

Hint = str | dict[str, str]  # one for all values of a setting, or one for each


def attributes(**values: Any) -> dict[str, Any]:
    """HTML attributes whose names are no Python names: `data_field` becomes `data-field`."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def field(name: str, *children: Any, hint: Hint = "", **props: Any) -> Component:
    """Shows, below its children, any `InputError` whose `field` is `name`."""
    return Widget("Field", name=name, hint=hint, children=list(children), **props)


def setting(
    name: str, control: Component, *children: Any, hint: Hint = "", **how: Any
) -> Component:
    """A field whose control edits the setting `name`.

    The control travels as data, outside Dash's tree: Dash visits every component in its tree at
    each step of each callback, and a sidebar of them would slow every solve.
    """
    return field(name, *children, hint=hint, control=control.to_plotly_json(), **how)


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


def number(name: str, label: str = "", hint: str = "", scale: int = 1, **props: Any) -> Component:
    """The value is taken on Enter, or on leaving the box. The server checks its range."""
    control = Widget("NumberBox", label=label or title(name), **props)
    return setting(name, control, hint=hint, scale=scale)


def percent(name: str, label: str = "", hint: str = "", **props: Any) -> Component:
    """A fraction, shown and typed as a percentage."""
    return number(name, label, hint, scale=100, rightSection="%", **props)


def slider(name: str, stops: Sequence[float], label: str = "", hint: str = "") -> Component:
    """A slider over the usual values, and a box for any other."""
    control = Widget("NumberSlider", label=label or title(name), stops=list(stops))
    return setting(name, control, hint=hint)


def select(
    name: str, choices: Mapping[str, str], label: str = "", hint: Hint = "", **props: Any
) -> Component:
    control = dmc.Select(
        label=label or title(name),
        data=_options(choices),
        allowDeselect=False,
        checkIconPosition="right",
        **props,
    )
    return setting(name, control, hint=hint)


def segments(name: str, choices: Mapping[str, str], label: str = "", hint: str = "") -> Component:
    label = label or title(name)
    control = dmc.SegmentedControl(
        data=_options(choices),
        fullWidth=True,
        **attributes(aria_label=label),
    )
    return setting(name, control, hint=hint, label=label)


def switch(name: str, label: str = "", hint: str = "") -> Component:
    control = dmc.Switch(label=label or title(name))
    return setting(name, control, hint=hint, prop="checked")


def day(name: str, label: str = "", hint: str = "", **props: Any) -> Component:
    control = dmc.DateInput(
        label=label or title(name),
        valueFormat="YYYY-MM-DD",
        clearable=True,
        debounce=600,
        **props,
    )
    return setting(name, control, hint=hint)


def ticker(name: str, label: str = "", hint: str = "", **props: Any) -> Component:
    """One ticker of the dataset, or with `many=True` a list of them."""
    control = Widget(
        "TickerSelect",
        label=label or title(name),
        **props,
    )
    return setting(name, control, hint=hint)


def table(
    name: str, columns: Sequence[str], *extras: Any, label: str = "", hint: str = "", **props: Any
) -> Component:
    """A number or two for each of some tickers, or with `over="sectors"` of some sectors."""
    control = Widget(
        "TableEditor",
        label=label or title(name),
        columns=list(columns),
        **props,
    )
    return setting(name, control, *extras, hint=hint)


def _options(choices: Mapping[str, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in choices.items()]
