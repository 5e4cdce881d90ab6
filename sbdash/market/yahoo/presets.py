"""Ready-made lists of symbols."""

from dataclasses import dataclass

from sbdash.market import samples
from sbdash.market.yahoo.indices import TOTAL_RETURN


@dataclass(frozen=True)
class Preset:
    """A named list of symbols to download, with its span and its index."""

    name: str
    symbols: tuple[str, ...]
    start: str | None = None
    end: str | None = None
    index: str | None = TOTAL_RETURN


def presets() -> dict[str, Preset]:
    """Return the presets, by the key that `--yahoo` takes."""
    return {
        "stocks": Preset("The 20 sample stocks, up to date", tuple(samples.stocks().tickers)),
        "sectors": Preset(
            "US sector funds", ("XLB", "XLE", "XLF", "XLI", "XLK", "XLP", "XLU", "XLV", "XLY")
        ),
        "asset-classes": Preset(
            "Asset-class funds",
            ("SPY", "IWM", "EFA", "EEM", "VNQ", "TLT", "IEF", "TIP", "LQD", "HYG", "GLD", "DBC"),
        ),
        "paper": Preset(
            "The paper's 441 stocks, 2003 to 2021",
            tuple(samples.paper_tickers()),
            "2003-02-03",
            "2021-03-01",
        ),
    }
