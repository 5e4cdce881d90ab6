"""The `sbdash` command."""

import errno
import io
import sys

from sbdash.cli.commands import app
from sbdash.cli.flags import flag_for
from sbdash.errors import InputError


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. A user's mistake exits 2, with its cause on standard error."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # on Windows, a pipe cannot otherwise carry γ
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(arguments, prog_name="sbdash")
    except InputError as error:
        flag = flag_for(error.field)
        where = f" ({flag})" if flag and flag not in str(error) and error.field != "prices" else ""
        print(f"Error{where}: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        print("Error: the disk is full, so the output is incomplete.", file=sys.stderr)
        sys.exit(2)
