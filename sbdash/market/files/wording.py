"""Pieces of messages about files."""

from collections.abc import Iterable

from sbdash.errors import InputError
from sbdash.messages import Message, note, warning
from sbdash.wording import some

_LONGEST = 60


def remark(text: str) -> Message:
    """A note on how a file was understood."""
    return note("file", text)


def doubt(text: str) -> Message:
    """A warning that something in a file was not read, or disagrees with the reading."""
    return warning("file", text)


def shortened(text: str) -> str:
    """Cut a long text, and end it with an ellipsis."""
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def quoted(text: str) -> str:
    """Return a text from a file as a message quotes it."""
    return f"“{shortened(text)}”"


def listed(names: Iterable[str], most: int = 8, *, whole: bool = False) -> str:
    """The first few, each cut short unless it is wanted `whole`."""
    return some(map(str if whole else shortened, dict.fromkeys(names)), most)


def figure(number: float) -> str:
    """Write a number with its thousands parted, and up to four decimals."""
    return f"{number:,.4f}".rstrip("0").rstrip(".")


def damaged(name: str, kind: str) -> InputError:
    """Return the error for a file that cannot be opened as this kind."""
    return InputError(
        f"{name} cannot be opened as {kind}: it is damaged, cut short or locked with a password. "
        "Download or save it again.",
        field="file",
    )


def empty(name: str) -> InputError:
    """Return the error for a file that has nothing in it."""
    return InputError(f"{name} is empty. Download or export it again.", field="file")


def too_many_cells(name: str, row: str) -> InputError:
    """Return the error for a row that is wider than its header."""
    return InputError(
        f"{name} has more cells in {row} than its header has names. Name every column, and put "
        "quotes around any number that has the separator in it.",
        field="file",
    )


def note_currencies(currencies: Iterable[str], notes: list[Message]) -> None:
    """Add a note if the prices are in more than one currency."""
    if len(distinct := sorted(set(filter(None, currencies)))) > 1:
        notes.append(
            remark(f"The prices are in several currencies ({listed(distinct)}), not converted.")
        )
