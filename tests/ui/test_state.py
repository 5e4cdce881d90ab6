from sbdash.market import catalogue, samples
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.plan import plan_study
from sbdash.settings.presets import OPENING
from sbdash.settings.run_file import write_run
from sbdash.settings.schema import Settings
from sbdash.studies.plan import AT_ONCE
from sbdash.ui import state
from sbdash.ui.controls.tickers import match
from tests.support.markets import steady_market


def test_a_typed_link_means_the_served_file_and_a_shared_one_its_own_dataset():
    served = catalogue.register(steady_market({"A": 10.0})).key

    def dataset_of(query):
        return state.read_settings({"query": query})["settings"]["dataset"]

    assert dataset_of("") == dataset_of("?gamma=5") == served
    assert dataset_of("?v=2&gamma=5") == dataset_of("?dataset=stocks") == "stocks"


def test_only_a_bare_address_on_the_bundled_stocks_opens_the_example():
    def opened(query):
        return Settings(**state.read_settings({"query": query})["settings"])

    assert "Next year" in allocate_study(samples.stocks(), opened("")).realised.returns.index
    assert plan_study(samples.stocks(), opened("")).gain_over(AT_ONCE) > 0
    assert opened("?v=2") == opened("?gamma=3") == Settings()

    served = catalogue.register(steady_market({"A": 10.0})).key
    assert opened("") == Settings(dataset=served, **OPENING)


def test_a_wrong_setting_writes_no_link_and_names_its_field():
    assert state.write_link({"gamma": 5}) == {"link": "?v=2&gamma=5", "tidied": {}}
    assert state.write_link({"bits": 17})["failure"]["field"] == "bits"


def test_a_file_that_is_no_run_leaves_the_settings_alone():
    read = state.read_settings({"file": "<html>"})
    assert "settings" not in read
    assert "not loaded" in read["warning"]


def test_a_run_file_for_a_missing_dataset_keeps_its_settings_and_says_so():
    run = write_run(Settings(dataset="gone", gamma=9), samples.stocks())
    read = state.read_settings({"file": run.decode()})
    assert read["settings"]["gamma"] == 9
    assert read["warning"]


def test_a_missing_dataset_still_offers_the_others():
    described = state.describe_dataset({"dataset": "../stocks"})
    assert described["tickers"] == []
    assert "stocks" in [choice["value"] for choice in described["choices"]]


def test_typed_tickers_are_split_into_known_and_unknown():
    found = match({"text": "ko\nnvda, Pep"}, {"dataset": "stocks", "gamma": "wrong"})
    assert found == {"known": ["KO", "PEP"], "unknown": ["NVDA"]}
