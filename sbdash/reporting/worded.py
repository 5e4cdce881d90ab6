"""The words that the results of Allocate, Plan and Frontier all have."""

from dataclasses import fields
from typing import Any, TypeVar

import pandas as pd

from sbdash.reporting import sentences
from sbdash.reporting.sentences import Advice
from sbdash.studies.rebalance import StudyResult
from sbdash.studies.rebalance.benchmark import EQUAL_WEIGHT

_Result = TypeVar("_Result")


def worded_as(kind: type[_Result], found: Any, **replaced: Any) -> _Result:
    """A study's data as the subclass that words them, with these of its fields replaced."""
    return kind(**{field.name: getattr(found, field.name) for field in fields(found)} | replaced)


class Worded(StudyResult):
    @property
    def labels(self) -> dict[str, str]:
        """What the portfolio and each alternative is called."""
        name = self.benchmark_name
        return {
            "portfolio": "Portfolio",
            "current": "Your holdings",
            "equal_weight": "Equal weight",
            "benchmark": "Benchmark" if name in (None, "Benchmark") else f"Benchmark: {name}",
        }

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(sentences.sentence, self.caveats))

    @property
    def warnings(self) -> tuple[Advice, ...]:
        """What changes how far to trust the result, each with its remedies."""
        return tuple(map(sentences.advice, self.cautions))

    @property
    def limits(self) -> tuple[str, ...]:
        """Every limit in force."""
        return tuple(map(sentences.limit_line, self.limits_in_force))


def equal_weight_once(table: pd.DataFrame, result: StudyResult) -> pd.DataFrame:
    """Of rows by portfolio. Where equal weight is the benchmark, that row stands for both."""
    is_twice = result.benchmark_name == EQUAL_WEIGHT and "benchmark" in table.index
    return table.drop(index="equal_weight", errors="ignore") if is_twice else table
