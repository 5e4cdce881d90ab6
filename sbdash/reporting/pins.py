"""Pins: snapshots of results, which a browser keeps and a file can carry.

A pin holds all that Compare shows, so it outlives its dataset. Its settings are a run file's, and
are migrated as those are.
"""

import datetime
import json
import secrets
from dataclasses import asdict
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.reporting.allocate import Allocation
from sbdash.reporting.replay import Replay
from sbdash.settings.run_file import Run, read_run, run_record

KIND, FORMAT = "sbdash-pins", 1
LONGEST_NAME = 80

_Number = Annotated[float, Field(strict=True, ge=-1e100, le=1e100)]
_Day = Annotated[datetime.date, Field(ge=datetime.date(1678, 1, 1), le=datetime.date(2261, 1, 1))]


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Growth(_Stored):
    """A portfolio's value on each of some rising dates."""

    dates: list[_Day]
    values: list[_Number]

    @model_validator(mode="after")
    def _is_a_series(self) -> Self:
        if len(self.dates) != len(self.values) or len(self.dates) < 2:
            raise ValueError("it needs a value for each of two or more dates")
        if any(later <= earlier for earlier, later in pairwise(self.dates)):
            raise ValueError("its dates must rise")
        return self

    def series(self) -> pd.Series:
        """Return the values by date."""
        return pd.Series(self.values, pd.DatetimeIndex(self.dates))


class Pin(_Stored):
    """All that Compare shows of one allocation or replay."""

    id: str = Field(pattern=r"^[0-9a-f]{16}$")
    name: str = Field(min_length=1, max_length=LONGEST_NAME)
    study: Literal["allocate", "replay"]
    run: dict[str, Any]  # as in a run file
    date: _Day | None  # of the weights: a replay's last rebalance
    weights: dict[str, _Number]  # of what is held
    annualised: bool = True
    estimated: dict[str, _Number | None] = {}
    realised: dict[str, _Number | None] = {}
    growth: Growth | None = None  # what really happened

    @cached_property
    def origin(self) -> Run:
        """The run that gave this result, with its settings migrated."""
        return read_run(json.dumps(self.run).encode())

    @property
    def label(self) -> str:
        """The name, marked if the data were simulated."""
        return self.name + " (simulated)" * (self.run["data"].get("simulated") is True)

    @model_validator(mode="after")
    def _has_a_run(self) -> Self:
        if not {"format", "settings", "data"} <= self.run.keys() or not self.origin.data_name:
            raise ValueError("its run lacks the format, the settings or the name of the data")
        return self


def pin(result: Allocation | Replay, dataset: Dataset, name: str) -> Pin:
    """Take a snapshot of a result, under this name."""
    growth, figures = None, dict[str, Any]()
    if isinstance(result, Replay):
        study, date, weights = "replay", result.weights.index[-1], result.weights.iloc[-1]
        growth, figures["realised"] = result.value["portfolio"], _realised(result)
    else:
        study, date, weights = "allocate", result.date, result.assets["weight"]
        figures = {"estimated": _known(asdict(result.portfolio)), "annualised": result.annualised}
        if result.realised is not None:
            growth = result.realised.growth["portfolio"]
    return Pin.model_validate(
        {
            "id": secrets.token_hex(8),
            "name": name.strip()[:LONGEST_NAME] or study.title(),
            "study": study,
            "run": run_record(result.settings, dataset),
            "date": None if date is None else date.date(),
            "weights": _known(weights[weights != 0]),
            "growth": None if growth is None else _growth(growth),
            **figures,
        }
    )


def pins_record(pins: list[Pin]) -> dict[str, Any]:
    """What a browser stores, and what a file of pins holds."""
    return {"kind": KIND, "format": FORMAT, "pins": [each.model_dump(mode="json") for each in pins]}


def read_pins(text: str) -> list[Pin]:
    """Read what `pins_record` stored, or raise `InputError` with what is wrong."""
    ceilings.PIN_BYTES.check(len(text), field="pins")
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        raise _not_pins("it is not valid JSON") from None
    if not isinstance(record, dict) or record.get("kind") != KIND:
        is_run = isinstance(record, dict) and "settings" in record
        raise _not_pins("it is a run file, which Allocate loads" if is_run else "it holds no pins")
    if record.get("format") != FORMAT:
        raise InputError(
            f"These pins are not in format {FORMAT}, which this sbdash reads. Upgrade sbdash.",
            field="pins",
        )
    if not isinstance(record.get("pins"), list):
        raise _not_pins("it has no list of pins")
    return [_checked(number, entry) for number, entry in enumerate(record["pins"], start=1)]


def _checked(number: int, entry: Any) -> Pin:
    try:
        return Pin.model_validate(entry)
    except ValidationError as error:
        fault = error.errors()[0]
        name = entry.get("name") if isinstance(entry, dict) else None
        which = f"The pin “{name[:LONGEST_NAME]}”" if isinstance(name, str) else f"Pin {number}"
        where = f" in its {fault['loc'][0]}" if fault["loc"] else ""
        cause = fault["msg"].removeprefix("Value error, ").rstrip(".")
        raise InputError(
            f"{which} cannot be read{where}: {cause}. Pin that result again.", field="pins"
        ) from None


def _not_pins(cause: str) -> InputError:
    return InputError(
        f"This is not a file of pins: {cause}. Export one from the Compare page.", field="pins"
    )


def _realised(result: Replay) -> dict[str, float]:
    over = "equal_weight" if result.baseline == "equal_weight" else "benchmark"
    taxed = {} if result.tax is None else result.tax.cagr["portfolio"].add_prefix("cagr_")
    return _known({**result.stats["portfolio"], **taxed, f"lead_over_{over}": result.lead})


def _known(figures: Any) -> dict[str, float]:
    return {str(name): float(value) for name, value in figures.items() if pd.notna(value)}


def _growth(values: pd.Series) -> Growth:
    return Growth(dates=values.index.date.tolist(), values=values.round(6).tolist())
