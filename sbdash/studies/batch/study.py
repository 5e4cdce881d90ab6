"""Rebalance every account of a book: a map of `rebalance` over accounts."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.messages import Message, Offer, note, warning
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.schema import Settings, title
from sbdash.studies.batch.answer import Answer
from sbdash.studies.batch.own_settings import OF_ONE_ACCOUNT
from sbdash.studies.batch.roster import Client, Roster
from sbdash.studies.batch.solving import OF_SNAPSHOTS, AccountSolver, Task
from sbdash.studies.batch.spreading import Helper, solve_all
from sbdash.studies.idle_settings import IDLE
from sbdash.studies.progress import Progress, no_progress
from sbdash.studies.result import StudyResult
from sbdash.wording import some

_RESTRICTED_LISTS = ("no_buy", "no_sell")
_MOST_NOTES = 6
_NO_TARGET = (
    "No account has a target. Give one for them all, or choose another goal. For a model each, "
    "add the file of models, and name one under “target” in each account's own settings."
)
_FRACTIONS = warning(
    "fractions",
    "Some orders are for fractions of shares, which few brokers take.",
    Offer("Trade whole shares", {"sizing": "shares"}),
)


@dataclass(frozen=True, eq=False, repr=False)
class SolvedBatch(StudyResult):
    """The `messages` are those of the tables, and those that all the accounts have in common."""

    dataset: Dataset
    clients: Mapping[str, Client]
    answers: Mapping[str, Answer]  # each with only the messages that are its own

    def settings_of(self, account: str) -> Settings:
        """Return all the settings with which this account was rebalanced."""
        return settings_of(self.clients[account], self.settings)


def solve_batch(
    dataset: Dataset,
    settings: Settings,
    roster: Roster,
    progress: Progress = no_progress,
    helpers: Iterable[Helper] = (),
) -> SolvedBatch:
    """An account that cannot be rebalanced has its cause for an answer, and stops no other."""
    clients, shared = roster.clients, shared_settings(settings)
    sound = {name: client for name, client in clients.items() if client.error is None}
    tasks = [Task(name, _changes(client, settings)) for name, client in sound.items()]
    tasks.sort(key=lambda task: repr([task.own.get(name) for name in OF_SNAPSHOTS]))
    solved = solve_all(AccountSolver(dataset, shared), tasks, progress, helpers)
    _raise_shared_cause(solved, sound, settings)
    answers = {}
    for name, client in clients.items():
        answer = solved.get(name) or Answer(error=client.error)
        answers[name] = replace(answer, messages=(*client.messages, *answer.messages))
    common, answers = _common_apart(answers, clients)
    return SolvedBatch(
        settings, (*roster.messages, *_of_deposit(settings), *common), dataset, clients, answers
    )


def _of_deposit(settings: Settings) -> Iterator[Message]:
    if settings.deposit:
        what = "is added to" if settings.deposit > 0 else "is withdrawn from"
        text = f"{abs(settings.deposit):,.2f} {what} every account that has no deposit of its own."
        yield warning("shared-deposit", text, Offer("Clear it", {"deposit": None}))


def without_one_account(settings: Settings) -> Settings:
    """Clear the holdings, cash and lots that a link or a run file may have brought along."""
    return settings.changed(**dict.fromkeys(OF_ONE_ACCOUNT))


def shared_settings(settings: Settings) -> dict[str, Any]:
    """Return what was chosen for all accounts, as JSON, and not what that only implies."""
    values = settings.as_json()
    shared = {name: values[name] for name in settings.choices() if name != "book"}
    if personal := [name for name in shared if name in OF_ONE_ACCOUNT]:
        raise InputError(
            f"{title(personal[0])} cannot be the same for every account. Give it in the table of "
            "holdings, or in the accounts' own settings.",
            field=personal[0],
        )
    # Whole shares stay whole for an account that has another goal.
    return shared | ({"sizing": "shares"} if settings.sizing == "shares" else {})


def settings_of(client: Client, settings: Settings) -> Settings:
    """Return an account's settings: the shared ones, with its own laid over them."""
    if client.error is not None:
        raise InputError(client.error)
    return Settings(**shared_settings(settings) | _changes(client, settings))


def _changes(client: Client, settings: Settings) -> dict[str, Any]:
    """An account's own settings replace the shared ones, but add to the restricted lists."""
    own = dict(client.own)
    for name in _RESTRICTED_LISTS:
        if isinstance(own.get(name), list | tuple):
            own[name] = [*getattr(settings, name), *own[name]]
    if "target" in own:
        own.setdefault("goal", "target")
    elif own.get("goal", "target") != "target":
        own["target"] = None
    return own


def _raise_shared_cause(
    answers: Mapping[str, Answer], clients: Mapping[str, Client], settings: Settings
) -> None:
    """A shared setting that stops every account alike is the batch's error, and not theirs."""
    for traceback in {answer.traceback for answer in answers.values()} - {None}:
        logging.getLogger("sbdash").error("An account failed\n%s", traceback)
    causes = {(answer.error, answer.at_fault) for answer in answers.values()}
    if len(causes) == 1:
        ((error, field),) = causes
        is_own = field in OF_ONE_ACCOUNT or any(field in each.own for each in clients.values())
        if error and field in SETTINGS and not is_own:
            if field == "target" and not settings.target:
                error = _NO_TARGET
            raise InputError(error, field=field)


def _frequent_notes(answers: Mapping[str, Answer], everywhere: set[str]) -> list[Message]:
    """Return the notes that several accounts have, such as what the tax leaves out."""
    owners: dict[Message, list[str]] = {}
    for name, answer in answers.items():
        for each in answer.messages:
            if not (each.is_warning or each.message in everywhere or each.kind == _FRACTIONS.kind):
                owners.setdefault(note(each.kind, each.message), []).append(name)
    frequent = sorted(owners.items(), key=lambda pair: -len(pair[1]))[:_MOST_NOTES]
    return [
        note(each.kind, f"{some(names, 3)}: {each}") for each, names in frequent if len(names) > 1
    ]


def _common_apart(
    answers: dict[str, Answer], clients: Mapping[str, Client]
) -> tuple[list[Message], dict[str, Answer]]:
    """Return the messages that every rebalanced account has, and the answers without them."""
    said = [answer.messages for answer in answers.values() if answer.error is None]
    texts = [{message.message for message in messages} for messages in said]
    everywhere = set.intersection(*texts) if len(texts) >= min(len(answers), 2) else set()
    common = [
        # A remedy that names one account's holdings or limits would be wrong for the others.
        replace(message, offers=message.offers * all(message in others for others in said))
        for message in (said[0] if said else ())
        if message.message in everywhere and message.kind != _FRACTIONS.kind
    ]
    if any(message.kind == _FRACTIONS.kind for messages in said for message in messages):
        common.append(_FRACTIONS)

    common += _frequent_notes(answers, everywhere)

    def is_own(message: Message, client: Client) -> bool:
        # A shared setting that some accounts use, such as a tax rate, is no fault in the others.
        if message.kind == IDLE and len(said) > 1:
            is_typed = any(name in client.own for offer in message.offers for name in offer.changes)
            return is_typed and message.message not in everywhere
        return message.message not in everywhere

    return common, {
        name: replace(each, messages=tuple(m for m in each.messages if is_own(m, clients[name])))
        for name, each in answers.items()
    }
