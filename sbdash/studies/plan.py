"""Plan the next few periods in one problem, so that large trades can be spread out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.market.dataset import Dataset
from sbdash.model.problem import Problem
from sbdash.settings.schema import DEFAULT_PLAN_IMPACT, Settings
from sbdash.solver.api import plan_with_report, solve_with_report
from sbdash.solver.results import Report
from sbdash.studies.context import Answer, situation
from sbdash.studies.results import Progress, TradeList, no_progress
from sbdash.studies.solve_status import credit, stage_reporter, verdict
from sbdash.studies.trade_notes import trade_notes

_PERIODS_PER_YEAR = {"day": 252, "week": 52, "month": 12, "quarter": 4}
PLAN, AT_ONCE, NO_TRADES = "The plan", "All at once", "No trades"


@dataclass(frozen=True, eq=False)
class Plan:
    """Periods count from 1; period 0 is now. Prices are taken to stay those of the date."""

    settings: Settings
    date: pd.Timestamp | None
    currency: str | None
    weights: pd.DataFrame  # shares of today's capital, by period and every ticker ever held
    trades: list[TradeList]  # by period
    # The utility so far, by period and PLAN, AT_ONCE (the best that trades only in the first
    # period) and NO_TRADES.
    utility: pd.DataFrame
    report: Report[pd.DataFrame]
    verdict: str
    credit: str
    left_out: dict[str, str]
    notes: tuple[str, ...]

    def gain_over(self, rival: str) -> float:
        return float(self.utility[PLAN].iloc[-1] - self.utility[rival].iloc[-1])

    @property
    def orders(self) -> pd.DataFrame:
        """Every period's orders, by period."""
        lists = {period: trades.orders for period, trades in enumerate(self.trades, start=1)}
        return pd.concat(lists, names=["period"]).reset_index("ticker")

    @property
    def is_one_bit(self) -> bool:
        """Whether each position is all or nothing, and so cannot be built in steps."""
        return self.settings.bits == 1 and self.settings.sizing in ("capped", "paper")


def plan_trades(dataset: Dataset, settings: Settings, progress: Progress = no_progress) -> Plan:
    progress(0.0, "Estimating returns and risk")
    asked, notes = settings, []
    if settings.quadratic_cost is None:
        settings = settings.changed(quadratic_cost=DEFAULT_PLAN_IMPACT)
        notes.append(
            f"No quadratic cost is set, so the plan assumes {DEFAULT_PLAN_IMPACT:g}: a trade of 1% "
            f"of the capital costs {DEFAULT_PLAN_IMPACT:g}% of its amount."
        )
    now = situation(dataset, settings, trading=True)
    estimates = now.outlook.estimates
    ceilings.PLAN_POSITIONS.check(len(estimates.tickers) * settings.periods, field="periods")

    # A period earns this share of μ and bears this share of Σ, which γ carries.
    length = 1 / _PERIODS_PER_YEAR[settings.every] / estimates.years
    fading = 0.5 ** (np.arange(settings.periods) / (settings.half_life or np.inf))
    options = settings.solver_options()

    def over(periods: int) -> Settings:
        return settings.model_copy(update={"gamma": settings.gamma * length * periods})

    def problems(budget: float = 1.0) -> list[Problem]:
        return [now.size(over(1), budget, length * fade).problem for fade in fading]

    def spread(budget: float) -> Answer:
        report = plan_with_report(problems(budget), options, stage_reporter(progress, 0, 0.8))
        return Answer(now.size(over(1), budget), report)

    def at_once(budget: float) -> Answer:
        sized = now.size(over(len(fading)), budget, length * fading.sum())
        checkpoint = stage_reporter(progress, 0.8, 1)
        return Answer(sized, solve_with_report(sized.problem, options, checkpoint))

    answer, trades = now.funded(settings, spread)
    rival, _ = now.funded(settings, at_once)
    start = answer.sized.problem
    paths = {
        PLAN: answer.report.solution.units.to_numpy(),
        AT_ONCE: np.tile(rival.report.solution.units.to_numpy(), (len(fading), 1)),
        NO_TRADES: np.tile(start.current, (len(fading), 1)),
    }
    utility = _utility_so_far(problems(), paths)
    weights = pd.DataFrame(
        answer.sized.weights(np.vstack([start.current, paths[PLAN]])), utility.index, start.tickers
    )
    assert now.account is not None
    for ticker, weight in now.account.sold_off.items():
        weights[ticker] = np.where(weights.index == 0, weight, 0.0)
    if start.violations(start.current):
        notes.append("Today's holdings break the limits, which “No trades” does not have to meet.")
    return Plan(
        settings=asked,
        date=estimates.date,
        currency=dataset.currency,
        weights=weights.loc[:, weights.any()].rename_axis(columns=None),
        trades=trades,
        utility=utility,
        report=answer.report,
        verdict=verdict(answer.report.solution),
        credit=credit(answer.report),
        left_out=estimates.left_out,
        notes=(*notes, *now.notes, *trade_notes(now, answer.sized, settings, trades[0])),
    )


def _utility_so_far(problems: list[Problem], paths: dict[str, np.ndarray]) -> pd.DataFrame:
    def earned(path: np.ndarray) -> list[float]:
        steps = zip(problems, path, [problems[0].current, *path[:-1]], strict=True)
        return [problem.utility(units, before) for problem, units, before in steps]

    so_far = {name: np.cumsum([0.0, *earned(path)]) for name, path in paths.items()}
    return pd.DataFrame(so_far).rename_axis("period")
