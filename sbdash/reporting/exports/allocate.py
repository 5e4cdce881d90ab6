"""The summary of an allocation."""

from collections.abc import Iterator

import pandas as pd

from sbdash.reporting import trust
from sbdash.reporting.allocate import Allocation
from sbdash.reporting.display import cash_table, tax_table
from sbdash.reporting.excel import PERCENT, formatted
from sbdash.reporting.exports.headings import readable
from sbdash.reporting.exports.summary import Summary
from sbdash.reporting.exports.tables import compared, estimates_title, for_reading, worded_parts
from sbdash.reporting.order_numbers import cents
from sbdash.settings.field_types import money
from sbdash.studies.allocate.drift import cash_label
from sbdash.studies.rebalance import TradeList
from sbdash.wording import counted

_DESCRIBED = ["name", "sector"]
_FIGURES = ["weight", "benchmark_weight", "expected_return", "volatility", "risk_share"]
_ORDER = ["action", "shares", "price", "amount", "fee", "short_term_gain", "long_term_gain"]


def allocation_summary(result: Allocation) -> Summary:
    is_rebalance, has_target = result.changes is not None, result.drift is not None
    ours = "Proposed" if is_rebalance or has_target else "Portfolio"
    figures = compared(result.figures, result, ours)
    if has_target:
        figures = figures.drop(columns=["active_share", "drift"])
    estimates = {estimates_title(result): for_reading(figures)}
    if result.realised is not None:
        estimates["What really happened, if left alone and before costs"] = formatted(
            compared(result.realised.returns.T, result, ours), others=PERCENT
        )
    if result.drift is not None and result.trades is not None:
        orders = for_reading(_without_idle_fees(result.trades.orders.filter(_ORDER), result))
        leading = {"Orders": orders} if len(orders) else {}
        leading |= _account(result) | {"Drift from the target": for_reading(result.drift)}
        details = estimates
    else:
        title = "Holdings and orders" if result.trades else "Holdings"
        leading, details = estimates, {title: _holdings(result), **_account(result)}
    if result.exposures is not None and (result.settings.exposures or result.settings.beta):
        exposures = result.exposures.rename(columns={"value": ours})
        details["Exposures"] = readable(exposures.dropna(axis=1, how="all"))
    binding = "; ".join(line[0].lower() + line[1:] for line in result.binding)
    remarks = binding and f"Limits that bind: {binding}.", result.credit
    return Summary(
        page="allocate",
        subject="Proposed rebalance" if is_rebalance else "Proposed portfolio",
        outcome=" ".join(filter(None, _outcome(result))),
        figures=leading,
        details=details,
        **worded_parts(result, *remarks, trust.cvar(result), trust.stand_in(result)),
    )


def _outcome(result: Allocation) -> Iterator[str]:
    shorts = int((result.weights < 0).sum())
    held = f"{len(result.held):,} of {len(result.assets):,} assets held"
    invested = f"{result.invested:z.1%} invested".replace("-", "−")
    if shorts:
        held, invested = (
            f"{held}, {shorts:,} of them short",
            f"{invested} net, {result.gross:.1%} gross",
        )
    if result.drift is not None:
        before, after = result.drift_before, result.portfolio.drift
        held = f"The drift from the target goes from {before:.2%} to {after:.2%}"
    yield f"{held}; {invested}; {result.verdict}."
    if (trades := result.trades) is not None:
        yield from _of_orders(trades, result.settings.deposit, result.currency)
    yield trust.standard_error(result)


def _of_orders(trades: TradeList, deposit: float, currency: str | None) -> Iterator[str]:
    def amount(value: float) -> str:
        return money(cents(value), currency).replace("-", "−")

    if deposit:
        kind = "deposit" if deposit > 0 else "withdrawal"
        yield f"It follows a {kind} of {amount(abs(deposit))}."
    if trades.orders.empty:
        yield "No trade is needed."
        return
    cost = f" at a cost of {amount(trades.fees)}" if trades.fees else ""
    yield (
        f"It takes {counted(len(trades.orders), 'order')}, trading {trades.turnover:.1%} of "
        f"{amount(trades.capital)}{cost}."
    )
    if trades.tax is not None and trades.lots is not None and len(trades.lots):
        short, long, tax = trades.tax
        effect = "saves about {} in tax" if tax < 0 else "brings about {} in tax"
        yield (
            f"The sales realise {amount(short)} of short-term gain and {amount(long)} of "
            f"long-term, which {effect.format(amount(abs(tax)))}."
        )


def _account(result: Allocation) -> dict[str, pd.DataFrame]:
    """Return the tables of the cash, the lots sold, the tax and the wash rule, where they apply."""
    if (trades := result.trades) is None:
        return {}
    tables = {"Cash": cash_table([trades], result.settings.deposit).set_axis(["Account"])}
    if trades.lots is not None and len(trades.lots):
        tables |= {"Lots sold": trades.lots, "Gains and tax": tax_table(trades)}
    if len(result.wash_bars):
        tables["Barred by the wash rule"] = result.wash_bars
    return {title: for_reading(table) for title, table in tables.items()}


def _without_idle_fees(table: pd.DataFrame, result: Allocation) -> pd.DataFrame:
    return table if result.trades is None or result.trades.fees else table.drop(columns="fee")


def _holdings(result: Allocation) -> pd.DataFrame:
    """Every position before or after, with its order if there is an account; then the cash."""
    if result.trades is None:
        table = result.held.filter([*_DESCRIBED, *_FIGURES])
    else:
        weights = result.held[["weight"]] if result.changes is None else result.changes
        table = weights.drop(columns="change", errors="ignore")
        table = table.join(result.trades.orders.filter(_ORDER))
        snapshot = result.snapshot
        for column, known in (("sector", snapshot.sectors), ("name", snapshot.names)):
            table.insert(0, column, [known.get(ticker) for ticker in table.index])
    left = {"weight": result.cash, "proposed": result.cash}
    left |= {"current": round(1 - table["current"].sum(), 12)} if "current" in table else {}
    cash = pd.DataFrame(left, [cash_label(table.index)]).filter(table.columns)
    if cash.to_numpy().any():
        table = pd.concat([table, cash])
    if not result.snapshot.sectors or "long_term_gain" in table:  # the gains need its room
        table = table.drop(columns="sector")
    table = _without_idle_fees(table, result)
    table = table.rename_axis("ticker").replace("", None).dropna(axis=1, how="all")
    return for_reading(table)
