"""What a reader must know before trusting a replay."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from sbdash.market.dataset import Dataset
from sbdash.settings.schema import Settings
from sbdash.studies.notes import Note
from sbdash.studies.rebalance.caveats import of_inputs
from sbdash.studies.rebalance.sizing import SizedProblem
from sbdash.studies.replay.account import follows_holdings, opening_capital
from sbdash.studies.replay.statistics import years_since_first

HIGH_TURNOVER = 3.0  # a year, bought plus sold: the average holding lasts eight months
_USUAL_COST_BPS = 10
_MODEST_TURNOVER = 1.2  # a year
# Of what Allocate says about its inputs, what holds for a whole replay.
_OF_INPUTS = ("equilibrium", "idle-views", "benchmark-partial", "no-sector", "no-score")
_PER_YEAR = {"day": 252, "week": 52, "month": 12, "quarter": 4}


def of_method(dataset: Dataset, settings: Settings) -> Iterator[Note]:
    yield Note("notice", notice=dataset.notice) if dataset.simulated else Note("survivors")
    yield Note("fills", free=_is_free(settings))
    if settings.views:
        yield Note("hindsight-views", views=list(settings.views))
    if isinstance(settings.benchmark, dict) or settings.exposure_limits:
        yield Note("fixed-tables")
    if follows_holdings(settings):
        yield Note("from-holdings")
    if settings.max_turnover is not None or settings.max_trades is not None:
        yield Note("first-purchase")
    if settings.holdings or settings.fee or settings.min_order or settings.sizing == "shares":
        yield Note("capital", capital=opening_capital(settings), holdings=bool(settings.holdings))
    if settings.sizing == "shares" and dataset.traded is None:
        yield Note("adjusted")


def of_problem(sized: SizedProblem) -> Iterator[Note]:
    return (note for note in of_inputs(sized.context, sized.settings) if note.kind in _OF_INPUTS)


def of_rebalances(rebalances: pd.DataFrame) -> Iterator[Note]:
    solved = rebalances["solved"]
    counts = {
        "unsolved": ~solved,
        "in-cash": solved & (rebalances["names"] == 0),
        "breach": rebalances["breach"],
    }
    for kind, dates in counts.items():
        if dates.any():
            yield Note(kind, count=int(dates.sum()), of=len(dates))
    credit = {name: int(rebalances[name].sum()) for name in ("solved", "sb_alone", "proven")}
    yield Note("credit", (), **credit)


def cautions(
    settings: Settings, rebalances: pd.DataFrame, dates: pd.DatetimeIndex, ruined: bool
) -> Iterator[Note]:
    if ruined:
        yield Note("ruined", date=dates[-1])
    traded = rebalances["turnover"]
    years = years_since_first(dates)[-1]
    # The first purchase is no churn.
    if traded[traded > 0].iloc[1:].sum() / years > HIGH_TURNOVER:
        facts = {"turnover": traded.sum() / years, "free": _is_free(settings)}
        yield Note("turnover", _curbs(settings), **facts)


def _curbs(settings: Settings) -> Iterator[dict[str, Any]]:
    if _is_free(settings):
        yield {"weigh_costs": True, "cost_bps": _USUAL_COST_BPS}
    elif not follows_holdings(settings):
        yield {"weigh_costs": True}
    yield {"max_turnover": round(_MODEST_TURNOVER / _PER_YEAR[settings.every], 3)}
    if settings.every != "quarter" and settings.max_turnover is None:
        yield {"every": "quarter" if settings.every == "month" else "month"}


def _is_free(settings: Settings) -> bool:
    return not (settings.cost_bps or settings.quadratic_cost or settings.fee)
