"""The dataset and the dates that a file or a chart is of."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sbdash.market.dataset import Dataset

_LONGEST_NAME = 80  # in bytes, of the 255 that a file's name may have


@dataclass(frozen=True)
class Origin:
    dataset: Dataset
    dates: pd.DatetimeIndex  # only the first and the last count; empty where there are no prices

    @classmethod
    def of(cls, dataset: Dataset, result: Any = None) -> "Origin":
        """A study's own date or span. Any other result is of the whole dataset."""
        if getattr(result, "date", None) is not None:
            return cls(dataset, pd.DatetimeIndex([result.date]))
        value = getattr(result, "value", None)
        return cls(dataset, dataset.dates if value is None else value.index)

    @property
    def when(self) -> str:
        ends = self.dates[[0, -1]].unique() if len(self.dates) else self.dates
        return " to ".join(ends.strftime("%Y-%m-%d"))

    @property
    def label(self) -> str:
        """For a chart's image, or the top of a report."""
        return " · ".join(filter(None, [self.dataset.name, self._simulated, self.when]))

    def stem(self, page: str = "") -> str:
        """The start of a file's name, such as sbdash-allocate-20-us-stocks-2021-03-01."""
        name = self.dataset.name.lower().encode()[:_LONGEST_NAME].decode(errors="ignore")
        return slug(f"sbdash {page} {name} {self._simulated} {self.when}")

    @property
    def _simulated(self) -> str:
        unsaid = self.dataset.simulated and "simulated" not in self.dataset.name.lower()
        return "simulated prices" if unsaid else ""


def slug(text: str) -> str:
    return "-".join(re.findall(r"\w+", text.lower()))
