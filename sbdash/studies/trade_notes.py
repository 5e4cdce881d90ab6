"""What the analyst should know before placing the orders of a trade list."""

from collections.abc import Iterator

from sbdash.model.checks import some
from sbdash.settings.field_types import money
from sbdash.settings.schema import Settings
from sbdash.studies.context import Situation
from sbdash.studies.results import TradeList
from sbdash.studies.sizing import Sized


def trade_notes(
    now: Situation, sized: Sized, settings: Settings, trades: TradeList
) -> Iterator[str]:
    assert now.account is not None
    problem, whole = sized.problem, settings.sizing == "shares"
    if trades.kept_aside:
        effect = (
            "The search and its proof cover the budget that is left."
            if whole
            else "The trades shrink every position in proportion."
        )
        amount = money(trades.kept_aside, now.dataset.currency)
        yield f"{amount} is kept aside for the fees. {effect}"
    if not whole:
        if now.dataset.prices is not None:
            yield "The trades are in fractions of shares. For whole ones, choose Whole shares."
        return
    if (in_lots := problem.unit > 2 * now.account.share_weights).any():
        yield (
            f"A unit of {some(problem.tickers[in_lots])} is a lot of 10 or more shares, because "
            "a full position has more shares than 16 bits can count."
        )
    if (too_dear := problem.max_units == 0).any():
        yield (
            f"No whole number of shares of {some(problem.tickers[too_dear])} fits between the "
            "smallest and the largest position."
        )
