"""Everything that the analyst chooses. The pages, the command line, links and run files share it.

Weights, rates and returns are fractions: 0.1 is 10%, and the text "10%" is read as 0.1.
"""

import reprlib
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.settings.field_types import (
    Day,
    Label,
    Labels,
    Limits,
    NetShare,
    Number,
    RangeOfShares,
    Rate,
    Share,
    Whole,
    is_blank,
    percent,
)
from sbdash.solver.options import Options

SizingName = Literal["capped", "paper", "best-k", "invested", "shares"]
SIZINGS: dict[str, str] = {
    "capped": "Capped",
    "paper": "Paper",
    "best-k": "Best K",
    "invested": "Fully invested",
    "shares": "Whole shares",
}
GAMMA_RANGE = (1e-9, 1e6)
DEFAULT_CASH = 100_000.0  # where Whole shares is given neither cash nor holdings
DEFAULT_PLAN_IMPACT = 0.2  # without a quadratic cost, a plan has no reason to spread its trades

_SHARE = "a share from 0 to 100%, such as 0.1 or 10%"
_NET = "a share from −100% to 100%, such as 0.1 or 10%"
_POSITIVE_SHARE = "a share above 0 and up to 100%, such as 0.1 or 10%"
_DAY = "a date written as year-month-day, such as 2021-03-01"
_RANGES = "a floor and a cap from 0 to 100%, such as 2%:10%"
_COUNT = "a whole number from 1 up"
_GAMMA = "a number from 10⁻⁹ to 1,000,000"
_TICKERS = "a list of tickers, each of 1 to 200 characters"
_SWITCH = "true or false"

_Gamma = Annotated[Number, Field(ge=GAMMA_RANGE[0], le=GAMMA_RANGE[1])]
_Count = Annotated[Whole, Field(ge=1, le=10**9)]


def _setting(default: Any, title: str, rule: str, **checks: Any) -> Any:
    """A field. `title` and `rule` make its error: "<title> must be <rule>"."""
    return Field(default, title=title, description=rule, **checks)


class Settings(BaseModel):
    """`Settings(**values)` checks every value, and raises `InputError` with the field at fault.

    A blank value (None or "") takes the default. Links leave defaults out, so a change to a
    default needs a new link version.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    # What to choose from
    dataset: Label = _setting("stocks", "Dataset", "the key of a dataset")
    tickers: Labels | None = _setting(None, "Tickers", _TICKERS)  # None: all
    date: Day | None = _setting(None, "Date", _DAY)  # None: the last

    # Goal
    goal: Literal["utility", "min-risk", "max-sharpe", "target-risk", "track", "active"] = _setting(
        "utility", "Goal", "one of utility, min-risk, max-sharpe, target-risk, track, active"
    )
    benchmark: Label | dict[Label, Rate] | None = _setting(
        None, "Benchmark", "index, equal, a ticker, or a table of weights"
    )

    # Sizing
    sizing: SizingName = _setting("capped", "Sizing", f"one of {', '.join(SIZINGS)}")
    gamma: _Gamma = _setting(3.0, "Risk aversion γ", _GAMMA)
    bits: _Count = _setting(1, "Bits α", f"a whole number from 1 to {ceilings.BITS.most}")
    k: _Count = _setting(10, "Names to pick (K)", _COUNT)
    step: Rate = _setting(0.01, "Weight step", "a share from 0.01% to 100%", ge=1e-4, le=1)

    # Limits. The smallest position applies only if the asset is held; `must_hold` sees to that.
    max_weight: Rate | None = _setting(None, "Largest position", _POSITIVE_SHARE, ge=1e-6, le=1)
    min_weight: Share | None = _setting(None, "Smallest position", _SHARE)
    min_names: _Count | None = _setting(None, "Fewest names", _COUNT)
    max_names: _Count | None = _setting(None, "Most names", _COUNT)
    min_invested: NetShare | None = _setting(None, "Least invested", _NET)
    max_invested: NetShare | None = _setting(None, "Most invested", _NET)
    max_short: Share | None = _setting(None, "Largest short position", _SHARE)
    max_gross: Rate | None = _setting(None, "Gross exposure", "from 0 to 1,000%", ge=0, le=10)
    borrow_bps: Number = _setting(0.0, "Borrowing cost", "0 to 10,000 basis points", ge=0, le=1e4)
    beta: Limits | None = _setting(None, "Beta", "a floor and a cap, such as 0.9:1.1")
    exposures: dict[Label, dict[Label, Rate]] = _setting({}, "Scores", "a number")
    exposure_limits: dict[Label, Limits] = _setting({}, "Score limits", "a floor and a cap")
    asset_limits: dict[Label, RangeOfShares] = _setting({}, "Position limits", _RANGES)
    must_hold: Labels = _setting((), "Must hold", _TICKERS)
    sector_cap: Share | None = _setting(None, "Cap on every sector", _SHARE)
    sector_limits: dict[Label, RangeOfShares] = _setting({}, "Sector limits", _RANGES)

    # The account. Holdings are numbers of shares, or amounts where the dataset has no prices.
    holdings: dict[Label, Annotated[Number, Field(ge=-1e15, le=1e15)]] = _setting(
        {}, "Holdings", "a number, negative for a short position"
    )
    holdings_in: Literal["shares", "weights", "amounts"] = _setting(
        "shares", "Holdings are", "one of shares, weights, amounts"
    )
    cash: Number | None = _setting(None, "Cash", "an amount within ±10¹⁵", ge=-1e15, le=1e15)
    keep_others: bool = _setting(False, "Keep holdings outside the tickers", _SWITCH)
    cost_bps: Number = _setting(0.0, "Trading cost", "0 to 2,000 basis points", ge=0, le=2000)
    quadratic_cost: Number | None = _setting(  # None: 0, or DEFAULT_PLAN_IMPACT in a plan
        None, "Quadratic cost", "a number from 0 to 1,000", ge=0, le=1000
    )
    fee: Number = _setting(0.0, "Fee per order", "an amount from 0 up", ge=0, le=1e15)
    min_order: Number = _setting(0.0, "Smallest order", "an amount from 0 up", ge=0, le=1e15)
    lot: _Count = _setting(1, "Lot", _COUNT)
    max_turnover: Rate | None = _setting(None, "Most turnover", "from 0 to 2,000%", ge=0, le=20)
    max_trades: Whole | None = _setting(None, "Most trades", "a whole number from 0 up", ge=0)
    buy_only: bool = _setting(False, "Buy only", _SWITCH)

    # Estimates
    model: Literal["shrunk", "ledoit-wolf", "factor", "sample", "ewma", "paper"] = _setting(
        "shrunk", "Estimator", "one of shrunk, ledoit-wolf, factor, sample, ewma, paper"
    )
    window: _Count | None = _setting(None, "Window", "a whole number of rows from 2 up", ge=2)
    returns: Literal["historical", "equilibrium"] = _setting(
        "historical", "Expected returns", "one of historical, equilibrium"
    )
    view_confidence: Rate = _setting(0.5, "Confidence in the views", _POSITIVE_SHARE, gt=0, le=1)
    risk_free: Rate = _setting(
        0.0, "Risk-free rate", "a yearly rate from −20% to 50%, such as 0.02 or 2%", ge=-0.2, le=0.5
    )
    views: dict[Label, Annotated[Rate, Field(ge=-1, le=3)]] = _setting(
        {}, "Views", "a yearly return from −100% to 300%, such as 0.08 or 8%"
    )

    # Solver
    engine: Literal["ballistic", "discrete", "adiabatic"] = _setting(
        "ballistic", "Engine", "one of ballistic, discrete, adiabatic"
    )
    seed: Whole = _setting(0, "Seed", "a whole number from 0 to 4,294,967,295", ge=0, lt=2**32)
    effort: Number = _setting(1.0, "Search effort", "a number above 0", gt=0)
    polish: bool = _setting(True, "Polish", _SWITCH)
    prove: bool = _setting(True, "Proof", _SWITCH)

    # Replay. `every` is also the length of a plan's periods.
    start: Day | None = _setting(None, "Start", _DAY)
    end: Day | None = _setting(None, "End", _DAY)
    every: Literal["day", "week", "month", "quarter"] = _setting(
        "month", "Trade every", "one of day, week, month, quarter"
    )
    weigh_costs: bool = _setting(False, "Weigh the cost of each rebalance", _SWITCH)
    index: Label | None = _setting(None, "Index", "a ticker of the dataset")

    # Plan
    periods: _Count = _setting(6, "Periods", _COUNT)
    half_life: Number | None = _setting(  # None: expected returns do not fade
        None, "Half-life of expected returns", "0.01 to 10,000 periods", ge=0.01, le=1e4
    )

    # Frontier
    points: _Count = _setting(24, "Points on the frontier", "a whole number from 2 up", ge=2)
    gamma_low: _Gamma | None = _setting(None, "Lowest γ", _GAMMA)  # None: fitted to the data
    gamma_high: _Gamma | None = _setting(None, "Highest γ", _GAMMA)
    target_volatility: Rate | None = _setting(
        None, "Target volatility", "from 0 to 300%, such as 0.15 or 15%", ge=0, le=3
    )

    # Accuracy
    runs: _Count = _setting(20, "Runs per cell", _COUNT)

    title: Label | None = _setting(None, "Title of the report", "1 to 200 characters")

    def __init__(self, /, **values: Any) -> None:
        given = {name: value for name, value in values.items() if not is_blank(value)}
        try:
            super().__init__(**{**implied_defaults(given), **given})
        except ValidationError as error:
            raise _explained(error) from None
        self._check_sizes()
        self._check_order()

    def __hash__(self) -> int:
        return hash(tuple(map(_frozen, vars(self).values())))

    def changed(self, **changes: Any) -> Self:
        """A checked copy. A blank value puts its setting back to the default."""
        return type(self)(**{**vars(self), **changes})

    def as_json(self) -> dict[str, Any]:
        """Every setting as plain JSON, which `Settings(**...)` reads back."""
        return self.model_dump(mode="json")

    def solver_options(self, *, trace: bool = False, parallel: bool = True) -> Options:
        return Options(
            engine=self.engine,
            seed=self.seed,
            polish=self.polish,
            prove=self.prove,
            effort=self.effort,
            trace=trace,
            parallel=parallel,
        )

    def _check_sizes(self) -> None:
        for name in ("tickers", "must_hold", "asset_limits", "holdings", "views"):
            ceilings.ASSETS.check(len(getattr(self, name) or ()), field=name)
        ceilings.GROUPS.check(len(self.sector_limits), field="sector_limits")
        for name, ceiling in _CEILINGS.items():
            ceiling.check(getattr(self, name) or 0, field=name)

    def _check_order(self) -> None:
        for first, second in _ORDERED:
            low, high = getattr(self, first), getattr(self, second)
            if low is not None and high is not None and low > high:
                shown = percent if first in ("min_weight", "min_invested") else str
                raise InputError(
                    f"{title(first)} ({shown(low)}) is past {title(second)} ({shown(high)}). "
                    "Change one of them.",
                    field=first,
                )
        for name in ("asset_limits", "sector_limits"):
            for label, (low, high) in getattr(self, name).items():
                if low is not None and high is not None and low > high:
                    raise InputError(
                        f"The floor of {label} ({percent(low)}) is above its cap "
                        f"({percent(high)}). Change one of them.",
                        field=name,
                    )


_CEILINGS = {
    "bits": ceilings.BITS,
    "k": ceilings.ASSETS,
    "window": ceilings.ROWS,
    "effort": ceilings.EFFORT,
    "periods": ceilings.PERIODS,
    "points": ceilings.FRONTIER_POINTS,
    "runs": ceilings.ACCURACY_RUNS,
}
_ORDERED = (
    ("min_weight", "max_weight"),
    ("min_names", "max_names"),
    ("min_invested", "max_invested"),
    ("start", "end"),
    ("gamma_low", "gamma_high"),
)


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return frozenset((label, _frozen(entry)) for label, entry in value.items())
    return value


def implied_defaults(given: Mapping[str, Any]) -> dict[str, Any]:
    """The paper's estimator implies Paper sizing, and Paper sizing implies γ = 1."""
    implied: dict[str, Any] = {"sizing": "paper"} if given.get("model") == "paper" else {}
    if given.get("sizing", implied.get("sizing")) == "paper":
        implied["gamma"] = 1.0
    return implied


def title(name: str) -> str:
    """What the analyst calls a setting."""
    return Settings.model_fields[name].title or name


def _explained(error: ValidationError) -> InputError:
    fault = error.errors()[0]
    name, *inside = fault["loc"] or ("",)
    if name not in Settings.model_fields:
        return InputError(f"There is no setting called {reprlib.repr(name)}. Remove it.")
    field = Settings.model_fields[str(name)]
    subject, rule = field.title, field.description
    if "[key]" in inside:
        rule = "listed under names of 1 to 200 characters"
    elif inside and isinstance(inside[0], str):
        subject = f"{subject}: {inside[0]}"
    return InputError(
        f"{subject} must be {rule}, not {reprlib.repr(fault['input'])}.", field=str(name)
    )
