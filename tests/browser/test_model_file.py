import pytest

from benchmarks.peers.readers import scip
from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings
from tests.support.browser import Dashboard


def test_the_menu_saves_the_problem_on_screen_or_says_why_not(dash_duo):
    page = Dashboard(dash_duo).open("?v=2&tickers=AAPL,JPM,KO,PG&bits=2")
    best = allocate_study(samples.stocks(), Settings(tickers=["AAPL", "JPM", "KO", "PG"], bits=2))
    assert scip(page.export("lp"), 60).objective == pytest.approx(best.optimality.value, abs=1e-6)

    def open_menu(goal, remark):
        item = "document.getElementById('allocate-export-lp')"
        page.wait_until(f"!{item}")
        page.change(goal=goal, step=0.05).wait_fresh(goal=goal).click("#allocate-export-menu")
        page.wait_until(f"{item}?.textContent.includes('{remark}')")

    open_menu("max-sharpe", "is a search")
    assert "SEARCH" in page.download("#allocate-export-lp").read_text()
    open_menu("risk-parity", "no such form")
    page.click("#allocate-export-lp")
    page.wait_until("document.body.textContent.includes('Risk parity has no LP form')")
