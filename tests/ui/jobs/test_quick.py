"""The plain request that answers a new date."""

import json

import numpy as np
import pandas as pd
from dash import html
from plotly.io.json import to_json_plotly

from sbdash.ui.app import create_app
from sbdash.ui.jobs.quick import quick_job


def test_its_answer_is_the_json_that_dash_would_send():
    value = {
        "part": html.P(["a <b> & γ", html.B(np.int64(3))]),
        "numbers": [np.float64(0.1), np.float32(0.5), np.nan, -np.inf, np.bool_(True), None, pd.NA],
        "arrays": (np.array([1.5, np.nan]), np.arange(2), pd.Index(["KO"]), pd.Series([2.0])),
        "days": [pd.Timestamp("2021-03-04"), pd.Timestamp("2021-03-04").date()],
    }
    app = create_app()
    quick_job(app, "toy", lambda progress, request: value)
    answer = app.server.test_client().post("/_quick/toy", json={})
    assert json.loads(answer.text) == json.loads(to_json_plotly(value))
