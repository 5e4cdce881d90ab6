"""Compile the terms of one or several periods into the MIQP."""

from collections.abc import Iterable, Sequence

import numpy as np

from sbdash.model.problem import Problem
from sbdash.model.terms import Period, Term
from sbdash.solver.miqp.domains import Sizes, cut_domains, hull
from sbdash.solver.miqp.risk import stacked_risk
from sbdash.solver.miqp.rows import compile_rows, per_unit
from sbdash.solver.miqp.structure import HELD, MIQP, TRADED, TURNOVER

_DUST = 2.0**-34  # a holding this near to a whole number is one
_APART = 1e-3


def compile_problems(problems: Sequence[Problem]) -> MIQP:
    """The problems list the same tickers in the same order."""
    return compile_periods([period_of(p, p.terms) for p in problems], problems[0].current)


def period_of(problem: Problem, terms: Iterable[Term]) -> Period:
    period = Period(problem.unit)
    for term in terms:
        term.add_to(period)
    return period


def compile_periods(periods: Sequence[Period], current: np.ndarray) -> MIQP:
    def stacked(name: str) -> np.ndarray:
        values = [getattr(period, name) for period in periods]
        return values[0] if len(values) == 1 else np.concatenate(values, axis=-1)

    assets, unit, given = len(current), stacked("unit"), current
    later = np.arange(len(unit)) >= assets
    may_stay, frozen = stacked("may_stay"), stacked("frozen")
    whole_trades, buy_only = stacked("whole_trades"), stacked("buy_only")
    if (may_stay | frozen | whole_trades).any():
        reach = (
            np.maximum(stacked("max_units"), stacked("max_short")).reshape(-1, assets).max(axis=0)
        )
        current = _exact_in_sums(current, reach)
    start = np.tile(current, len(periods))

    costs = np.ascontiguousarray(per_unit(stacked("costs"), unit).T)
    has_costs = bool(costs.any())
    coefficients = [[row.coefficients() for row in period.rows] for period in periods]
    used = {int(kind) for by_row in coefficients for row in by_row for kind in row}
    used |= set(np.flatnonzero(costs.any(axis=0)).tolist()) if has_costs else set()
    min_trade, min_units = stacked("min_trade"), stacked("min_units")
    reads_trades = max(used, default=0) >= TURNOVER or (min_trade > 0).any() or buy_only.any()
    has_counts = HELD in used or TRADED in used or min_trade[assets:].any()

    whole = np.repeat([period.whole for period in periods], assets)
    low = np.where(min_units > 0, min_units, -stacked("max_short"))
    floor = np.where(buy_only & ~later, start, -np.inf)
    sizes = Sizes(
        low=np.where(frozen, np.inf, np.maximum(low, floor)),
        high=stacked("max_units"),
        least=stacked("min_held"),
        origin=np.where(whole, (start - np.floor(start)) * whole_trades, np.nan),
        kink=start * (may_stay | frozen | (~later & reads_trades)),
        min_trade=min_trade * ~later,
        may_be_zero=(min_units == 0) & (floor <= 0) & ~frozen,
        may_stay=may_stay | frozen,
        apart=np.full(len(unit), _APART * has_counts),
    )
    domains = cut_domains(sizes)
    scale = np.repeat([np.sqrt(period.gamma) for period in periods], assets) * unit
    forbids = ((min_trade > 0) | buy_only) & later
    ends = hull(domains)
    rows, row_period, row_urgency, count_row = compile_rows(
        periods,
        coefficients,
        domains,
        ends,
        current,
        current - given,
        forbids,
        whole=bool(whole.all()),
    )
    later_entries = rows.feature[rows.start[assets] :]
    reward, constant = stacked("reward") * unit, float(sum(p.constant for p in periods))
    at_stake = (np.abs(reward) + costs[:, TURNOVER]) * (ends[1] - ends[0]).clip(0)
    return MIQP(
        assets=assets,
        risk=stacked_risk([period.risk for period in periods], scale),
        diagonal=scale**2 * np.concatenate([period.risk.variances() for period in periods]),
        reward=reward,
        constant=constant,
        resolution=1e-12 * (abs(constant) + float(at_stake.max(initial=0))),
        costs=costs,
        has_costs=has_costs,
        linked=bool(costs[assets:, TURNOVER:].any() or (later_entries >= TURNOVER).any()),
        current=current,
        unit=unit,
        domains=domains,
        whole=bool(whole.all()),
        min_trade=min_trade * later,
        buy_only=buy_only & later,
        rows=rows,
        row_period=row_period,
        row_urgency=row_urgency,
        count_row=count_row,
    )


def _exact_in_sums(current: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """Rounded so that adding up to `reach` whole units is exact, and by no more than that needs."""
    finest = np.spacing(4 * (np.abs(current) + reach + 1))
    whole = np.rint(current)
    return np.where(np.abs(current - whole) < _DUST, whole, np.rint(current / finest) * finest)


def exact_units(miqp: MIQP, stacked: np.ndarray, current: np.ndarray) -> np.ndarray:
    """By period and asset, with the holdings' fractions as they were given."""
    units = stacked.reshape(-1, miqp.assets)
    if miqp.current is current:
        return units
    trades = units - miqp.current
    from_holding = (trades == np.rint(trades)) & ((units != 0) | (trades == 0))
    return np.where(from_holding & ((trades == 0) | (units % 1 != 0)), current + trades, units)
