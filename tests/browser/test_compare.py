import json

import pytest
from selenium.webdriver.common.keys import Keys

from tests.reporting.test_pins import STORED
from tests.support import axe

NAMES = "[...document.querySelectorAll('.pin-name input')].map(box => box.value)"
ODD = "<b>=1+1 %{y}"


def pin(page, name):
    study = page.evaluate("sbdash.page")
    page.click(f"#{study}-page .pin")
    page.type(f"{study}-pin-name", name)
    page.wait_until("document.getElementById('toast').textContent.includes(arguments[0])", name)
    page.wait_until("document.activeElement.matches('.pin')")


def load(page, path, outcome):
    page.find("#compare-pins [type=file]").send_keys(str(path))
    page.wait_for_text("#compare-pins .alert", outcome)


def drawn(page, count):
    page.wait_until(
        f"document.querySelector('#compare-weights .js-plotly-plot')?.data?.length === {count}"
    )
    return page.figure("compare-weights")


def test_results_are_pinned_compared_kept_and_opened_again(page):
    page.open("allocate?date=2020-06-01&start=2020-01-01&end=2020-12-31&bits=2")
    pin(page, ODD)
    page.evaluate("sbdash.change({gamma: 9, page: 'replay'})")
    page.wait_fresh(gamma=9)
    last = {row["ticker"]: row["weight"] for row in page.rows("replay-holdings") if row["weight"]}
    pin(page, "Careful")

    page.click("#nav-compare")
    page.driver.refresh()
    bars = drawn(page, 2)[1]
    assert {x: y for x, y in zip(bars["x"], bars["y"], strict=True) if y} == pytest.approx(last)
    assert page.evaluate(NAMES) == [ODD, "Careful"]
    assert len(page.figure("compare-growth")) == 2
    for part in ("#compare-weights .legend", "#compare-figures thead"):
        assert ODD in page.text(part)
    assert page.text("#compare-settings tbody").split() == ["Risk", "aversion", "γ", "3", "9"]
    image = page.download("[data-chart=compare-weights][data-export=svg]")
    assert image.name.endswith("stocks-2020-06-01-to-2020-12-01-weights.svg")
    assert axe.findings(page) == []

    page.click("#compare-pins li:first-child [aria-label^=Open]")
    page.wait_fresh(gamma=3, date="2020-06-01")
    assert page.evaluate("sbdash.page") == "allocate"


def test_pins_are_loaded_renamed_deleted_and_exported_and_never_lost(page, tmp_path):
    record = json.loads(STORED.read_text(encoding="utf-8"))
    record["pins"] = [
        record["pins"][n % 2] | {"id": f"{n:016x}", "name": f"P{n}"} for n in range(6)
    ]
    six = tmp_path / "six.json"
    six.write_text(json.dumps(record))
    page.open("compare", wait=False)
    assert "Nothing is pinned" in page.text(".pins")
    load(page, six, "Loaded 6 pins")
    drawn(page, 5)
    assert not page.find(".pins li:last-child [type=checkbox]").is_enabled()
    page.click(".pins li:first-child [type=checkbox]")
    page.click(".pins li:last-child [type=checkbox]")
    page.find(".pins li:last-child .pin-name input").send_keys("!", Keys.ENTER)
    page.wait_for_text("#compare-figures", "P5!")
    load(page, six, "6 were already here")
    load(page, STORED.with_name("run-format-1.json"), "Nothing was loaded")

    page.click("[aria-label='Delete P1']")
    drawn(page, 4)
    page.click("#compare-pins .alert button")
    drawn(page, 5)
    saved = page.download("#compare-pins-export")
    names = [each["name"] for each in json.loads(saved.read_text())["pins"]]
    assert sorted(names) == ["P0", "P1", "P2", "P3", "P4", "P5!"]

    later = json.dumps(record | {"format": 2})
    page.evaluate("localStorage.setItem('sbdash-pins', arguments[0])", later)
    page.driver.refresh()
    load(page, saved, "from a newer sbdash")
    assert page.evaluate("localStorage.getItem('sbdash-pins')") == later
    page.click("#compare-pins .alert button")
    load(page, saved, "Loaded 6 pins")
    assert page.evaluate(NAMES) == names
