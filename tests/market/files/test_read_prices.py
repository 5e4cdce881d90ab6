"""What a Python caller, who sees no notes, is told."""

import io

import pytest

from sbdash import InputError, read_prices
from tests.support.price_files import CLEAN_CSV, assert_clean


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "p.csv").write_text(text)
        return tmp_path / "p.csv"

    return save


def test_a_word_in_place_of_a_price_warns_with_ticker_and_date(saved):
    with pytest.warns(UserWarning, match=r"BBB has “halted” on 2024-01-15 \(p.csv, row 3\)"):
        prices = read_prices(saved(CLEAN_CSV.replace("20.75", "halted")))
    assert prices["BBB"].isna().tolist() == [False, True, False]


def test_a_column_of_more_words_than_prices_warns(saved):
    rows = [f"2024-01-{day},10,{'unch' if day > 15 else 20}" for day in range(15, 25)]
    with pytest.warns(UserWarning, match="columns of text: BBB"):
        read_prices(saved("\n".join(["Date,AAA,BBB", *rows])))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("marker", ["NA", "null", "#N/A", "-"])
def test_the_usual_markers_give_no_warning(saved, marker):
    assert read_prices(saved(CLEAN_CSV.replace("20.75", marker)))["BBB"].count() == 2


@pytest.mark.parametrize("path", [["p.csv"], None, io.StringIO(CLEAN_CSV)])
def test_what_is_not_a_path_is_refused(path):
    with pytest.raises(InputError, match="takes paths"):
        read_prices(path)


def test_an_unknown_option_is_refused(saved):
    with pytest.raises(
        InputError, match=r"'dayfirst'.*dates.*header_row, date_column, ticker_column"
    ):
        read_prices(saved(CLEAN_CSV), dayfirst=True)


def test_a_tilde_is_the_home_folder(saved, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(saved(CLEAN_CSV).parent))
    assert_clean(read_prices("~/p.csv"))


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (CLEAN_CSV + "Latest,990,21\n", "1 row with no date"),
        ("Date,Open,Close,BBB\n2024-01-15,1,2,3\n2024-01-16,1,2,3", "not the price: BBB"),
    ],
)
def test_what_is_left_out_warns(saved, text, told):
    with pytest.warns(UserWarning, match=told):
        prices = read_prices(saved(text))
    assert any(told in note for note in prices.attrs["notes"])
