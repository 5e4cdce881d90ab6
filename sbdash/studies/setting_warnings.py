"""The warnings that settings raise before anything is solved, and which of them a page shows."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from sbdash.market.dataset import Dataset
from sbdash.market.dated import CASH
from sbdash.market.statement_check import check_statement
from sbdash.messages import Message, Offer, note, warning
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.field_types import percent
from sbdash.settings.schema import TARGET_ROUNDING, Settings
from sbdash.studies.idle_settings import IDLE, idle_settings
from sbdash.studies.rebalance import Mandate, Need
from sbdash.studies.result import StudyResult
from sbdash.wording import some

_Result = TypeVar("_Result")


def of_settings(settings: Settings, study: str, dataset: Dataset) -> Iterator[Message]:
    """Yield the warnings that the settings raise before anything is solved."""
    if study != "replay":  # which only compares with the holdings
        prices = {t: p for t, p in settings.statement_prices.items() if settings.holdings.get(t)}
        yield from check_statement(prices, settings.statement_date, dataset, settings.date)
    elif fixed := list(_undated_inputs(settings, dataset)):
        yield note(
            "hindsight-inputs",
            f"With no dates, your {some(fixed)} will be the same at every rebalance, which is "
            "hindsight unless you knew that much at the start.",
        )
    yield from _of_target(settings)
    yield from _of_index(settings, study, dataset)
    yield from idle_settings(settings, study, dataset)


def _undated_inputs(settings: Settings, dataset: Dataset) -> Iterator[str]:
    for name in ("alphas", "universe"):
        if isinstance(getattr(settings, name), dict | tuple) and settings.applies(name):
            yield name
    if dataset.risk_models is not None and dataset.risk_models.dates is None:
        yield "risk model"


def _of_index(settings: Settings, study: str, dataset: Dataset) -> Iterator[Message]:
    name = "" if dataset.index is None else str(dataset.index.name)
    if not name.startswith("^") or settings.index not in (None, name):
        return
    is_benchmark = settings.goal != "target" and (
        settings.benchmark in ("index", name)
        or (settings.benchmark is None and Mandate.of(settings).needs(Need.BENCHMARK))
    )
    if is_benchmark or study == "replay":
        from sbdash.market.yahoo.indices import index_caveat  # its package is slow to import

        if caveat := index_caveat(name):
            yield warning("price-index", caveat)


def _of_target(settings: Settings) -> Iterator[Message]:
    target = settings.target
    if settings.goal != "target" or not isinstance(target, dict):
        return
    if (left := 1 - sum(target.values())) > TARGET_ROUNDING:
        yield warning(
            "target-partial",
            f"The target weights add up to {percent(1 - left)}, so the other {percent(left)} is "
            "kept as cash.",
            Offer("Add that as cash", {"target": target | {CASH: target.get(CASH, 0) + left}}),
        )


def without_carried_over(result: _Result, page: str) -> _Result:
    """Drop the warnings about controls that a page only hides, to keep their values for later."""
    if not isinstance(result, StudyResult):
        return result
    kept = tuple(each for each in result.messages if not _is_carried_over(each, page))
    return replace(result, messages=kept)


def _is_carried_over(message: Message, page: str) -> bool:
    """Those are the other pages' controls, and the dials that always have some value."""
    if message.kind != IDLE:
        return False
    (name,) = message.offers[0].changes
    setting = SETTINGS[name]
    is_dial = type(setting.default) in (int, float) or name in ("date", "window")
    return is_dial or page not in setting.section.pages
