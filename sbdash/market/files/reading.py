"""What came out of a set of price files."""

from dataclasses import dataclass, field

import pandas as pd

from sbdash.market.files.side_tables import SideTable
from sbdash.messages import Message


@dataclass(frozen=True)
class Reading:
    """All that was read from some price files."""

    prices: pd.DataFrame
    """Rising naive dates by ticker, adjusted where the file has adjusted closes."""
    closes: pd.DataFrame | None = None
    """Traded closes on the same axes, where the file has them beside the adjusted ones."""
    sectors: dict[str, str] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    notes: tuple[Message, ...] = ()
    """What was understood, in sentences for the analyst."""
    sheets: tuple[str, ...] = ()
    """What the `sheet` option could choose."""
    columns: tuple[str, ...] = ()
    """What the `column` option could choose."""
    side_tables: tuple[SideTable, ...] = ()
    """The files and sheets that were not read, because they hold something other than prices."""
