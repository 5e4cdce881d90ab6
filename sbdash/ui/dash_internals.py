"""Every use of Dash's private and undocumented names. Check it when Dash's minor version moves.

Its twin in the browser is assets/connection.js. `tests/ui/test_dash_internals.py` keeps such names
out of all other files.
"""

import re
from collections.abc import Callable
from contextvars import Context
from typing import Any

import flask
from dash import Dash, Output, no_update
from dash._callback import _read_request_handles
from dash._callback_context import context_value
from dash._grouping import map_grouping
from dash._utils import AttributeDict
from dash.background_callback.managers import BaseBackgroundCallbackManager
from dash.development.base_component import Component

from sbdash.ui.jobs.ownership import new_job_id
from sbdash.ui.jobs.work import LOST, REFUSALS, Queue, Refusal, Status

# The server holds each poll until the job ends or this long has passed, and the browser asks again
# at once. So a result leaves as soon as it exists, and a long job costs few requests.
_PATIENCE_SECONDS = 0.25
# No browser that runs our scripts needs the polyfill, which swaps built-ins for much slower copies.
_UNUSED = re.compile(r'<script src="[^"]*/dash/(deps/polyfill|dash_table/)[^"]*"></script>')


def without_unused_scripts(tags: str) -> str:
    """Dash's script tags, less those that no page of ours needs."""
    return _UNUSED.sub("", tags)


def names_in_callbacks(app: Dash) -> set[str]:
    """Every word in the app's callbacks, among which are the ids of all that they read or write."""
    jobs = [callback.get("background") for callback in app.callback_map.values()]
    return set(re.findall(r"[\w-]+", repr([app._callback_list, jobs])))


class Widget(Component):
    """The React component `sbdash.<kind>`, for controls that must answer without a callback."""

    _namespace = "sbdash"
    _children_props: list[str] = []  # noqa: RUF012 - as Dash declares it

    def __init__(self, kind: str, **props: Any) -> None:
        self._type = kind
        self._prop_names = list(props)
        self._valid_wildcard_attributes: list[str] = []
        super().__init__(**props)


def as_triggered_by(inputs: Any, function: Callable[[], Any]) -> Any:
    """Call `function` outside any request, with `dash.ctx` naming the inputs that started it."""

    def call() -> Any:
        context_value.set(AttributeDict(triggered_inputs=inputs))
        return function()

    return Context().run(call)


class JobManager(BaseBackgroundCallbackManager):
    """Answers Dash's questions about one callback's jobs.

    In each poll Dash calls `get_progress`, `get_result`, `job_running` and `get_updated_props`. We
    ask the queue once, so that a job cannot end between two of them and pass for cancelled.
    """

    def __init__(
        self,
        queue: Queue,
        submit: Callable[[str, Any, Any], Refusal | None],
        output: Any,
        error: Output,
    ) -> None:
        """`submit` takes a job's id, the callback's values and the inputs that triggered it."""
        # The base initialiser would list this manager in a global, and give it every app's jobs.
        self.func_registry = {}
        self._queue = queue
        self._submit = submit
        self._unchanged = map_grouping(lambda _: no_update, output)
        self._error = error

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        return self._queue.signing_secret()

    def build_cache_key(self, *_: Any, **__: Any) -> str:
        return new_job_id()

    def call_job_fn(self, key: str, job_fn: None, args: Any, context: AttributeDict) -> str:
        # The rest of the context holds the request's cookies, which must not travel.
        refusal = self._submit(key, args, context.triggered_inputs)
        # A refusal travels as the job's id, so that whichever server gets the poll can explain it.
        return refusal or key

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
