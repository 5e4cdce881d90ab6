"""A replay in words. A loss is said as plainly as a win."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sbdash.errors import InputError
from sbdash.estimates import Caution
from sbdash.market.frequency import infer_frequency
from sbdash.market.quality import SURVIVORSHIP
from sbdash.reporting import sentences
from sbdash.reporting.sentences import Advice
from sbdash.studies.notes import Note
from sbdash.studies.replay import Backtest
from sbdash.studies.replay.statistics import CONFIDENCE
from sbdash.wording import some

_MOST_REASONS = 5
EVENTS = {
    "halted": "Had no price at the rebalance, so it could not be traded",
    "delisted": "Paid out at its last price, after six months without one",
    "relisted": "Traded again, so its payout was undone",
    "worthless": "Fell to 0, a total loss",
}
_CAVEATS: dict[str, Callable[..., str]] = {
    "notice": lambda notice: notice,
    "survivors": lambda: SURVIVORSHIP,
    "fills": lambda free: (
        "Taxes are left out, and every trade is filled at the close that it was chosen on."
        + " Trading is free here: set a cost to see what it takes." * free
    ),
    "hindsight-views": lambda views: (
        f"Your views on {some(views)} apply at every date, which is hindsight."
    ),
    "fixed-tables": lambda: (
        "Your tables of benchmark weights or scores apply at every date, which is hindsight."
    ),
    "from-holdings": lambda: (
        "Each rebalance weighs the cost of trading from its holdings, so a lone solve of that "
        "date, which has none, can differ."
    ),
    "first-purchase": lambda: "The caps on turnover and on trades start after the first purchase.",
    "capital": lambda capital, holdings: (
        f"The replay starts from {capital:,.0f} in cash"
        + (". Your holdings are only compared with." if holdings else ".")
    ),
    "adjusted": lambda: "Only adjusted prices exist, so the share counts use them.",
    "uncovered": lambda name: f"{name} is not shown: its prices do not cover this span.",
    "absent-holdings": lambda tickers, date: (
        f"Your holdings are compared without {some(tickers)}: no price on {date:%Y-%m-%d}."
    ),
    "rivals-pay-fees": lambda: (
        "Equal weight and risk parity trade every asset at every rebalance, and pay the fee on "
        "each order. That may flatter the portfolio."
    ),
    "all-frozen": lambda: "All the value is in holdings that cannot be traded or estimated.",
    "unsolved": lambda count, of: (
        f"{count:,} of {of:,} rebalances could not be solved, and kept the holdings."
    ),
    "in-cash": lambda count, of: (
        f"At {count:,} of {of:,} rebalances the best portfolio was all cash."
    ),
    "breach": lambda count, of: (
        f"At {count:,} of {of:,} rebalances, prices had moved the holdings past a limit, and the "
        "trading rules allowed no way back. The breach was let stand, but not grow."
    ),
    "credit": lambda solved, sb_alone, proven: (
        f"Of {solved:,} portfolios, SB alone found {sb_alone:,}, and {proven:,} are proven optimal."
    ),
}
_WARNINGS: dict[str, Callable[..., str]] = {
    "ruined": lambda date: (
        f"The portfolio lost all its value on {date:%Y-%m-%d}, so the replay ends there."
    ),
    "turnover": lambda turnover, free: (
        f"The portfolio trades {turnover:,.0%} of its value a year"
        + ", and is charged nothing for it" * free
        + ". To curb that, weigh the cost of each rebalance, cap its turnover, or trade less often."
    ),
}
_RISKS = {"volatility": "Volatility", "tracking_error": "Tracking error"}
STRATEGIES = {"portfolio": "Portfolio", "equal_weight": "Equal weight"}


def labels(result: Backtest) -> dict[str, str]:
    names = {
        **STRATEGIES,
        "index": result.index_name,
        "benchmark": result.benchmark_name,
        "buy_and_hold": "Your holdings, left alone" if result.holds_own else "Never rebalanced",
        "risk_parity": "Risk parity",
    }
    return {strategy: str(names[strategy]) for strategy in result.value}


def summary(result: Backtest) -> str:
    if result.ruined:
        return "Lost everything"
    if result.settings.goal == "track" and result.benchmark_name is not None:
        error = result.stats.at["tracking_error", "portfolio"]
        return f"Tracked {_in_a_sentence(result, result.benchmark)} within {error:.1%} a year"
    if not result.lead:
        return "Level with equal weight"
    outcome = "Beat" if result.lead > 0 else "Lost to"
    return f"{outcome} equal weight by {100 * abs(result.lead):.2f} points a year"


def luck(result: Backtest) -> str:
    """How much of the lead or lag could be chance."""
    rival = result.rival
    name = _in_a_sentence(result, rival)
    if rival not in result.sharpe_differences.index:
        return f"The record is too short or too flat to tell a difference from {name} from luck."
    difference, low, high = result.sharpe_differences.loc[rival]
    if round(max(-low, high), 2) == 0:
        return f"The Sharpe ratio is the same as that of {name}."
    verdict = "so that could be luck" if low <= 0 <= high else "so luck alone is unlikely"
    interval = f"{low:+.2f} to {high:+.2f}".replace("-", "−")
    return (
        f"The Sharpe ratio is {abs(difference):.2f} {'above' if difference > 0 else 'below'} that "
        f"of {name}. The {CONFIDENCE:.0%} interval runs from {interval}, {verdict}."
    )


def risks(result: Backtest) -> Iterator[str]:
    for name, (predicted, realised) in result.risk.dropna().iterrows():
        against = (name != "volatility") * f" against {_in_a_sentence(result, result.benchmark)}"
        yield f"{_RISKS[name]}{against}: {realised:.1%} realised, {predicted:.1%} predicted."


def rolling_window(result: Backtest) -> str:
    months = result.rolling_rows / infer_frequency(result.value.index).per_year * 12
    if np.isclose(months, 12, atol=0.5):
        return "year"
    return f"{months:.0f} months"


def notes(result: Backtest) -> tuple[str, ...]:
    *caveats, credit = map(_sentence, result.caveats)
    return tuple(filter(None, [*caveats, *_events(result), credit]))


def idle_dates(result: Backtest) -> list[str]:
    """The first few reasons why holdings were kept or all was cash, each with its dates."""
    dates: dict[str, list[str]] = {}
    for date, why in result.causes.items():
        dates.setdefault(cause(why), []).append(f"{date:%Y-%m-%d}")
    return [f"{some(days, 3)}: {why}" for why, days in dates.items()][:_MOST_REASONS]


def advice(caution: Note | Caution) -> Advice:
    if isinstance(caution, Note) and caution.kind in _WARNINGS:
        offers = tuple((_curb(changes), changes) for changes in caution.remedies)
        return Advice(caution.kind, _WARNINGS[caution.kind](**caution.facts), offers)
    return sentences.advice(caution)


def cause(why: InputError | Note | None) -> str:
    if why is None:
        return ""
    return sentences.error_sentence(why) if isinstance(why, InputError) else _sentence(why)


def _in_a_sentence(result: Backtest, strategy: str) -> str:
    label = labels(result)[strategy]
    return {"Equal weight": "equal weight", "Benchmark": "the benchmark"}.get(label, label)


def _sentence(note: Note) -> str:
    return _CAVEATS[note.kind](**note.facts) if note.kind in _CAVEATS else sentences.sentence(note)


def _curb(changes: dict[str, Any]) -> str:
    if "max_turnover" in changes:
        return f"Cap turnover at {changes['max_turnover']:.1%} a rebalance".replace(".0%", "%")
    if "every" in changes:
        return f"Trade every {changes['every']}"
    return f"Weigh a cost of {changes['cost_bps']} bp" if "cost_bps" in changes else "Weigh costs"


def _events(result: Backtest) -> Iterator[str]:
    for event, rows in result.events.groupby("event", sort=False):
        first = rows[~rows["ticker"].duplicated()]
        dated = [f"{ticker} ({date:%Y-%m-%d})" for date, ticker in first["ticker"].items()]
        yield f"{EVENTS[event]}: {some(dated, 5)}."
