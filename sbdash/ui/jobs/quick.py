"""Jobs that the browser asks for in one plain request, without progress and without Dash.

A background callback costs the browser several renders of the page, which is more than a quick
solve takes. These go through the same queue, so they keep to its limits.
"""

import secrets

import flask
from dash import Dash
from plotly.utils import PlotlyJSONEncoder
from pydantic_core import to_json

from sbdash.ui.jobs.callbacks import queue_of
from sbdash.ui.jobs.work import Work

PATIENCE_SECONDS = 2.0


def quick_job(app: Dash, name: str, work: Work) -> None:
    """Serve `work` at `_quick/<name>`. The answer is null if it fails or is not done in time."""
    queue, job = queue_of(app), f"{name}-quick"
    queue.works[job] = work

    def answer() -> flask.Response:
        job_id, outcome = secrets.token_hex(16), None
        if not queue.submit(job_id, job, flask.request.get_json(), "short"):
            outcome = queue.poll(job_id, PATIENCE_SECONDS).outcome
            if outcome is None:
                queue.cancel(job_id)
        value = outcome and outcome["value"]
        # Python's own encoder would take a tenth of the whole answer's time.
        body = to_json(value, inf_nan_mode="null", fallback=PlotlyJSONEncoder().default)
        return flask.Response(body, mimetype="application/json")

    route = f"{app.config.routes_pathname_prefix}_quick/{name}"
    app.server.add_url_rule(route, job, answer, methods=["POST"])
