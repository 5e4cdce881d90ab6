import base64
import datetime
import json
import zlib

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from sbdash import InputError, ceilings
from sbdash.market import catalogue, samples
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.links import from_query, to_query
from sbdash.settings.run_file import read_run
from sbdash.settings.schema import Settings, facts_of

seeded = hypothesis_settings(max_examples=150, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"gamma": 0}, "Risk aversion γ must be"),
        ({"gamma": float("nan")}, "not nan"),
        ({"gamma": True}, "not True"),
        ({"bits": 17}, "The limit is 16 bits"),
        ({"bits": 1.5}, "a whole number from 1 to 16"),
        ({"step": 0}, "Weight step must be"),
        ({"max_weight": 10}, "such as 0.1 or 10%, not 10"),
        ({"window": 1}, "from 2 to 100,000"),
        ({"date": "01/03/2021"}, "year-month-day"),
        ({"date": 20210301}, "year-month-day"),
        ({"sizing": "huge"}, "one of capped, paper"),
        ({"tickers": "AAPL"}, "a list of tickers"),
        ({"holdings": {"KO": "many"}}, "Holdings: KO must be"),
        ({"views": {"KO": 8}}, "Views: KO must be a yearly return"),
        ({"asset_limits": {"KO": "9%:2%"}}, "The floor of KO (9%) is above its cap (2%)"),
        ({"min_names": 9, "max_names": 8}, "Min holdings (9) is past Max holdings (8)"),
        ({"start": "2021-01-01", "end": "2020-01-01"}, "Start (2021-01-01) is past End"),
        ({"end": "2021-13"}, "End must be a date"),
        ({"beta": "1.2:0.8"}, "The floor of Beta (1.2) is above its cap (0.8)"),
        ({"asset_limits": {"KO": "-5%:-1%"}}, "Position limits: KO must be a floor and a cap"),
        ({"benchmark": {"KO": "most"}}, "Benchmark: KO must be a number"),
        ({"benchmark": 3}, "Benchmark must be a name, or a table"),
        ({"exposures": {"ESG": {"KO": "high"}}}, "Scores: ESG: KO must be a number"),
        ({"exposure_limits": {"ESG": "1:"}}, "There is no score called ESG"),
        ({"holdings": {"KO": 40, "PG": 60}, "holdings_in": "weights"}, "add up to 10,000%"),
        ({"holdings": pd.Series([1, 2], ["KO", "KO"])}, "lists tickers once each"),
        ({"periods": 61}, "The limit is 60 periods"),
    ],
)
def test_a_bad_value_is_named_in_the_analysts_words(values, words):
    with pytest.raises(InputError) as caught:
        Settings(**values)
    assert words in str(caught.value)
    assert caught.value.field == next(iter(values))


def test_an_unknown_setting_is_refused():
    with pytest.raises(InputError, match="no setting called 'gama'"):
        Settings(gama=2)


def test_text_percentages_and_blanks_are_read():
    read = Settings(max_weight="7%", gamma="", date="2021-03-01", sector_limits={"Energy": "30%"})
    assert (read.max_weight, read.gamma, read.date) == (0.07, 3, datetime.date(2021, 3, 1))
    assert read.sector_limits == {"Energy": (None, 0.3)}


def test_the_papers_estimator_implies_its_sizing_and_gamma_unless_they_are_given():
    assert (Settings(model="paper").sizing, Settings(model="paper").gamma) == ("paper", 1)
    capped = Settings(model="paper", sizing="capped")
    assert (capped.sizing, capped.gamma) == ("capped", 3)
    assert from_query(to_query(capped)) == capped
    averse = Settings(model="paper", gamma=3)
    assert from_query(to_query(averse)) == averse


def test_a_goal_implies_a_sizing_that_suits_it_unless_bits_are_given():
    assert (Settings(goal="track").sizing, Settings(goal="track").step) == ("invested", 0.001)
    assert Settings(goal="min-risk", bits=4).sizing == "capped"
    assert (Settings(goal="target-risk").sizing, Settings(goal="target-risk").bits) == ("capped", 5)


def test_a_year_or_a_month_is_its_first_day_as_a_start_and_otherwise_its_last():
    read = Settings(start="2020", end=2021, date="2020-02").as_json()
    assert (read["start"], read["end"], read["date"]) == ("2020-01-01", "2021-12-31", "2020-02-29")


def test_pandas_objects_serve_as_tables():
    scores = pd.DataFrame({"ESG": [70, None], "Yield": [0.01, 0.03]}, ["AAPL", "KO"])
    read = Settings(exposures=scores, benchmark=scores["Yield"], tickers=scores.index)
    assert read.exposures == {"ESG": {"AAPL": 70}, "Yield": {"AAPL": 0.01, "KO": 0.03}}
    assert (read.benchmark, read.tickers) == ({"AAPL": 0.01, "KO": 0.03}, ("AAPL", "KO"))


def test_a_setting_applies_by_the_others_the_page_and_the_data():
    assert Settings().applies("window")
    assert not Settings(model="paper").applies("window")
    assert not Settings().applies("window", dataset=catalogue.load("asset-classes"))
    assert [Settings().applies("fee", page) for page in ("allocate", "replay")] == [False, True]
    assert Settings(cash=1).applies("fee", "allocate")


def test_conditions_name_only_settings_facts_and_choices_that_exist():
    conditions = [setting.condition for setting in SETTINGS.values()]
    conditions += [rule.when for setting in SETTINGS.values() for rule in setting.implied]
    conditions += [setting.variant[0] for setting in SETTINGS.values() if setting.variant]
    for clause in (clause for condition in conditions for clause in condition.clauses):
        for name in clause.keys() - {"page", *facts_of(samples.stocks())}:
            kind = SETTINGS[name].type
            assert isinstance(clause[name], bool) or set(clause[name]) <= kind.options.keys()


def test_equal_settings_hash_alike_in_any_order():
    assert len({Settings(holdings={"A": 1, "B": 2}), Settings(holdings={"B": 2.0, "A": 1})}) == 1


def test_a_link_is_readable_and_leaves_defaults_out():
    chosen = Settings(tickers=["KO", "BRK-B"], gamma=5, holdings={"KO": 40})
    assert to_query(chosen) == "v=2&tickers=KO,BRK-B&gamma=5&holdings=KO:40"
    assert from_query(f"?{to_query(chosen)}&utm_source=mail") == chosen


def test_a_link_with_hundreds_of_tickers_stays_short():
    chosen = Settings(tickers=samples.paper_tickers())
    assert len(to_query(chosen)) < 1500
    assert from_query(to_query(chosen)) == chosen
    with pytest.raises(InputError, match="cut short or damaged at “Tickers”"):
        from_query(to_query(chosen)[:-30])


def test_a_link_that_inflates_past_the_limit_is_refused():
    packed = zlib.compress(b"A" * (ceilings.SETTINGS_BYTES.most + 5))
    with pytest.raises(InputError, match="The limit is"):
        from_query("tickers=!" + base64.urlsafe_b64encode(packed).decode())


def test_a_link_of_a_later_format_says_so():
    with pytest.raises(InputError, match="Upgrade sbdash"):
        from_query("v=3&gamma=4")


labels = st.text(min_size=1, max_size=8).filter(lambda text: text.strip() == text)
shares = st.floats(0, 1)
valid = st.fixed_dictionaries(
    {},
    optional={
        "tickers": st.lists(labels, max_size=60),
        "gamma": st.floats(1e-9, 1e6),
        "sizing": st.sampled_from(["capped", "paper", "shares"]),
        "model": st.sampled_from(["shrunk", "paper"]),
        "date": st.dates(datetime.date(1900, 1, 1), datetime.date(2100, 1, 1)),
        "holdings": st.dictionaries(labels, st.floats(-1e15, 1e15)),
        "asset_limits": st.dictionaries(labels, st.tuples(st.none(), st.none() | shares)),
        "cash": st.floats(0, 1e15),
        "index": labels,
        "goal": st.sampled_from(["utility", "track", "target-risk"]),
        "bits": st.sampled_from([1, 5]),
        "step": st.sampled_from([0.01, 0.001]),
        "benchmark": labels | st.dictionaries(labels, shares),
        "beta": st.tuples(st.none() | st.floats(-2, 0), st.none() | shares),
        "exposures": st.dictionaries(labels, st.dictionaries(labels, shares, min_size=1)),
        "prove": st.booleans(),
    },
)
odd_texts = st.sampled_from(["nan", "inf%", "1e999", "1e9999999%", "sNaN%", ":", "!", "9" * 5000])
junk = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=9) | odd_texts,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=5,
)
names = st.sampled_from([*Settings.model_fields, "self", "settings", "data", "v"])
link_texts = st.text("019.,:%!+-eA&=", max_size=12) | odd_texts


@seeded
@given(valid)
def test_settings_survive_a_link_and_json(values):
    chosen = Settings(**values)
    assert from_query(to_query(chosen)) == chosen
    assert Settings(**json.loads(json.dumps(chosen.as_json()))) == chosen


@seeded
@given(st.dictionaries(names, junk, max_size=2), st.booleans())
def test_any_run_file_gives_settings_or_an_input_error(values, wrapped):
    try:
        read = read_run(json.dumps({"settings": values} if wrapped else values).encode()).settings
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert from_query(to_query(read)) == read


@seeded
@given(st.dictionaries(names, link_texts, max_size=2))
def test_any_link_gives_settings_or_an_input_error(texts):
    try:
        read = from_query("&".join(f"{name}={text}" for name, text in texts.items()))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert Settings(**read.as_json()) == read
