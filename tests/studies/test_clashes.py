import pytest

from sbdash.errors import InfeasibleError
from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.plan import plan_study
from sbdash.settings.schema import Settings


@pytest.mark.parametrize("study", [allocate_study, plan_study])
@pytest.mark.parametrize(
    ("limits", "phrases"),
    [
        (
            {"sizing": "shares", "cash": 25_000, "max_weight": 0.2},
            ["a largest position of 20% (rounded down to whole shares)"],
        ),
        ({"sizing": "capped", "max_weight": 0.2}, ["a largest position of 20%"]),
        ({"sizing": "paper", "bits": 3}, ["a largest position of 5%"]),
        (
            {"sizing": "paper", "bits": 3, "max_weight": 0.03},
            ["a largest position of 3% (rounded down to whole units)"],
        ),
    ],
)
def test_a_clash_quotes_the_limits_as_they_were_set(study, limits, phrases):
    with pytest.raises(InfeasibleError) as caught:
        study(samples.stocks(), Settings(max_names=3, min_invested=0.9, periods=2, **limits))
    for phrase in [*phrases, "at least 90% invested"]:
        assert phrase in str(caught.value)
    assert "max_units" in caught.value.clashing


def test_a_sector_and_a_must_hold_are_in_shares_of_the_capital_under_paper_sizing():
    settings = Settings(sizing="paper", must_hold=["XOM", "CVX"], sector_cap=0.08)
    with pytest.raises(InfeasibleError, match=r"\(at least 5%\).*at most 8% in Energy"):
        allocate_study(samples.stocks(), settings)
