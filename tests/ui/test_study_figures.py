"""The Frontier and Plan charts, on data that strain them."""

import json

import numpy as np
import plotly.graph_objects as go
import pytest

from sbdash.reporting.frontier import frontier_study
from sbdash.reporting.plan import plan_study
from sbdash.settings.schema import Settings
from sbdash.ui.figures import frontier as frontier_figures
from sbdash.ui.figures import plan as plan_figures
from tests.support.markets import independent_assets

MARKET = independent_assets({"<b>x": 0.3} | {f"S{i}": 0.1 + i / 1000 for i in range(24)})


def test_a_ticker_is_never_markup_and_every_figure_is_valid():
    swept = frontier_study(MARKET, Settings(points=2))
    plan = plan_study(MARKET, Settings(periods=2, prove=False))
    for figure in (
        frontier_figures.frontier_figure(swept),
        frontier_figures.weights_figure(swept),
        plan_figures.holdings_figure(plan),
        plan_figures.trades_figure(plan),
    ):
        go.Figure(figure)
        assert "<b>x" not in json.dumps(figure)
        assert "&lt;b&gt;x" in json.dumps(figure)


def test_many_holdings_are_grouped_and_each_bar_still_reaches_the_whole_capital():
    swept = frontier_study(MARKET, Settings(points=2, max_weight=0.03))
    traces = frontier_figures.weights_figure(swept)["data"]
    assert [trace["name"] for trace in traces[-2:]] == ["7 others", "Cash"]
    assert np.sum([trace["y"] for trace in traces], axis=0) == pytest.approx(1)
