"""Every setting, once. Its checks, flag, help, link key and control all come from here.

Weights, rates and returns are fractions: 0.1 is 10%, and the text "10%" is read as 0.1. Links
leave defaults out, so a change to a default needs a new format in `formats.py`.
"""

import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict

from sbdash import ceilings
from sbdash.settings.field_types import (
    ByTicker,
    Choice,
    Count,
    Dated,
    Day,
    Interval,
    Money,
    NameOrTable,
    Number,
    Option,
    Percent,
    Range,
    Score,
    Switch,
    Table,
    Text,
    Ticker,
    Tickers,
)
from sbdash.settings.goals import FULLY_INVESTED_GOALS, GAMMA_GOALS, RELATIVE_GOALS, SEARCHED_GOALS
from sbdash.settings.periods import PeriodNumber
from sbdash.settings.rows import RecentTrade, Rows, TaxLot
from sbdash.settings.setting import Implied, Section, Setting, when

GAMMA_RANGE = (1e-9, 1e6)
DEFAULT_CASH = 100_000.0  # where a study needs an account, and is given neither cash nor holdings
DEFAULT_PLAN_IMPACT = 0.2  # without a quadratic cost, a plan has no reason to spread its trades

_STUDIES = ("allocate", "replay", "plan", "frontier", "accounts")
DATA = Section("universe", "Portfolio", (*_STUDIES, "accuracy"))
GOAL = Section("goal", "Portfolio", _STUDIES)
INTERVAL = Section("interval", "Trading dates", ("replay", "plan"))
REPLAY = Section("replay", "Replay", ("replay",))
PLAN = Section("plan", "Plan", ("plan",))
FRONTIER = Section("frontier", "Frontier", ("frontier",))
BOOK = Section("book", "Accounts", ("accounts",), per_dataset=False)
ACCURACY = Section("accuracy", "Accuracy", ("accuracy",), per_dataset=False)
ACCOUNT = Section("account", "My portfolio", _STUDIES, folded=True)
TAXES = Section("taxes", "Taxes", _STUDIES, folded=True)
LIMITS = Section("limits", "Limits", _STUDIES, folded=True)
ESTIMATES = Section("estimates", "Estimates", _STUDIES, folded=True)
SOLVER = Section("solver", "Solver", DATA.pages, folded=True, per_dataset=False)

_GAMMA_STOPS = (0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 70, 100)
_NET = Percent(-1, 1)
_SCORE = Score(-1e15, 1e15)
_HOLDING = Number(-1e15, 1e15)

_GOALS = {
    "utility": Option("Return against risk", "The most return, less γ/2 × the variance."),
    "target": Option("Rebalance to a target", "The least drift from your model's weights."),
    "min-risk": Option("Least risk", "The lowest volatility."),
    "min-cvar": Option("Least CVaR", "The smallest mean loss over the worst days."),
    "risk-parity": Option("Risk parity", "An equal share of the risk from each asset."),
    "max-sharpe": Option("Best Sharpe ratio", "The most return for each unit of risk."),
    "target-risk": Option("Target volatility", "The most return within a volatility."),
    "track": Option("Track a benchmark", "The least tracking error."),
    "active": Option("Beat a benchmark", "Return against tracking error, weighed by γ."),
}

_SOLVES = when(page=_STUDIES)
_AGAINST_BENCHMARK = when(goal=RELATIVE_GOALS)
_ONE_DATE = when(page=["allocate", "plan", "frontier"])
_BATCH = when(page=["accounts"])  # where each account brings its own holdings and lots
_ONE_ACCOUNT = when(page=[page for page in _STUDIES if page != "accounts"])
_HAS_ACCOUNT = (
    when(holdings=True) | when(cash=True) | when(sizing=["shares"]) | when(page=["replay", "plan"])
) | _BATCH
_REPLAYS = when(page=["replay"])
_HAS_LOTS = when(tax_lots=True) & _ONE_DATE | when(taxable=True) & _REPLAYS | _BATCH
# A taxable account's frontier sweeps the weight of the tax, and not γ.
_SWEEPS_GAMMA = when(page=["frontier"]) & (when(taxable=False) | when(tax_lots=False))
_NO_TARGET = when(goal=[goal for goal in _GOALS if goal != "target"])
# A target needs only the date's prices, unless a limit is on risk.
_NEEDS_RISK = (
    _NO_TARGET
    | when(max_volatility=True)
    | when(max_tracking_error=True)
    | when(max_cvar=True)
    | when(beta=True)
)


class Declarations(BaseModel):
    """In the order of the sidebar."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    # fmt: off
    dataset: str = DATA(
        Text(), "stocks", "Dataset", "A sample or a saved dataset; `sbdash datasets` lists them."
    )
    tickers: tuple[str, ...] | None = DATA(
        Tickers(), None, "Tickers", "Choose among these.", blank="All",
        applies=_NO_TARGET | when(page=["accuracy"]),
    )
    date: datetime.date | None = DATA(
        Day(last=True), None, "Date", "Allocate at this close.",
        blank="The last", applies=(_ONE_DATE | _BATCH) & when(prices=True),
    )

    every: str = INTERVAL(
        Choice({
            name: Option(name.title()) for name in ("day", "week", "month", "quarter", "year")
        }),
        "month", "Trade every", "The time between rebalances.",
        variant=(when(page=["plan"]), {
            "title": "Each period is a", "hint": "The time between the plan's trades.",
        }),
    )

    start: datetime.date | None = REPLAY(
        Day(last=False), None, "Start", "The first rebalance.",
        blank="After a window", at_most="end", half_width=True,
    )
    end: datetime.date | None = REPLAY(
        Day(last=True), None, "End", "The last day.", blank="Last close", half_width=True
    )
    weigh_costs: bool = REPLAY(
        Switch(), False, "Weigh the cost of each rebalance",
        "Trade only where the gain repays the trading costs.",
    )
    index: str | None = REPLAY(
        Ticker(), None, "Compare with", "A ticker to draw beside the portfolio.",
        blank="The dataset's index, if any",
    )

    periods: int = PLAN(
        Count(ceiling=ceilings.PERIODS), 6, "Periods",
        "The plan starts from your holdings and cash, and pays your trading costs.",
        half_width=True,
    )
    half_life: float | None = PLAN(
        Number(0.01, 1e4, "periods"), None, "Half-life", "Expected returns halve in this time.",
        blank="None", applies=when(goal=(*GAMMA_GOALS, *SEARCHED_GOALS)), half_width=True,
    )
    limits_by: int | str = PLAN(
        PeriodNumber(), 1, "Meet the limits by period",
        "Until then, a holding that breaks a limit or is outside the tickers may be sold in "
        "slices. Give a number, or last.",
    )

    gamma_low: float | None = FRONTIER(
        Number(*GAMMA_RANGE), None, "Lowest γ", "Where the sweep starts. Auto fits the data.",
        blank="Auto", applies=_SWEEPS_GAMMA, at_most="gamma_high", half_width=True,
    )
    gamma_high: float | None = FRONTIER(
        Number(*GAMMA_RANGE), None, "Highest γ", "Where the sweep ends. Auto fits the data.",
        blank="Auto", applies=_SWEEPS_GAMMA, half_width=True,
    )
    points: int = FRONTIER(
        Count(2, ceiling=ceilings.FRONTIER_POINTS), 24, "Points", "How many values of γ to sweep."
    )

    book: dict[str, dict[str, str]] = BOOK(
        Table(Table(Text())), {}, "Files of the accounts",
        "The Accounts page's uploads by their keys on the server, each with how to read it.",
    )

    runs: int = ACCURACY(
        Count(ceiling=ceilings.ACCURACY_RUNS), 20, "Runs per cell",
        "More runs give finer percentages, and take longer.",
    )

    goal: str = GOAL(
        Choice(_GOALS), "utility", "Goal", "What to optimise.",
        implied=[Implied("target", when(target=True), sets_aside=True)],
    )
    target: str | dict[str, float] | None = GOAL(
        Dated(Table(_NET, ("Weight %",))), None, "Target weights",
        "Your model portfolio. Only its tickers are bought, and what it leaves over is cash.",
        applies=when(goal=["target"]),
    )
    target_volatility: float | None = GOAL(
        Percent(0, 3, noun="a yearly volatility"), None, "Target volatility",
        "The yearly volatility not to exceed. Frontier marks the best portfolio within it.",
        applies=when(goal=["target-risk"])
        | _SWEEPS_GAMMA & when(goal=["utility", "min-risk", "max-sharpe"]),
        variant=(when(page=["frontier"]), {"blank": "Equal weight's"}),
    )
    sizing: str = GOAL(
        Choice({
            "capped": Option("Capped", "Each position up to a cap; the rest stays in cash."),
            "paper": Option("Paper", "Whole units and no budget, as in the paper."),
            "best-k": Option("Best K", "Exactly K names, equally weighted."),
            "invested": Option("Fully invested", "Weights in fixed steps that add up to 100%."),
            "shares": Option("Whole shares", "Whole shares for your cash, with a trade list."),
        }),
        "capped", "Sizing", "What one unit of an asset is.",
        implied=[
            Implied("shares", when(goal=["target"]), sets_aside=True),
            Implied("paper", when(model=["paper"]), sets_aside=True),
            Implied("invested", when(goal=FULLY_INVESTED_GOALS), unless_given=("bits",)),
        ],
    )
    bits: int = GOAL(
        Count(ceiling=ceilings.BITS), 1, "Bits α", "Each asset holds 0 to 2^α − 1 units.",
        applies=when(sizing=["capped", "paper"]),
        implied=[Implied(5, when(goal=["target-risk"]))],
    )
    k: int = GOAL(
        Count(ceiling=ceilings.ASSETS), 10, "Holdings (K)", "How many assets Best K holds.",
        applies=when(sizing=["best-k"]),
    )
    step: float = GOAL(
        Percent(1e-4, 1), 0.01, "Weight step", "Fully invested weights are multiples of this.",
        applies=when(sizing=["invested"]), half_width=True,
        implied=[Implied(0.001, _AGAINST_BENCHMARK | when(goal=["risk-parity"]))],
    )
    gamma: float = GOAL(
        Number(*GAMMA_RANGE, stops=_GAMMA_STOPS), 3.0, "Risk aversion γ", "Higher holds less risk.",
        applies=when(goal=GAMMA_GOALS) | _SWEEPS_GAMMA,
        implied=[Implied(1.0, when(sizing=["paper"]), sets_aside=True)],
    )

    holdings: dict[str, float] = ACCOUNT(
        Table(_HOLDING, ("Held",)), {}, "Holdings", "What you hold now. A short is negative.",
        applies=_ONE_ACCOUNT,
        variant=(when(holdings_in=["weights"]), {"type": Table(Percent(), ("Weight %",))}),
    )
    holdings_in: str = ACCOUNT(
        Choice({name: Option(name.title()) for name in ("shares", "weights", "amounts")}),
        "shares", "Holdings are",
        "Numbers of shares, weights or amounts of money. Beside weights, cash is the whole value.",
        applies=_ONE_ACCOUNT,
    )
    cash: float | None = ACCOUNT(
        Money(-1e15), None, "Cash",
        "Cash or holdings give a trade list, with its costs and rules. Where an account is needed, "
        f"Auto is {DEFAULT_CASH:,.0f} if nothing is held.",
        blank="Auto", applies=_ONE_ACCOUNT,
        variant=(when(holdings_in=["weights"], holdings=True), {
            "title": "Account value", "hint": "What the weights leave over is cash.",
            "blank": f"{DEFAULT_CASH:,.0f}",
        }),
    )
    deposit: float = ACCOUNT(
        Money(-1e15), 0.0, "Deposit or withdrawal",
        "Money added before the rebalance, or at each one of a replay. A withdrawal is negative.",
        applies=_HAS_ACCOUNT,
        variant=(_REPLAYS, {
            "section": REPLAY, "title": "Deposit at each rebalance",
            "hint": "A withdrawal is negative. Neither counts as a return.",
        }),
    )
    tax_lots: tuple[TaxLot, ...] = ACCOUNT(
        Rows(TaxLot, (Ticker(), _HOLDING, Money(), Day(last=True)), "lot"), (), "Tax lots",
        "Each purchase: its ticker, shares, cost per share and date. They give the holdings too.",
        applies=_ONE_ACCOUNT,
    )
    account: str | None = ACCOUNT(
        Text(), None, "Account", "Which account to read, of a file that has several.",
        applies=when(account=True) & _ONE_ACCOUNT,
    )
    statement_prices: dict[str, float] = ACCOUNT(
        Table(Number(0, 1e15), ("Price",)), {}, "Prices in the statement",
        "They are checked against the dataset's, to catch pence, a split or another currency.",
        applies=when(statement_prices=True) & _ONE_ACCOUNT,
    )
    statement_date: datetime.date | None = ACCOUNT(
        Day(last=True), None, "Date of the statement", "When its prices were quoted.",
        blank="Unknown", applies=when(statement_prices=True) & _ONE_ACCOUNT,
    )
    keep_others: bool = ACCOUNT(
        Switch(), False, "Keep holdings outside the tickers", "Otherwise they are sold.",
        applies=when(holdings=True) & _ONE_DATE | _BATCH,
    )
    cost_bps: Any = ACCOUNT(  # this, `max_order` and `lot` are a number, or a dict by ticker
        ByTicker(Number(0, 2000, "bp"), ("bp",), empty=0.0), 0.0, "Trading cost",
        "In basis points of the amount traded.", applies=_HAS_ACCOUNT, half_width=True,
    )
    fee: float = ACCOUNT(
        Money(), 0.0, "Fee per order", "Money paid for each order, whatever its size.",
        applies=_HAS_ACCOUNT, half_width=True,
    )
    quadratic_cost: float | None = ACCOUNT(
        Number(0, 1000), None, "Quadratic cost",
        "Market impact: trading a share x of the capital also costs this times x². Auto is "
        f"{DEFAULT_PLAN_IMPACT} in a plan, and otherwise 0.",
        blank="Auto", applies=_HAS_ACCOUNT, half_width=True,
    )
    min_order: float = ACCOUNT(
        Money(), 0.0, "Smallest order", "In money. An order that closes a position may be smaller.",
        applies=_HAS_ACCOUNT, half_width=True,
    )
    max_turnover: float | None = ACCOUNT(
        Percent(0, 20), None, "Max turnover",
        "A cap on the purchases plus the sales of one rebalance, as a share of the capital.",
        blank="Any", applies=_HAS_ACCOUNT, half_width=True,
    )
    max_trades: int | None = ACCOUNT(
        Count(0), None, "Max trades", "A cap on the number of orders in one rebalance.",
        blank="Any", applies=_HAS_ACCOUNT, half_width=True,
    )
    max_order: Any = ACCOUNT(
        ByTicker(Money(), ("Amount",)), None, "Largest order",
        "The largest purchase or sale of one asset, in money.",
        blank="Any", applies=_HAS_ACCOUNT, half_width=True,
    )
    lot: Any = ACCOUNT(
        ByTicker(Count(), ("Shares",), empty=1), 1, "Shares in a lot",
        "Whole shares are traded in multiples of this.",
        applies=when(sizing=["shares"]), half_width=True,
    )
    buy_only: bool = ACCOUNT(
        Switch(), False, "Buy only", "Spend the cash, and sell nothing.", applies=_HAS_ACCOUNT
    )
    no_buy: tuple[str, ...] = ACCOUNT(
        Tickers(), (), "Do not buy", "These may be kept or sold.", applies=_HAS_ACCOUNT
    )
    no_sell: tuple[str, ...] = ACCOUNT(
        Tickers(), (), "Do not sell", "These may be kept or bought, even outside the tickers.",
        applies=_HAS_ACCOUNT,
    )
    title: str | None = ACCOUNT(
        Text(), None, "Title of the report", "The heading of an exported report.",
        blank="Auto", affects_result=False,
    )

    taxable: bool = TAXES(
        Switch(), False, "Weigh the tax", "The goal then pays the tax on the gains it realises.",
        applies=when(tax_lots=True) | _REPLAYS | _BATCH,
        variant=(_REPLAYS, {
            "section": REPLAY, "title": "Taxable account",
            "hint": "Keep lots, and weigh the tax on each sale.",
        }),
    )
    tax_weight: float = TAXES(
        Number(0, 1000), 1.0, "Weight of the tax", "The goal pays this many times the tax.",
        applies=_HAS_LOTS & when(taxable=True), half_width=True,
    )
    max_gains: float | None = TAXES(
        Money(-1e15), None, "Max net gain",
        "A cap on the gains less the losses that one rebalance realises, in money.",
        blank="Any", applies=_HAS_LOTS, half_width=True,
    )
    tax_short: float = TAXES(
        Percent(noun="a rate"), 0.24, "Short-term rate", "The tax on a short-term gain.",
        applies=_HAS_LOTS, half_width=True,
    )
    tax_long: float = TAXES(
        Percent(noun="a rate"), 0.15, "Long-term rate", "The tax on a long-term gain.",
        applies=_HAS_LOTS, half_width=True,
    )
    long_term_days: int | None = TAXES(
        Count(0, 36_500, "days"), None, "Long term after",
        "A gain is long-term if the lot was held for more days than this.",
        blank="A year", applies=_HAS_LOTS, half_width=True,
    )
    wash_days: int = TAXES(
        Count(0, 3650, "days"), 30, "Wash-sale window",
        "How long a sale at a loss bars a purchase, and the reverse. 0 turns the rule off.",
        applies=_HAS_LOTS | when(recent_trades=True) & _ONE_DATE, half_width=True,
    )
    lot_order: str = TAXES(
        Choice({
            "least-tax": Option("Least tax first", "Losses, and then the gains taxed least."),
            "fifo": Option("Oldest first (FIFO)"),
            "hifo": Option("Highest cost first (HIFO)"),
        }),
        "least-tax", "Order of lots", "Which lots a sale takes first.", applies=_HAS_LOTS,
    )
    recent_trades: tuple[RecentTrade, ...] = TAXES(
        Rows(RecentTrade, (Day(last=True), Ticker(), _HOLDING, Money(-1e15)), "trade"), (),
        "Recent trades",
        "For the wash-sale rule: each one's date, ticker, shares and gain. A sale is negative.",
        applies=(when(tax_lots=True) | when(recent_trades=True)) & _ONE_DATE,
    )

    min_weight: float | None = LIMITS(
        Percent(), None, "Smallest position", "For assets that are held, long or short.",
        blank="None", at_most="max_weight", half_width=True,
    )
    max_weight: float | None = LIMITS(
        Percent(1e-6), None, "Largest position",
        "Auto is 10%, or 2/N of N assets if that is more. Some goals widen it.",
        blank="Auto", half_width=True,
    )
    min_names: int | None = LIMITS(
        Count(), None, "Min holdings", "Hold at least this many assets.",
        blank="Any", at_most="max_names", half_width=True,
    )
    max_names: int | None = LIMITS(
        Count(), None, "Max holdings", "Hold at most this many assets: the cardinality limit.",
        blank="Any", half_width=True, variant=(when(goal=["track"]), {"section": GOAL}),
    )
    min_invested: float | None = LIMITS(
        _NET, None, "Min invested", "A floor on the net weight: longs less shorts.",
        blank="Auto", at_most="max_invested", half_width=True,
    )
    max_invested: float | None = LIMITS(
        _NET, None, "Max invested", "A cap on longs less shorts. Auto is 100%.",
        blank="Auto", half_width=True,
    )
    max_volatility: float | None = LIMITS(
        Percent(0, 3, noun="a yearly volatility", above_low=True), None, "Max volatility",
        "A cap on the estimated yearly volatility.", blank="Any", half_width=True,
    )
    max_tracking_error: float | None = LIMITS(
        Percent(0, 3, noun="a yearly volatility", above_low=True), None, "Max tracking error",
        "A cap on the yearly volatility of the lead over the benchmark or the target.",
        blank="Any", half_width=True,
    )
    max_cvar: float | None = LIMITS(
        Percent(noun="a loss", above_low=True), None, "Max CVaR",
        "A cap on the mean loss of the window's worst rows: a daily loss, for daily prices.",
        blank="Any", applies=when(prices=True), half_width=True,
    )
    cvar_level: float = LIMITS(
        Percent(0.5, 0.999, noun="a level"), 0.95, "CVaR level",
        "At 95%, CVaR is the mean loss of the worst 5% of the window's rows.",
        applies=when(prices=True), half_width=True,
    )
    max_active_weight: float | None = LIMITS(
        Percent(), None, "Max active weight",
        "How far a position may lie from its weight in the benchmark or the target.",
        blank="Any", half_width=True,
    )
    max_active_sector: float | None = LIMITS(
        Percent(), None, "Max active sector",
        "How far a sector may lie from its weight in the benchmark or the target.",
        blank="Any", applies=when(sectors=True), half_width=True,
    )
    max_short: float | None = LIMITS(
        Percent(), None, "Largest short", "Allows short positions, each of up to this size.",
        blank="No shorts", half_width=True,
    )
    max_gross: float | None = LIMITS(
        Percent(0, 10), None, "Max gross exposure",
        "A cap on longs plus shorts: 160% for 130/30. With shorts, Auto is 200%.",
        blank="Auto", applies=when(max_short=True) | when(max_gross=True), half_width=True,
    )
    borrow_bps: float = LIMITS(
        Number(0, 1e4, "bp"), 0.0, "Borrowing cost", "Basis points a year, on the amount short.",
        applies=when(max_short=True) | when(borrow_bps=True),
    )
    beta: Range | None = LIMITS(
        Interval(Number(-100, 100), Number(-100, 100)), None, "Beta",
        "A floor and a cap on beta against the benchmark.",
    )
    must_hold: tuple[str, ...] = LIMITS(Tickers(), (), "Must hold", "Always hold these.")
    universe: str | tuple[str, ...] | None = LIMITS(
        Dated(Tickers()), None, "Universe",
        "Which tickers may be held, by date. One that leaves is sold at the next rebalance.",
        blank="All", applies=_NO_TARGET,
    )
    asset_limits: dict[str, Range] = LIMITS(
        Table(Interval(_NET, Percent()), ("Min %", "Max %")), {}, "Position limits",
        "An asset's own smallest and largest position. A negative minimum is its largest short.",
        flag="--limit",
    )
    sector_cap: float | None = LIMITS(
        Percent(), None, "Cap on every sector", "The largest net weight of any one sector.",
        blank="None", applies=when(sectors=True),
    )
    sector_limits: dict[str, Range] = LIMITS(
        Table(Interval(_NET, _NET), ("Floor %", "Cap %"), "sectors"), {}, "Sector limits",
        "A sector's own floor and cap, on its net weight.",
        applies=when(sectors=True), flag="--sector",
    )
    exposures: str | dict[str, dict[str, float]] = LIMITS(
        Dated(Table(Table(_SCORE), over="scores"), {}), {}, "Scores",
        "A table with a row for each ticker and a column for each score, such as yield or ESG.",
    )
    exposure_limits: dict[str, Range] = LIMITS(
        Table(Interval(_SCORE, _SCORE), ("Floor", "Cap"), "scores"), {}, "Score limits",
        "A floor and a cap on the sum of weight × score. A score of 3% is 0.03.",
        applies=when(exposures=True), flag="--exposure",
    )

    benchmark: str | dict[str, float] | None = ESTIMATES(
        NameOrTable(_SCORE, names={"index": "The dataset's index", "equal": "Equal weight"}),
        None, "Benchmark",
        "The index, equal, a ticker, or weights such as a fund's. Where one is needed, Auto is "
        "the index, or else equal weight.",
        blank="Auto", applies=_NO_TARGET, variant=(_AGAINST_BENCHMARK, {"section": GOAL}),
    )
    model: str = ESTIMATES(
        Choice({
            "shrunk": Option("Shrunk", "Steadies the correlations, and the means too."),
            "ledoit-wolf": Option("Ledoit-Wolf", "Pulls all variances towards their average."),
            "factor": Option("Factor model", "Statistical factors, for thousands of assets."),
            "sample": Option("Sample", "The plain means and covariances."),
            "ewma": Option("Exponentially weighted", "Recent returns count for more."),
            "paper": Option("Paper (one day's return)", "As in the paper, with its sizing and γ."),
        }),
        "shrunk", "Estimator", "How μ and Σ come from the prices up to the date.",
        applies=_NEEDS_RISK & when(prices=True),
    )
    frequency: str = ESTIMATES(
        Choice({
            "as-given": Option("Every row", "The returns from each row of prices to the next."),
            "weekly": Option("Weekly", "For markets that trade on different days or hours."),
        }),
        "as-given", "Returns to use", "Weekly returns line up markets whose days differ.",
        applies=_NEEDS_RISK & when(prices=True),
    )
    window: int | None = ESTIMATES(
        Count(2, unit="rows", ceiling=ceilings.ROWS), None, "Window",
        "The rows of history. Auto is three years of daily or weekly rows, and five of monthly.",
        blank="Auto", half_width=True,
        applies=(_NEEDS_RISK | _REPLAYS)
        & when(prices=True, model=["shrunk", "ledoit-wolf", "factor", "sample", "ewma"]),
    )
    risk_free: float = ESTIMATES(
        Percent(-0.2, 0.5, noun="a yearly rate"), 0.0, "Risk-free rate",
        "The yearly rate that cash earns.", applies=_NO_TARGET | _REPLAYS, half_width=True,
    )
    returns: str = ESTIMATES(
        Choice({
            "historical": Option("Historical", "From past returns. Your views replace them."),
            "equilibrium": Option(
                "Equilibrium (Black-Litterman)", "Implied by the benchmark, with views blended in."
            ),
        }),
        "historical", "Expected returns", "Where the expected returns come from.",
        applies=_NO_TARGET,
    )
    alphas: str | dict[str, float] | None = ESTIMATES(
        Dated(Table(Percent(-10, 10, noun="a yearly return"), ("% a year",))), None, "Alphas",
        "Your expected yearly returns above cash, in place of the estimates. Others have 0.",
        applies=_NO_TARGET,
    )
    views: str | dict[str, float] = ESTIMATES(
        Dated(Table(Percent(-1, 3, noun="a yearly return"), ("% a year",), "views"), {}), {},
        "Views", "Your own yearly return for an asset, or its lead over another, as in AAPL > KO.",
        applies=_NO_TARGET,
    )
    view_confidence: float = ESTIMATES(
        Percent(above_low=True), 0.5, "Confidence in the views",
        "100% takes them as certain; 50% goes halfway from the equilibrium.",
        applies=_NO_TARGET & when(returns=["equilibrium"], views=True),
    )

    engine: str = SOLVER(
        Choice({
            "ballistic": Option("Ballistic SB"),
            "discrete": Option("Discrete SB"),
            "adiabatic": Option("Adiabatic SB (the paper's)"),
        }),
        "ballistic", "Engine", "The kind of Simulated Bifurcation.", applies=_SOLVES,
    )
    seed: int = SOLVER(
        Count(0, 2**32 - 1), 0, "Seed", "The same seed gives the same answer.", half_width=True
    )
    effort: float = SOLVER(
        Number(0, ceilings.EFFORT.most, above_low=True), 1.0, "Search effort",
        "Search this many times longer, for a better answer or for its proof.",
        applies=_SOLVES, half_width=True,
    )
    polish: bool = SOLVER(
        Switch(), True, "Polish", "A local search from SB's answer.", applies=_SOLVES
    )
    prove: bool = SOLVER(
        Switch(), True, "Proof", "Shows that no portfolio is better, or how much one could be.",
        applies=_SOLVES,
    )
    # fmt: on


SETTINGS: dict[str, Setting] = {
    name: field.metadata[0] for name, field in Declarations.model_fields.items()
}
