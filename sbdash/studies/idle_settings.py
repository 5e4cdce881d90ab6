"""Warnings about a setting that was chosen but plays no part, and why it does not."""

from collections.abc import Iterator
from typing import Any

from sbdash.market.dataset import Dataset
from sbdash.messages import Message, Offer, warning
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.schema import Settings, facts_of, title
from sbdash.settings.setting import Clause, when
from sbdash.studies.rebalance.limits.positions import allows_shorts

IDLE = "idle-setting"  # the kind of these warnings
_LONGEST_VALUE = 40  # characters
_FACTS = {"prices": "a dataset of prices", "sectors": "a dataset with sectors"}


def idle_settings(settings: Settings, study: str, dataset: Dataset) -> Iterator[Message]:
    """Yield a warning for each, with an offer to clear it."""
    for name in settings.choices():
        if (cause := _why_idle(name, settings, study, dataset)) is not None:
            shown = settings.shown(name)
            value = f" ({shown})" * (len(shown) <= _LONGEST_VALUE)
            text = f"{title(name)}{value} played no part: {cause}."
            yield warning(IDLE, text, Offer("Clear it", {name: None}))


def _why_idle(name: str, settings: Settings, study: str, dataset: Dataset) -> str | None:
    setting = SETTINGS[name]
    if name == "borrow_bps" and not allows_shorts(settings):
        return "no short position is allowed"
    if name == "min_invested" and (settings.sizing, settings.goal) == ("invested", "utility"):
        is_below = settings.min_invested != (settings.max_invested or 1.0)
        return "under this goal, Fully invested sizing invests it all" if is_below else None
    names_benchmark = name == "index" and settings.benchmark == "index"
    if names_benchmark or not setting.affects_result or settings.applies(name, study, dataset):
        return None
    clauses = [each for each in setting.condition.clauses if when(**each).holds({"page": study})]
    if not clauses:
        return "it belongs to another kind of study"
    if settings.goal == "target" and settings.model_copy(update={"goal": "utility"}).applies(
        name, study, dataset
    ):
        return "a target needs only its own weights and the date's prices"
    known = vars(settings) | facts_of(dataset)
    needs = (" and ".join(_unmet(clause, known)) for clause in clauses)
    return f"it needs {', or '.join(dict.fromkeys(needs))}"


def _unmet(clause: Clause, known: dict[str, Any]) -> Iterator[str]:
    for name, wanted in clause.items():
        if when(**{name: wanted}).holds(known):
            continue
        if isinstance(wanted, bool):
            yield (_FACTS.get(name) or title(name).lower()) if wanted else f"“{title(name)}” unset"
        else:
            yield f"the {title(name).lower()} {' or '.join(map(SETTINGS[name].type.shown, wanted))}"
