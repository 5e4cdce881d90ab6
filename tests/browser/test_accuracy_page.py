import openpyxl
import pandas as pd
import pytest

from sbdash.market import catalogue
from sbdash.settings.schema import Settings
from sbdash.studies.accuracy import accuracy
from tests.support import axe


def drawn(page, chart):
    return {t["name"]: [y for y in t["y"] if y is not None] for t in page.figure(chart)}


def test_a_study_shows_and_exports_what_it_measured(page):
    page.open("accuracy?runs=1&seed=3")
    expected = accuracy(catalogue.load("stocks"), Settings(runs=1, seed=3))
    assert "69 problems" in page.text("#accuracy-headline")
    assert axe.findings(page) == []

    for draw in ("paper", "hard"):
        lines = drawn(page, f"accuracy-{draw}")
        assert lines["Default engine"] == expected.grid.loc[draw, "default_exact"].tolist()
        assert lines["Adiabatic"] == expected.grid.loc[draw, "adiabatic_exact"].tolist()
        assert ("Published" in lines) == (draw == "paper")
    assert drawn(page, "accuracy-paper")["Published"][-1] == 0.04
    assert len(drawn(page, "accuracy-time")["Brute force"]) == 6
    subsets = [row for row in page.rows("accuracy-subsets-table") if row["source"] == "Adiabatic"]
    assert [row["bits_right"] for row in subsets] == expected.subsets[
        "adiabatic_bits_right"
    ].tolist()

    table = pd.read_csv(page.export("csv"), index_col=["draw", "bits", "assets"])
    pd.testing.assert_frame_equal(table, expected.grid, check_dtype=False)
    book = openpyxl.load_workbook(page.export("xlsx"))
    assert book.sheetnames == ["Summary", "Random problems", "Subsets", "Seconds", "Settings"]
    milliseconds = 1000 * book["Seconds"]["B2"].value
    assert milliseconds == pytest.approx(drawn(page, "accuracy-time")["Brute force"][0])
    assert "Runs that found the optimum" in page.export("html").read_text(encoding="utf-8")
    assert all(b"<svg" in path.read_bytes() for path in page.export("svg", files=4))
