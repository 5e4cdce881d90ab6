import pytest

from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.replay import replay_study
from sbdash.settings.schema import Settings

CHOSEN = Settings(tickers=["AAPL", "KO", "LLY", "PG", "XOM"], sizing="invested", step=0.05)
SCORES = {"exposures": {"beta": {"KO": 1}}}


@pytest.mark.parametrize(
    ("changes", "subject", "line"),
    [
        ({"min_names": 4, "max_names": 4}, "holdings", "Exactly 4 holdings"),
        ({"sector_limits": {"Energy": (0.2, 0.2)}}, "Energy", "Exactly 20% in Energy"),
        (
            {"sector_limits": {"Energy": (0.4, None)}, "sector_cap": 0.4},
            "Energy",
            "Exactly 40% in Energy",
        ),
        (
            SCORES | {"exposure_limits": {"beta": (0.2, 0.2)}},
            "score",
            "beta (score) of exactly 0.2",
        ),
    ],
)
def test_a_floor_that_equals_its_cap_is_one_limit(changes, subject, line):
    result = allocate_study(samples.stocks(), CHOSEN.changed(**changes))
    assert [limit for limit in result.limits if subject in limit] == [line]
    assert [limit for limit in result.binding if subject in limit] == [line]


def test_a_floor_below_its_cap_is_two():
    result = allocate_study(samples.stocks(), CHOSEN.changed(min_names=3, max_names=4))
    assert {"At least 3 holdings", "At most 4 holdings"} <= set(result.limits)


def test_a_breach_that_is_let_stand_does_not_change_the_limit_that_is_listed():
    held = {"sector_limits": {"Energy": (0.2, 0.2)}, "max_trades": 0}
    chosen = CHOSEN.changed(start="2021-01", end="2021-04", **held)
    result = replay_study(samples.stocks(), chosen)
    assert result.rebalances["breach"].iloc[-1]
    assert [limit for limit in result.limits if "Energy" in limit] == ["Exactly 20% in Energy"]
