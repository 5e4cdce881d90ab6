"""The versions of links and run files, and the migrations between them.

A link leaves defaults out. So a change to a default, or to what a value means, needs a new format
and a migration that keeps the old meaning.
"""

from collections.abc import Callable
from typing import Any

from sbdash.errors import InputError
from sbdash.settings.field_types import is_blank

FORMAT = 2

Values = dict[str, Any]


def _from_format_1(values: Values) -> Values:
    """`shrunk` meant Ledoit and Wolf's estimator, and the window was 756 rows at any frequency."""
    values = {"model": "shrunk", "window": 756, **values}
    return {**values, "model": "ledoit-wolf"} if values["model"] == "shrunk" else values


_MIGRATIONS: dict[int, Callable[[Values], Values]] = {1: _from_format_1}


def migrated(values: Values, stored_format: object, what: str) -> Values:
    """Stored settings, as today's format would hold them."""
    known = {str(number): number for number in range(1, FORMAT + 1)}
    if str(stored_format) not in known:
        raise InputError(
            f"This {what} is not in a format that this sbdash reads (1 to {FORMAT}). "
            f"Upgrade sbdash, or ask for a new {what}.",
            field="settings",
        )
    values = {name: value for name, value in values.items() if not is_blank(value)}
    for number in range(known[str(stored_format)], FORMAT):
        values = _MIGRATIONS[number](values)
    return values
