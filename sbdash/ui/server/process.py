"""The start and the end of a process that runs the dashboard's jobs."""

import gc
import os
import signal
import sys
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from dash import Dash

_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def start_app(prefix: str = "/") -> "Dash":
    """The dashboard, with its kernels loading in the background."""
    # What start-up makes lives for good, so collecting it, then or later, only takes time.
    gc.disable()
    # Imported late, so that a mistake in the command is reported at once.
    from sbdash.market import catalogue
    from sbdash.solver.warmup import start_warm_up
    from sbdash.ui.app import create_app
    from sbdash.ui.jobs.work import REDIS_VARIABLE

    # A solve gives up the GIL hundreds of times. Beside a replay, at the default 5 ms, it would
    # wait that long each time to get it back.
    sys.setswitchinterval(0.0005)
    app = create_app(prefix)
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)  # a command's own would let garbage pile up
    gc.enable()
    if os.environ.get(REDIS_VARIABLE):
        catalogue.share_registered()  # so that workers can read a --prices file
    start_warm_up()
    return app


def stop(status: int = 0) -> NoReturn:
    """End now. A normal exit would wait for jobs.

    Nothing is left half done, since every file is written atomically.
    """
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


def stop_on_signals() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop())
