"""Standard error: everything that is not the result, so that the result can be piped."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_WIDTH = 78


def tell(message: str) -> None:
    """Print a line on standard error."""
    print(message, file=sys.stderr)


@contextmanager
def progress_line() -> Iterator[Callable[[float, str], None]]:
    """Progress on one line of a terminal, wiped at the end. A log file gets none."""
    shown = ""

    def show(line: str) -> None:
        nonlocal shown
        if line != shown and sys.stderr.isatty():
            print(f"\r{line[:_WIDTH]:<{_WIDTH}}\r", end="", file=sys.stderr, flush=True)
        shown = line

    try:
        yield lambda fraction, message: show(f"{fraction:4.0%} {message}")
    finally:
        show("")
