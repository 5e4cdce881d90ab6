"""Every limit, through every study. A new one is found from its declaration, not listed here.

Each setting that the mandate reads is tightened until it changes the portfolio. The audit, which
no study can leave out, then says whether each study's answer meets it.
"""

from functools import cache
from itertools import product

import pytest

from sbdash import InputError
from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.frontier import frontier_study
from sbdash.reporting.plan import plan_study
from sbdash.reporting.replay import replay_study
from sbdash.settings import field_types as types
from sbdash.settings.declarations import ACCOUNT, LIMITS, SETTINGS, TAXES
from sbdash.settings.schema import Settings
from sbdash.studies.frontier import study as frontier
from sbdash.studies.rebalance import decision
from sbdash.studies.rebalance.audit import audit

TICKERS = ["AAPL", "GE", "KO", "LLY", "XOM"]
# The settings of these sections that are no limits: the account itself, costs, and inputs.
NOT_LIMITS = {
    *("holdings", "holdings_in", "cash", "deposit", "account", "keep_others", "title"),
    *("statement_prices", "statement_date", "cost_bps", "fee", "quadratic_cost", "borrow_bps"),
    *("tax_lots", "taxable", "tax_weight", "tax_short", "tax_long", "long_term_days", "lot_order"),
    *("recent_trades", "wash_days", "exposures", "cvar_level", "universe"),
}
NAMES = [
    name
    for name, setting in SETTINGS.items()
    if setting.section in (ACCOUNT, LIMITS, TAXES) and name not in NOT_LIMITS
]
BASE = {
    "tickers": TICKERS,
    "sizing": "shares",
    "gamma": 12,
    "window": 120,
    "benchmark": "equal",
    "max_weight": 0.6,
    "cash": 2000,
    "tax_lots": [("GE", 20, 30, "2019-01-02"), ("KO", 20, 30, "2019-01-02")],
    "exposures": {"Score": {"XOM": 1, "LLY": 0.5}},
    "quadratic_cost": 0.001,
}
SCENES = {
    "long": {},
    "short": {"max_short": 0.4, "gamma": 1, "gamma_low": 1, "gamma_high": 2},
    "taxable": {"taxable": True, "tax_weight": 0},  # a replay keeps lots only then
}
STUDIES = {
    "allocate": (allocate_study, {}),
    "frontier": (frontier_study, {"points": 2, "gamma_low": 12, "gamma_high": 13}),
    "plan": (plan_study, {"periods": 2, "every": "year"}),
    "replay": (replay_study, {"start": "2022-01", "every": "quarter"}),
}


def values_to_try(kind):
    """From loose to tight, for a cap; the reverse, for a floor. One of them will bind."""
    match kind:
        case types.Switch():
            return [True]
        case types.Tickers():
            return [[ticker] for ticker in TICKERS]
        case types.ByTicker():
            return values_to_try(kind.entry)
        case types.Count():
            return [5, 4, 3, 2, 1]
        case types.Money():
            return [1500, 700, 200, 0]
        case types.Interval():
            return [(None, value) for value in (0.7, 0.3, 0.1)]
        case types.Table(over=over):
            labels = {"sectors": ["Energy", "Health Care"], "scores": ["Score"]}.get(over, TICKERS)
            return [{label: value} for label in labels for value in values_to_try(kind.entry)]
    return [0.95, 0.5, 0.3, 0.2, 0.15, 0.1, 0.05, 0.02, 0.005]


def run(page, limit):
    study, own = STUDIES[page]
    return study(samples.stocks(), Settings(**BASE | own | limit))


@cache
def unlimited(page, scene):
    return run(page, SCENES[scene])


def first_to_bind(page, name, tries):
    """The first of the scenes and values that changes the answer, or None if it cannot apply."""
    for scene, value in tries:
        try:
            result = run(page, SCENES[scene] | {name: value})
        except InputError as error:
            if error.field == name and "plan cannot" in str(error):
                return None
            continue
        if not result.weights.equals(unlimited(page, scene).weights):
            return scene, value
    pytest.fail(f"No value of {name} changed the answer.")


@cache
def likeliest_first(name):
    """Every scene and value, from the one that binds in an allocation, the quickest study."""
    tries = [*product(SCENES, values_to_try(SETTINGS[name].type))]
    at = tries.index(first_to_bind("allocate", name, tries))
    return tries[at:] + tries[:at]


def sources(limit):
    floor = getattr(limit, "floor", None)
    return {limit.setting, floor and floor.setting}


@pytest.fixture(autouse=True)
def only_the_swept_points(monkeypatch):
    monkeypatch.setattr(frontier, "_picks", lambda *_: {})
    monkeypatch.setattr(frontier, "_BITS_TRIED", ())


def test_the_limits_are_found():
    assert {"max_weight", "max_trades", "no_sell", "max_cvar", "max_gains"} <= set(NAMES)


@pytest.mark.parametrize("page", STUDIES)
@pytest.mark.parametrize("name", NAMES)
def test_a_limit_changes_every_studys_answer_and_passes_its_audit(name, page, monkeypatch):
    audited = []

    def spy(book, limits, shares):
        breaches = audit(book, limits, shares)
        audited.append(({s for each in limits[-1] for s in sources(each)}, breaches))
        return breaches

    tries = likeliest_first(name)
    monkeypatch.setattr(decision, "audit", spy)
    if first_to_bind(page, name, tries) is None:
        assert page == "plan"
        return
    assert not any(breaches for _, breaches in audited)
    assert any(name in settings for settings, _ in audited)
