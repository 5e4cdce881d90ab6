import plotly.graph_objects as go
import pytest
from plotly.io.json import to_json_plotly

from sbdash.market import catalogue
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings
from sbdash.ui.figures.allocation import comparison, selection, weights
from sbdash.ui.figures.trajectories import trajectories
from sbdash.ui.pages import allocate as page
from sbdash.ui.parts.cards import Part
from sbdash.ui.parts.report import report_html
from tests.support.markets import independent_assets

PARTS = [part for part in page.PARTS if isinstance(part, Part)]


def solved(**values):
    settings = Settings(**values)
    return allocate_study(catalogue.load(settings.dataset), settings)


@pytest.mark.parametrize(
    "values",
    [
        {"date": "2021-03-01", "bits": 4, "cash": 1000},
        {"date": "2022-12-27", "model": "paper"},
        {"tickers": ["KO"]},
        {"gamma": 1e6},
        {"dataset": "asset-classes", "sizing": "paper", "engine": "adiabatic"},
        {"dataset": "simulated", "bits": 8, "max_weight": 0.01},
    ],
)
def test_figures_are_valid_plotly_and_a_solve_sends_under_a_megabyte(values):
    result = solved(**values)
    frame = trajectories(result)["figure"]
    for figure in (selection(result), weights(result), comparison(result), frame):
        go.Figure(figure)  # raises on any property that Plotly does not have
    sent = to_json_plotly([[part.values(result), part.later(result)] for part in PARTS])
    assert len(sent) < 1_000_000


def test_an_unproven_answer_offers_to_search_longer():
    def offer(**values):
        return to_json_plotly(page.headline(solved(**values)))

    hard = {"dataset": "simulated", "bits": 7, "gamma": 30, "max_names": 12, "min_invested": 1}
    assert "Search longer" in offer(**hard, effort=1e-6)
    assert "Search longer" not in offer()


def test_an_empty_portfolio_is_explained():
    result = solved(gamma=1e6)
    message, remedy = page.summary(result)[0].children
    assert (message.strip(), remedy.children) == (result.why_empty, "Use 4 bits")


def test_the_report_takes_only_pictures_from_the_browser():
    dataset = independent_assets({"<script>a": 0.1, "B": 0.2})
    result = allocate_study(dataset, Settings())
    charts = {
        "allocate-weights": 'data:image/svg+xml,"><script>',
        "allocate-selection": "https://example.org/a.svg",
    }
    report = report_html("Allocate", [], PARTS, result, charts, Settings(), dataset)
    assert "<script" not in report
    assert "&lt;script&gt;a" in report
    assert report.count("<img") == 1
