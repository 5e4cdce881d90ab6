"""Families of settings, drawn at random as a user might give them, and small enough to prove."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from sbdash.market.dataset import Dataset

Given = dict[str, Any]
_WINDOW = 120  # for CVaR, whose rows count towards the size that Gurobi's free licence takes
_CAPITAL = 50_000


class Draw:
    """Each method gives some settings, for a few of the dataset's tickers on one date."""

    def __init__(self, dataset: Dataset, random: np.random.Generator, assets: int) -> None:
        self.random = random
        self.date = dataset.dates[random.integers(len(dataset.dates) // 2, len(dataset.dates))]
        past = dataset.prices.loc[: self.date].iloc[-300:].dropna(axis=1)
        self.tickers = random.choice(past.columns, assets, replace=False).tolist()
        self.prices = past[self.tickers].iloc[-1]
        self.volatility = past[self.tickers].pct_change().mean(axis=1).std() * 252**0.5
        self.sectors = sorted({dataset.sectors.get(ticker, "Other") for ticker in self.tickers})

    def pick(self, *options: Any) -> Any:
        return options[self.random.integers(len(options))]

    def between(self, low: float, high: float) -> float:
        return float(f"{self.random.uniform(low, high):.3g}")

    def some(self, **settings: Any) -> Given:
        return {name: value for name, value in settings.items() if self.random.random() < 0.4}

    def weights(self, total: float = 1.0) -> dict[str, float]:
        shares = self.random.dirichlet(np.full(len(self.tickers), 3.0)) * total
        return dict(zip(self.tickers, (np.floor(shares * 1e4) / 1e4).tolist(), strict=True))

    def basics(self) -> Given:
        gamma, date = self.between(1, 12), f"{self.date:%Y-%m-%d}"
        return {"tickers": self.tickers, "date": date, "gamma": gamma, "max_weight": 0.4}

    def steps(self) -> Given:
        return self.pick(
            {"sizing": "capped", "bits": self.pick(1, 2, 3, 5)},
            {"sizing": "invested", "step": self.pick(0.01, 0.025, 0.05)},
            {"sizing": "best-k", "k": self.pick(3, 4)},
        )

    def shares(self) -> Given:
        return {"sizing": "shares", "cash": self.pick(5_000, _CAPITAL, 1_000_000)}

    def limits(self) -> Given:
        scores = {"esg": {ticker: self.between(20, 90) for ticker in self.tickers}}
        return self.some(
            max_names=self.pick(4, 5),
            min_names=3,
            min_weight=self.pick(0.05, 0.12),
            must_hold=self.tickers[:1],
            sector_limits={self.sectors[0]: (0.1, 0.6)},
            sector_cap=0.7,
        ) | self.pick({}, {"exposures": scores, "exposure_limits": {"esg": (35, 65)}})

    def costs(self) -> Given:
        others = self.some(fee=self.pick(1, 9.95), quadratic_cost=self.between(0.01, 0.3))
        return {"cost_bps": self.between(2, 40)} | others

    def holdings(self) -> Given:
        """Some have fractions of a share, and some tickers are not held."""
        digits, weights = self.pick(0, 0, 3), list(self.weights(0.9).items())[:-2]
        held = {t: round(w * _CAPITAL / self.prices[t], digits) or 1.0 for t, w in weights}
        return {"holdings": held, "cash": self.between(0.05, 0.3) * _CAPITAL}

    def orders(self) -> Given:
        return self.some(
            min_order=self.pick(300, 2_000),
            max_order=15_000,
            max_trades=self.pick(3, 5),
            max_turnover=self.between(0.4, 0.9),
            no_sell=self.tickers[1:2],
            no_buy=self.tickers[2:3],
        )

    def lots(self) -> Given:
        account, lots = self.holdings(), []
        for ticker, shares in account["holdings"].items():
            for share in (0.25, 0.25, 0.5):
                bought = self.date - pd.Timedelta(days=self.pick(10, 100, 200, 500, 900))
                cost = self.prices[ticker] * self.between(0.5, 1.4)
                lots.append((ticker, shares * share, cost, f"{bought:%Y-%m-%d}"))
        order = self.pick("least-tax", "fifo", "hifo")
        taxed = {"tax_lots": lots, "taxable": True, "lot_order": order, "sizing": "shares"}
        return account | taxed | self.some(max_gains=self.pick(0, 500))

    def shorts(self) -> Given:
        beta = self.pick({}, {"beta": (0.2, 0.7), "benchmark": "equal"})
        others = self.some(max_gross=1.4, borrow_bps=self.between(20, 300))
        return {"max_short": 0.2, "sizing": "capped", "bits": 3} | beta | others

    def tracking(self) -> Given:
        benchmark = self.pick("equal", "index", self.weights())
        return {"goal": self.pick("track", "active"), "benchmark": benchmark}

    def fully_invested(self) -> Given:
        return self.pick({"goal": "min-risk"}, {"min_invested": 1.0}, self.tracking())

    def target(self) -> Given:
        return {"goal": "target", "sizing": "shares", "target": self.weights(self.pick(1, 0.95))}

    def risk_cap(self) -> Given:
        volatility = {"max_volatility": self.between(0.8, 1.2) * self.volatility}
        tracking = {
            "max_tracking_error": self.between(0.3, 0.7) * self.volatility,
            "benchmark": self.weights(),
        }
        return self.pick(volatility, tracking, volatility | tracking)

    def cvar(self) -> Given:
        cap = {"max_cvar": self.between(0.09, 0.15) * self.volatility}
        level = {"window": _WINDOW, "cvar_level": self.pick(0.9, 0.95, 0.97)}
        return self.pick({"goal": "min-cvar"}, cap) | level

    def search(self) -> Given:
        target = {"goal": "target-risk", "target_volatility": self.between(0.8, 1.1)}
        target["target_volatility"] *= self.volatility
        return self.pick({"goal": "max-sharpe"}, target)

    def periods(self) -> Given:
        plan = {"periods": self.pick(2, 3), "every": "quarter", "sizing": "capped", "bits": 3}
        return plan | self.some(half_life=2, limits_by="last")

    def anything(self) -> Given:
        goal = self.pick(dict, self.fully_invested, self.tracking, self.shorts, self.risk_cap)
        given = self.pick(self.steps, self.shares)() | goal() | self.limits()
        given |= self.pick(dict, self.costs)()
        return given | self.pick({}, self.holdings() | self.orders(), self.lots())


MANDATES: dict[str, Callable[[Draw], Given]] = {
    "Steps of weight, with limits": lambda d: d.steps() | d.limits(),
    "Paper sizing": lambda d: {"model": "paper", "bits": d.pick(1, 2, 4), "max_weight": None},
    "Whole shares and lots": lambda d: d.shares() | d.costs() | d.limits() | d.some(lot=10),
    "Least risk": lambda d: {"goal": "min-risk"} | d.pick(d.steps, d.shares)() | d.limits(),
    "Tracking": lambda d: d.tracking() | d.pick(d.steps, d.shares)() | d.limits(),
    "Factor model": lambda d: {"model": "factor"} | d.pick(dict, d.tracking)() | d.steps(),
    "Short positions": lambda d: d.shorts() | d.limits() | d.pick(dict, d.costs)(),
    "Holdings, with limits on orders": lambda d: (
        d.pick(d.steps, d.shares)() | d.holdings() | d.costs() | d.orders()
    ),
    "Fully invested, paying fees": lambda d: (
        d.fully_invested() | d.pick(d.steps, d.shares)() | d.holdings() | d.costs()
    ),
    "Target weights": lambda d: d.target() | d.holdings() | d.costs() | d.orders(),
    "Tax lots": lambda d: d.pick(dict, d.tracking, d.target)() | d.lots() | d.costs(),
    "Caps on risk": lambda d: d.steps() | d.risk_cap() | d.some(model="factor"),
    "CVaR": lambda d: d.steps() | d.cvar(),
    "Searched goals": lambda d: d.steps() | d.search() | d.pick(dict, d.costs)(),
    "Plans": lambda d: d.holdings() | d.periods() | d.costs() | d.orders() | d.some(max_names=4),
    "A mix of these": Draw.anything,
}


def draw_mandate(dataset: Dataset, family: str, seed: int, assets: int | None = None) -> Given:
    random = np.random.default_rng([seed, list(MANDATES).index(family)])
    draw = Draw(
        dataset, random, assets or (5 if family == "Plans" else int(random.integers(6, 11)))
    )
    return draw.basics() | MANDATES[family](draw)
