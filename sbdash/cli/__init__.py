"""The `sbdash` command."""

import atexit
import errno
import gc
import io
import sys

from sbdash.cli.commands import app_for
from sbdash.cli.flags import as_flags, flag_for
from sbdash.errors import InputError
from sbdash.streams import reserve_stdout

_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. A user's mistake exits 2, with its cause on standard error."""
    if arguments is None:
        _take_over_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # on Windows, a pipe cannot otherwise carry γ
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app_for(sys.argv[1:] if arguments is None else arguments)(arguments, prog_name="sbdash")
    except InputError as error:
        flag = flag_for(error.field)
        where = f" ({flag})" if flag and flag not in str(error) and error.field != "prices" else ""
        print(f"Error{where}: {error}", file=sys.stderr)
        for remedy in error.remedies:
            print(f"Try: {as_flags(remedy)}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        print("Error: the disk is full, so the output is incomplete.", file=sys.stderr)
        sys.exit(2)


def _take_over_process() -> None:
    """Make the changes that would be rude in a program that only calls `main`."""
    # What imports make lives to the end. Searching it for garbage, as it grows and again at the
    # exit, would be a quarter of a quick solve's time.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    usual = sys.stdout
    if isinstance(usual, io.TextIOWrapper) and usual is sys.__stdout__ and sys.__stderr__:
        usual.flush()
        is_prompt = usual.line_buffering or usual.write_through  # in a terminal, or under -u
        sys.stdout = open(reserve_stdout(), "w", 1 if is_prompt else -1, "utf-8", closefd=False)  # noqa: SIM115
