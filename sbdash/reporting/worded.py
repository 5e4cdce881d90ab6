"""What the results of Allocate, Plan and Frontier all have when they are shown."""

from dataclasses import fields
from typing import Any, TypeVar

import pandas as pd

from sbdash.studies.rebalance import OneDateResult
from sbdash.studies.rebalance.benchmark import EQUAL_WEIGHT
from sbdash.studies.rebalance.target import TARGET

_Result = TypeVar("_Result")


def worded_as(kind: type[_Result], found: Any, **replaced: Any) -> _Result:
    """Return a study's data as the subclass that shows them, with these of its fields replaced."""
    return kind(**{field.name: getattr(found, field.name) for field in fields(found)} | replaced)


class Worded(OneDateResult):
    """A result on one date, with the labels of its portfolio and its alternatives."""

    @property
    def labels(self) -> dict[str, str]:
        """What the portfolio and each alternative is called."""
        name, role = self.benchmark_name, TARGET if self.settings.goal == "target" else "Benchmark"
        return {
            "portfolio": "Portfolio",
            "current": "Your holdings",
            "equal_weight": "Equal weight",
            "benchmark": role if name in (None, role) else f"{role}: {name}",
        }

    @property
    def short_labels(self) -> dict[str, str]:
        """The same, without the benchmark's own name."""
        return {side: label.partition(":")[0] for side, label in self.labels.items()}


def equal_weight_once(table: pd.DataFrame, result: OneDateResult) -> pd.DataFrame:
    """Of rows by portfolio. Equal weight gives way to a target, or to itself as the benchmark."""
    is_twice = result.benchmark_name in (EQUAL_WEIGHT, TARGET) and "benchmark" in table.index
    return table.drop(index="equal_weight", errors="ignore") if is_twice else table
