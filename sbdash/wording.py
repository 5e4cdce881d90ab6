"""Lists and counts, as every message words them."""

from collections.abc import Hashable, Iterable


def some(labels: Iterable[Hashable], most: int = 6) -> str:
    """The first few labels, and how many more there are."""
    names = [str(label) for label in labels]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def plural(count: float | None) -> str:
    """Return the ending of a regular noun for this count."""
    return "" if count == 1 else "s"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, such as "1 order" or "1,200 orders"."""
    return f"{count:,} {noun}{plural(count)}"
