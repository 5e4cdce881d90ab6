import pytest

from sbdash.market.files import parse_tickers
from sbdash.market.tickers import Spelling, view_key, view_sides

SPELLINGS = ["BRK.B", "BRK-B", "BRK/B", "brk b", "BRKB", "BRK/B US Equity", "BRK.B-US"]


@pytest.mark.parametrize("known", SPELLINGS)
def test_every_vendors_spelling_finds_every_other(known):
    spelling = Spelling([known, "BRK.A"])
    assert {spelling.find(text) for text in SPELLINGS} == {known}


@pytest.mark.parametrize("text", ["VOD", "VODL", "BRK", "MC US Equity", "T.O"])
def test_other_listings_do_not_match(text):
    assert Spelling(["VOD.L", "BRK.B", "MC FP Equity", "TO"]).find(text) is None


def test_a_text_that_could_be_two_tickers_is_neither():
    spelling = Spelling(["BF.B", "BF-B"])
    assert [spelling.find(text) for text in ("BF-B", "bf.b", "BF/B")] == ["BF-B", "BF.B", None]


def test_typed_tickers_take_the_known_spelling():
    assert parse_tickers("brk/b, $bf.b", ["BRK-B", "BF-B"]) == ["BRK-B", "BF-B"]


def test_a_full_stop_is_dropped_unless_it_is_part_of_a_known_ticker():
    known = ["BP.", "BP", "RR.", "KO"]
    assert parse_tickers("bp., BP, rr. ko.", known) == known
    # In a statement, BP. is the London share, which is not the New York one.
    assert Spelling(["BP"]).find("BP.") is None


def test_the_sides_of_a_view():
    assert view_sides(view_key("MC FP Equity", "KO")) == ("MC FP Equity", "KO")
    assert view_sides(view_key("KO")) == ("KO", None)


@pytest.mark.parametrize("key", ["BBB>CCC", "BBB > CCC", "BBB >CCC", "BBB beats CCC"])
def test_a_relative_view_needs_no_spaces(key):
    assert view_sides(key) == ("BBB", "CCC")
