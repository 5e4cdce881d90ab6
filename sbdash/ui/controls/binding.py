"""Finds the settings' controls in a layout, and tells the browser how to keep them in step."""

from collections.abc import Callable, Iterator
from typing import Any

from dash.development.base_component import Component

from sbdash.ui.controls.fields import PREFIX
from sbdash.ui.parts.page import Page


def bindings(root: Component) -> dict[str, dict[str, Any]]:
    """By setting: the control's id and property, and what its value is multiplied by."""
    return {
        control.id.removeprefix(PREFIX): {
            "id": control.id,
            "prop": "checked" if hasattr(control, "checked") else "value",
            "scale": getattr(control, "data-scale", 1),
            "needsDataset": hasattr(control, "dataset"),
        }
        for control in _controls(root, lambda _: True)
    }


def settings_on(page: Page, root: Component) -> list[str]:
    """The settings that `page` shows. A change to any other leaves its results fresh."""

    def shown(node: Component) -> bool:
        conditions = getattr(node, "data-when", "").split()
        elsewhere = "page" in conditions and f"page:{page.name}" not in conditions
        return not elsewhere and getattr(node, "data-field", None) not in page.hides

    return [control.id.removeprefix(PREFIX) for control in _controls(root, shown)]


def _controls(node: Any, enter: Callable[[Component], bool]) -> Iterator[Any]:
    if isinstance(node, list | tuple):
        for child in node:
            yield from _controls(child, enter)
    elif isinstance(node, Component) and enter(node):
        if str(getattr(node, "id", "")).startswith(PREFIX):
            yield node
        yield from _controls(getattr(node, "children", None), enter)
