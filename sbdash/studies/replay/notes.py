"""What a reader must know before trusting a replay."""

import pandas as pd

from sbdash.estimates import DEFAULT_WINDOW
from sbdash.market.dataset import Dataset
from sbdash.market.quality import SURVIVORSHIP
from sbdash.model.checks import some
from sbdash.settings.schema import Settings


def caveats(
    dataset: Dataset,
    settings: Settings,
    rebalances: pd.DataFrame,
    history: pd.DatetimeIndex,
    unusable_index: str | None,
) -> tuple[str, ...]:
    """`history` is the dates up to the first rebalance."""
    count, solved = len(rebalances), rebalances["solved"]
    kept, in_cash = (~solved).sum(), (solved & (rebalances["names"] == 0)).sum()
    window = settings.window or DEFAULT_WINDOW
    free = not (settings.cost_bps or settings.quadratic_cost)
    sentences = [
        dataset.notice if dataset.simulated else SURVIVORSHIP,
        "Taxes are left out, and every trade is filled at the close that it was chosen on."
        + (" Trading is free here: set a cost to see what it takes." if free else ""),
        kept and f"{kept:,} of {count:,} rebalances could not be solved, and kept the holdings.",
        in_cash and f"At {in_cash:,} of {count:,} rebalances the best portfolio was all cash.",
        settings.model != "paper"
        and len(history) <= window
        and f"The first estimates rest on {len(history) - 1:,} returns, not {window:,}.",
        settings.views
        and f"Your views on {some(settings.views)} apply at every date, which is hindsight.",
        settings.weigh_costs
        and not free
        and "Each rebalance weighs the cost of trading from its holdings, so a lone solve of that "
        "date, which has none, can differ.",
        settings.holdings and "A replay starts from cash, so your holdings are not used.",
        settings.sizing == "shares"
        and dataset.traded is None
        and "Only adjusted prices exist, so the share counts use them.",
        unusable_index and f"{unusable_index} is not shown: its prices do not cover this span.",
        f"Of {solved.sum():,} portfolios, SB alone found {rebalances['sb_alone'].sum():,}, and "
        f"{rebalances['proven'].sum():,} are proven optimal.",
    ]
    return tuple(sentence for sentence in sentences if isinstance(sentence, str) and sentence)
