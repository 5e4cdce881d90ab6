"""What the charts through time share."""

from typing import Any

import numpy as np
import pandas as pd

from sbdash.ui.figures.style import axis

_LOG_FROM = 4  # the ratio of highest to lowest value beyond which early years would look flat


def value_axis(title: str, low: float, high: float) -> dict[str, Any]:
    if low <= 0 or high / low <= _LOG_FROM:
        return axis(title)
    ticks = [m * 10.0**power for power in range(-4, 9) for m in (1, 2, 5)]
    return axis(f"{title} (log scale)", ",~g", type="log", tickvals=ticks)


def iso_days(dates: pd.Index) -> list[str]:
    return np.datetime_as_string(dates.to_numpy(), "D").tolist()
