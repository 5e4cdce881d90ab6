"""A button that opens a menu."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component


def menu_button(label: str, button_id: str, items: list[Any], width: int = 250) -> Component:
    # Mantine gives the menu's ARIA attributes to a wrapper, so the wrapper must be the button.
    wrapper: Any = {"component": "button", "type": "button", "className": "menu-button opens"}
    target = dmc.MenuTarget(html.Span(label, id=button_id), boxWrapperProps=wrapper)
    return dmc.Menu(
        [target, dmc.MenuDropdown(items)],
        position="bottom-end",
        shadow="md",
        width=width,
        withinPortal=False,
    )
