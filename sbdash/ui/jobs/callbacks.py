"""Dash background callbacks on our queues. Every undocumented part of Dash that we use is here."""

import os
import secrets
from collections.abc import Callable, Sequence
from contextvars import Context
from typing import TYPE_CHECKING, Any

import flask
from dash import Dash, Input, Output, no_update
from dash._callback import _read_request_handles
from dash._callback_context import context_value
from dash._grouping import map_grouping
from dash._utils import AttributeDict
from dash.background_callback.managers import BaseBackgroundCallbackManager
from dash.exceptions import PreventUpdate

from sbdash.errors import InputError
from sbdash.ui.jobs.threads import ThreadQueue
from sbdash.ui.jobs.work import LOST, REDIS_VARIABLE, REFUSALS, Lane, Progress, Queue, Status

if TYPE_CHECKING:
    from sbdash.ui.jobs.cluster import ClusterQueue

# The server holds each poll until the job ends or this long has passed, and the browser asks again
# at once. So a result leaves as soon as it exists, and a long job costs few requests.
_PATIENCE_SECONDS = 0.25
_POLL_INTERVAL_MS = 1


def queue_of(app: Dash) -> Queue:
    """The app's queue: Celery where a Redis URL is set, and otherwise threads."""
    extensions = app.server.extensions
    if "sbdash.jobs" not in extensions:
        clustered = os.environ.get(REDIS_VARIABLE)
        extensions["sbdash.jobs"] = cluster_queue() if clustered else ThreadQueue()
    return extensions["sbdash.jobs"]


def cluster_queue() -> "ClusterQueue":
    try:
        from sbdash.ui.jobs.cluster import ClusterQueue
    except ModuleNotFoundError as missing:
        raise InputError(
            f"{REDIS_VARIABLE} is set, but {missing.name} is not installed. "
            'In the sbdash folder, run: pip install ".[celery]"'
        ) from None
    return ClusterQueue(os.environ[REDIS_VARIABLE])


def background_job(
    app: Dash,
    name: str,
    *,
    output: Any,
    inputs: Any,
    progress: Output,
    error: Output,
    cancel: Input | Sequence[Input] = (),
    running: Sequence[tuple[Output, Any, Any]] = (),
    long: bool | Callable[..., bool] = False,
    prevent_initial_call: bool | str = False,
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Register `function(progress, *values)` as a background callback.

    `output`, `inputs` (with any `State`), `cancel` and `running` are as in `app.callback`. The
    `progress` property gets `{"fraction", "message", "draft"}` while the job runs, and then None.
    The `error` property gets None with each result, or else a `Failure` while the outputs stay as
    they were. `long` sends the job to the long lane; it may be a function of the same values.

    A result stays in the memory of the worker that made it. So a job whose first value has a
    `worker`, as `queue_of(app).worker` gave it, goes back to that one while it lives.
    """

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        def work(report: Progress, argument: dict[str, Any]) -> Any:
            context_value.set(AttributeDict(triggered_inputs=argument["triggered"]))
            try:
                value = _call(function, argument["values"], report)
            except PreventUpdate:
                return no_update
            return no_update if value is no_update else [value, None]

        queue = queue_of(app)
        if name in queue.works:
            raise ValueError(f"Two background jobs are named {name!r}.")
        queue.works[name] = lambda report, argument: Context().run(work, report, argument)
        app.callback(
            output=[output, error],  # connection.js counts on the error being last
            inputs=inputs,
            background=True,
            manager=_Manager(queue, name, long, output, error),
            interval=_POLL_INTERVAL_MS,
            progress=progress,
            progress_default=[None],
            cancel=cancel or None,
            running=list(running) or None,
            prevent_initial_call=prevent_initial_call,
        )(function)
        return function

    return register


def _call(function: Callable[..., Any], values: Any, *first: Any) -> Any:
    return function(*first, **values) if isinstance(values, dict) else function(*first, *values)


def _worker(values: Any) -> str | None:
    match values:
        case [{"worker": str(name)}, *_]:
            return name
    return None


class _Manager(BaseBackgroundCallbackManager):
    """Answers Dash's questions about one callback's jobs.

    In each poll Dash calls `get_progress`, `get_result`, `job_running` and `get_updated_props`. We
    ask the queue once, so that a job cannot end between two of them and pass for cancelled.
    """

    def __init__(
        self, queue: Queue, name: str, long: bool | Callable[..., bool], output: Any, error: Output
    ) -> None:
        # The base initialiser would list this manager in a global, and give it every app's jobs.
        self.func_registry = {}
        self._queue = queue
        self._name = name
        self._long = long
        self._unchanged = map_grouping(lambda _: no_update, output)
        self._error = error

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        return self._queue.signing_secret()

    def build_cache_key(self, *_: Any, **__: Any) -> str:
        return secrets.token_hex(16)

    def call_job_fn(self, key: str, job_fn: None, args: Any, context: AttributeDict) -> str:
        # The rest of the context holds the request's cookies, which must not travel.
        argument = {"values": args, "triggered": context.triggered_inputs}
        # A refusal travels as the job's id, so that whichever server gets the poll can explain it.
        return self._queue.submit(key, self._name, argument, self._lane(args), _worker(args)) or key

    def _lane(self, values: Any) -> Lane:
        try:
            long = _call(self._long, values) if callable(self._long) else self._long
        except Exception:  # The values are the browser's. The job will say what is wrong with them.
            long = False
        return "long" if long else "short"

    def get_progress(self, key: str) -> list[dict[str, Any]] | None:
        refusal = REFUSALS.get(_read_request_handles()[1])
        status = Status(outcome=refusal) if refusal else self._queue.poll(key, _PATIENCE_SECONDS)
        flask.g.job_outcome = status.outcome
        if status.outcome is not None:
            return None
        return [{"fraction": status.fraction, "message": status.message, "draft": status.draft}]

    def get_result(self, key: str, job: str | None) -> Any:
        outcome = flask.g.job_outcome
        if outcome is None:
            return self.UNDEFINED
        return [self._unchanged, outcome["failure"]] if outcome["failure"] else outcome["value"]

    def job_running(self, job: str) -> bool:
        return flask.g.get("job_outcome", LOST) is None

    def get_updated_props(self, key: str | None) -> dict[str, Any]:
        if key is not None:
            return {}
        # Another process signed this job's id, so Dash asked us nothing else about it.
        failure = self._queue.foreign_job["failure"]
        return {self._error.component_id_str(): {self._error.component_property: failure}}

    def terminate_job(self, job: str) -> None:
        self._queue.cancel(job)
