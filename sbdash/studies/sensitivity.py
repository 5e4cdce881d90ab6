"""Look one unit either side of a portfolio: why each asset is in or out, and which limits bind."""

from dataclasses import dataclass

import numpy as np

from sbdash.model.checks import some
from sbdash.model.problem import LIMIT_TOLERANCE, Problem
from sbdash.settings.field_types import percent
from sbdash.settings.schema import Settings
from sbdash.studies.sizing import Sized, largest_weight


class Margins:
    """The change in utility from moving each asset alone, and the limits that forbid the move."""

    def __init__(self, sized: Sized, units: np.ndarray) -> None:
        problem = self._problem = sized.problem
        self._capital, self._units = sized.capital, units
        self._held = units > 0
        self._x = problem.unit * units
        self._slope = problem.mu - problem.gamma * self._x[self._held] @ problem.cov[self._held]
        self.add_unit = self._gain(1.0)
        self.drop_unit = np.where(self._held, self._gain(-1.0), np.nan)
        # The smallest moves that respect a smallest position.
        self._up = np.where(self._held, 1, np.maximum(problem.min_held, 1))
        self._down = np.where(units <= problem.min_held, units, 1)
        self._wanted = (self._gain(self._up) > 0) & (problem.max_units > 0)
        self._caps = self._blocking_caps()
        # A unit that earns its keep is still in the way if its money would earn more elsewhere.
        self._in_the_way = self.drop_unit + self._worth_of_budget() * problem.unit > 0

    def reasons(self) -> np.ndarray:
        problem, held, wanted = self._problem, self._held, self._wanted
        cases = [
            (problem.max_units == 0, "No whole unit fits its limits"),
            (self._in_the_way & (self._units <= problem.min_units), "Must be held"),
            (wanted & (self._units >= problem.max_units), "At its largest position"),
            *((wanted & cap.blocks, cap.reason) for cap in self._caps),
            (wanted, "More would add utility"),
            (self.drop_unit > 0, "Held to meet a limit"),
            (held, "At its best size"),
            (self.add_unit > 0, "Its smallest position is too large"),
            (self._gain(1.0, costs=False) > 0, "Would not repay the cost of trading"),
            (problem.mu <= 0, "Not expected to beat cash"),
        ]
        conditions, reasons = zip(*cases, strict=True)
        return np.select(conditions, reasons, "Adds more risk than return")

    def binding(self, settings: Settings) -> tuple[str, ...]:
        """Caps that stop a gain, and floors that the portfolio rests on."""
        problem, units = self._problem, self._units
        usual = largest_weight(settings, len(units))
        largest = "Largest position"
        if usual < 1 and not settings.asset_limits:
            largest += f" of {percent(usual)}"
        forced = self._in_the_way & (units <= problem.min_units)
        per_asset = {
            largest: self._held & self._wanted & (units >= problem.max_units),
            "Smallest position": self._in_the_way & (units == problem.min_held) & ~forced,
            "Must hold": forced,
        }
        return (
            *(cap.label for cap in self._caps if (cap.blocks & self._wanted).any()),
            *self._floors(),
            *(f"{name}: {some(problem.tickers[at])}" for name, at in per_asset.items() if at.any()),
        )

    def why_empty(self) -> str:
        problem = self._problem
        allowed = problem.max_units > 0
        if not allowed.any():
            return (
                "No asset has a whole unit or share that fits between its smallest and largest "
                "position. Widen those limits, use smaller steps, or add cash."
            )
        if (problem.mu[allowed] <= 0).all():
            return (
                "No asset is expected to earn more than cash. Try another date or window, add "
                "tickers, or enter your own views."
            )
        if self._wanted.any():
            return "The limits leave no room for one unit. Raise the caps, or use more bits."
        if (self._gain(self._up, costs=False)[allowed] > 0).any():
            return "No purchase would repay the cost of trading. Lower the costs, or lower γ."
        return (
            f"At γ = {problem.gamma:g}, the smallest position in any asset adds more risk than "
            "return. Lower γ, or use more bits so that positions can be smaller."
        )

    def _gain(self, move: np.ndarray | float, *, costs: bool = True) -> np.ndarray:
        problem = self._problem
        step = problem.unit * move
        gain = step * self._slope - problem.gamma / 2 * step**2 * problem.cov.diagonal()
        if not costs:
            return gain
        traded = self._x - problem.unit * problem.current
        return gain - _cost(problem, traded + step) + _cost(problem, traded)

    def _worth_of_budget(self) -> float:
        """The best gain per amount invested, among the moves that only the budget forbids."""
        *others, budget = self._caps
        waiting = self._wanted & budget.blocks
        for cap in others:
            waiting &= ~cap.blocks
        rates = self._gain(self._up) / (self._problem.unit * self._up)
        return float(rates[waiting].max(initial=0.0))

    def _blocking_caps(self) -> list["_Cap"]:
        problem, step = self._problem, self._problem.unit * self._up
        room = self._units < problem.max_units
        caps = []
        if self._held.sum() >= (most := problem.names[1]):
            word = "Exactly" if problem.names[0] == most else "At most"
            caps.append(_Cap(f"{word} {most:g} names", "No room for another name", ~self._held))
        for label, (members, _, high) in problem.groups.items():
            over = np.zeros_like(room)
            over[members] = self._x[members].sum() + step[members] > high + LIMIT_TOLERANCE
            name = f"{label} at most {percent(high / self._capital)}"
            caps.append(_Cap(name, "Its sector is at its cap", over & room))
        low, high = problem.invested
        over = self._x.sum() + step > high + LIMIT_TOLERANCE
        name = f"{'Exactly' if low == high else 'At most'} {percent(high / self._capital)} invested"
        return [*caps, _Cap(name, "The budget is spent", over & room)]

    def _floors(self) -> list[str]:
        problem, step = self._problem, self._problem.unit * self._down

        def rests_on(low: float, members: np.ndarray) -> bool:
            held = members[self._held[members]]
            return low > 0 and self._x[held].sum() - step[held].min() < low - LIMIT_TOLERANCE

        floors = [
            f"{label} at least {percent(low / self._capital)}"
            for label, (members, low, _) in problem.groups.items()
            if rests_on(low, members)
        ]
        # An equality that stops a gain is listed among the caps.
        stops_gain = (self._wanted & (self._units < problem.max_units)).any()
        low, high = problem.invested
        if rests_on(low, np.arange(len(step))) and not (low == high and stops_gain):
            floors.append(f"At least {percent(low / self._capital)} invested")
        low, high = problem.names
        if 0 < low == self._held.sum() and not (low == high and stops_gain):
            floors.append(f"At least {low:g} names")
        return floors


@dataclass(frozen=True, eq=False)
class _Cap:
    label: str
    reason: str
    blocks: np.ndarray  # the assets that cannot take their next unit


def _cost(problem: Problem, traded: np.ndarray) -> np.ndarray:
    return problem.linear_cost * np.abs(traded) + problem.quadratic_cost * traded**2
