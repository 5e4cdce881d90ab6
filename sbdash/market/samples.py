"""The datasets that ship with sbdash. data/README.md gives their sources."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from sbdash import folders
from sbdash.market.dataset import Dataset, Entry, Moments
from sbdash.market.simulated import LAST_DAY, simulated_market, simulated_name
from sbdash.model.covariance import Covariance

STOCKS = Entry("stocks", "20 US stocks", "sample", 20, "1990-01-02", "2022-12-28")
ASSET_CLASSES = Entry("asset-classes", "The paper's seven asset classes", "sample", 7, None, None)
SIMULATED = Entry("simulated", simulated_name(500), "sample", 500, "2006-01-02", LAST_DAY, True)


@cache
def stocks() -> Dataset:
    """Return the 20 US stocks, with their sectors and the S&P 500."""
    folder = folders.bundled("data") / "stocks"
    prices, index = (
        pd.read_csv(folder / f"{name}.csv.gz", index_col=0, parse_dates=True)
        for name in ("prices", "index")
    )
    companies = pd.read_csv(folder / "sectors.csv", index_col=0)
    return Dataset(
        key=STOCKS.key,
        name=STOCKS.name,
        source="sample",
        prices=prices.copy(),  # joins the columns into one block, which NumPy can view
        sectors=companies["sector"].to_dict(),
        names=companies["name"].to_dict(),
        index=index["SP500"].rename("S&P 500 (price only)"),
        currency="USD",
        notice="Example prices from skfolio (BSD 3-Clause licence). They are stale, and not for "
        "investment, trading or commercial use.",
    )


@cache
def asset_classes() -> Dataset:
    """Return the paper's seven asset classes, which have μ and Σ but no prices."""
    path = folders.bundled("data") / "asset-classes" / "moments.csv"
    table = pd.read_csv(path, index_col=0).rename_axis(None)
    cov = Covariance(table.index, np.ascontiguousarray(table[table.index], dtype=float))
    return Dataset(
        key=ASSET_CLASSES.key,
        name=ASSET_CLASSES.name,
        source="sample",
        moments=Moments(table["mu"], cov),
        sectors=table["sector"].to_dict(),
        notice="Yearly μ and Σ from BNP Paribas Asset Management, as printed in Bouquet et al. "
        "(2021). There are no prices, so no date applies.",
    )


@cache
def simulated() -> Dataset:
    """Return the simulated market that the catalogue offers."""
    return replace(simulated_market(SIMULATED.assets), key=SIMULATED.key)


def paper_tickers() -> list[str]:
    """Return the tickers of the paper's stocks, whose prices are not bundled."""
    return (folders.bundled("data") / "paper-tickers.txt").read_text(encoding="ascii").split()


LOADERS = {STOCKS: stocks, SIMULATED: simulated, ASSET_CLASSES: asset_classes}
