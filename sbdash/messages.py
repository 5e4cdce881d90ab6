"""What sbdash has to say about a file or a result: one kind of message, with a severity."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

Remedy = dict[str, Any]  # changes to the settings; None restores a default


class Severity(StrEnum):
    """How much a message matters."""

    NOTE = "note"  # how the input was read, or how the result came about
    WARNING = "warning"  # it changes how far to trust the result


class Offer(NamedTuple):
    """A remedy, with the label of its button."""

    label: str
    changes: Remedy


@dataclass(frozen=True)
class Message:
    """A sentence for the user. `kind` is a stable name for programs to test."""

    kind: str
    message: str
    offers: tuple[Offer, ...] = ()
    severity: Severity = Severity.NOTE

    def __str__(self) -> str:
        return self.message

    @property
    def is_warning(self) -> bool:
        """Whether it changes how far to trust the result."""
        return self.severity is Severity.WARNING


class DataWarning(UserWarning):
    """A warning about a result, as Python's `warnings` module raises it."""


def note(kind: str, message: str) -> Message:
    """Return a message that says how an input was read, or how a result came about."""
    return Message(kind, message)


def warning(kind: str, message: str, *offers: Offer) -> Message:
    """Return a message that changes how far to trust a result, with its remedies."""
    return Message(kind, message, offers, Severity.WARNING)


def warn(messages: Iterable[Message], stacklevel: int = 3) -> None:
    """Call it from a public function, and each warning points at that function's caller."""
    for message in messages:
        warnings.warn(message.message, DataWarning, stacklevel=stacklevel)
