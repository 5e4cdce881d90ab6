"""Downside and Stability: worked out only when wanted, and always of the result on screen."""

import threading
import time

import pytest

from sbdash.studies.allocate import result as allocation

SMALL = "?v=2&tickers=KO,GE,PG,AMD&sizing=invested&max_weight=1&date=2021-12-28"
_STATE = "document.getElementById(arguments[0]).dataset.onDemand === arguments[1]"


class HeldResamples:
    """While `holding` is set, they wait."""

    def __init__(self):
        self.holding, self.dates, self.running = False, [], threading.Event()
        self._stability = allocation.stability

    def __call__(self, dataset, decision, progress):
        self.dates.append(f"{decision.book.snapshot.date:%Y-%m-%d}")
        self.running.set()
        try:
            while self.holding:
                progress(0.5, "Held")
                time.sleep(0.02)
            return self._stability(dataset, decision, progress)
        finally:
            self.running.clear()


@pytest.fixture
def resamples(monkeypatch):
    monkeypatch.setattr(allocation, "stability", held := HeldResamples())
    yield held
    held.holding = False


def open_tab(page, label):
    tab = "[...document.querySelectorAll('[role=tab]')].find(t => t.textContent === arguments[0])"
    page.evaluate(f"{tab}.click()", label)


def test_a_tab_is_worked_out_when_opened_and_then_follows_the_result(page, resamples):
    page.open(SMALL)
    open_tab(page, "Downside")
    assert page.figure("allocate-drawdowns")[0]["x"][-1] == "2021-12-28"
    page.change(date="2008-06-30")
    page.wait_until("sbdash.figureOf('allocate-drawdowns').data[0].x.at(-1) === '2008-06-30'")
    assert resamples.dates == []

    open_tab(page, "Stability")
    assert "8 of 8" in page.text("#allocate-stability-figures")
    assert page.download("#allocate-resamples-card .tool").read_text().startswith("ticker,weight,")
    assert resamples.dates == ["2008-06-30"]

    page.change(dataset="asset-classes", tickers=None, date=None)
    page.wait_for_text("#allocate-stability", "outright")
    page.wait_until("document.getElementById('allocate-weight-ranges-card').hidden")


def test_it_can_be_cancelled_and_tried_again_and_gives_way_to_a_new_result(page, resamples):
    resamples.holding = True
    open_tab(page.open(SMALL), "Stability")
    page.click("#allocate-stability-cancel")
    page.wait_until(_STATE, "allocate-stability", "stopped")
    assert page.text("#allocate-stability-alert") == "Cancelled."

    page.click("#allocate-stability .on-demand-again")
    assert page.text("#allocate-stability-job .job-message")
    page.wait_for_text("#allocate-stability-job", "Held")
    page.change(date="2020-12-28").wait_fresh(date="2020-12-28")
    resamples.holding = False
    page.wait_until(_STATE, "allocate-stability", "done")
    page.wait_gone("#allocate-stability-alert")
    assert resamples.dates == ["2021-12-28", "2021-12-28", "2020-12-28"]


def test_a_report_is_of_one_result_though_the_page_moves_on_meanwhile(page, resamples):
    resamples.holding = True
    page.open(SMALL)

    def move_on():
        resamples.running.wait(60)
        page.change(date="2010-12-28").wait_fresh(date="2010-12-28")
        resamples.holding = False

    threading.Thread(target=move_on).start()
    page.driver.get(page.export("html").as_uri())
    assert "to 2021-12-28, with the weights" in page.text("body")
    assert "2010-12-28" not in page.text("header") and resamples.dates == ["2021-12-28"]
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 7
