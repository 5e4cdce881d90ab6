"""Of a statement's tables, the ones that list what is held today."""

from sbdash.errors import InputError
from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.accounts import with_titled_accounts
from sbdash.market.files.by_ticker.dates import days_in
from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.by_ticker.lot_columns import (
    PER_SHARE,
    TOTAL_COST,
    acquired_column,
    cost_columns,
)
from sbdash.market.files.by_ticker.sections import Section, places
from sbdash.market.files.cells.stamps import parse_stamp
from sbdash.market.files.cells.vocabulary import all_labelled, key
from sbdash.market.files.options import ChoiceError
from sbdash.market.files.wording import doubt, listed, quoted, remark
from sbdash.messages import Message
from sbdash.wording import counted


def tables_of_positions(
    found: list[Entries],
    kinds: list[dict[str, int]],
    notes: list[Message],
    *,
    sheets_apart: bool = False,
) -> list[Entries]:
    """The best table, and those that go on from it: other accounts, or other kinds of asset.

    `kinds` are the header words of the wanted column, best first. With `sheets_apart`, sheets that
    list the same tickers are accounts, and not rival versions of one.
    """
    pointed = found[0].options.header_row is not None
    tables = [entries for entries in found if pointed or not lists_trades(entries.section)]
    if not tables:
        section = found[0].section
        raise InputError(
            f"{section.grid.name} lists trades, not positions. Export the positions from your "
            "broker. If its quantities do add up to the positions, say so, with --header-row "
            f"{section.header_row + section.grid.first_row}.",
            field=found[0].field,
        )

    def merit(entries: Entries) -> tuple[int, bool]:
        kind = next((n for n, kind in enumerate(kinds) if entries.is_headed(kind)), 0)
        return -kind, entries.section.labelled(words.VALUE_WORDS) is not None

    best = max(tables, key=merit)
    read, tickers = [best], _assets(best)
    for entries in (other for other in tables if other is not best):
        own, same_header = _assets(entries), entries.section.header == best.section.header
        on_another_sheet = entries.section.grid is not best.section.grid
        if same_header and on_another_sheet and own & tickers and not sheets_apart:
            sheets = (table.section.grid.sheet or table.section.grid.name for table in tables)
            raise ChoiceError(
                "Several sheets list the same tickers.", "sheet", dict.fromkeys(sheets)
            )
        if same_header or (merit(entries) == merit(best) and not own & tickers):
            read.append(entries)
            tickers |= own
    if left := [entries for entries in found if entries not in read]:
        notes.append(
            remark(
                f"Passed over {counted(len(left), 'other table')}, of trades or of the same "
                "positions: "
                f"{places(entries.section for entries in left)}."
            )
        )
    return with_titled_accounts([entries for entries in found if entries in read])


def _assets(entries: Entries) -> set[str]:
    return {t for n, t in enumerate(entries.tickers) if t and not entries.is_summary(n)}


def lists_trades(section: Section) -> bool:
    """Whether the table is a history of trades, and not a list of positions."""
    columns = all_labelled(section.header, words.ACTION_WORDS)
    actions = {text for column in columns for text in section.texts(column)}
    # An open position may have a side of Buy or a settlement date too, but then it has a value.
    is_valued = section.value_column is not None or "currentprice" in map(key, section.header)
    if section.labelled(words.TRADE_WORDS) is None:
        return not is_valued and any(map(words.TRADE.fullmatch, actions))
    are_lots = is_valued and cost_columns(section, PER_SHARE) + cost_columns(section, TOTAL_COST)
    return (
        not are_lots
        or "proceeds" in map(key, section.header)
        or any(map(words.SALE.fullmatch, actions))
    )


def latest_only(entries: Entries, notes: list[Message]) -> Entries:
    """Of a table that gives the same holdings on several dates, each account's last."""
    section = entries.section
    column = section.labelled(words.AS_OF_WORDS | words.PERIOD_WORDS)
    if column is None or column == acquired_column(section, entries.options):
        return entries
    texts = section.texts(column)
    dates = set(filter(parse_stamp, set(texts)))
    held: dict[str, dict[str, set[str]]] = {}
    for account, text, ticker in zip(entries.accounts, texts, entries.tickers, strict=True):
        if text in dates and ticker:
            held.setdefault(account, {}).setdefault(text, set()).add(ticker)
    # They may be the dates of the prices or, under a bare Date, of purchases. On those, most
    # tickers do not come again.
    bare, heading = key(section.header[column]) == "date", quoted(section.header[column])
    histories = set()
    for account, by_date in held.items():
        sets = list(by_date.values())
        shared, most = len(set.intersection(*sets)), max(map(len, sets))
        repeated = sum(map(len, sets)) - len(set.union(*sets))
        is_history = 2 * repeated >= most and not (bare and (shared < 2 or 2 * shared <= most))
        if is_history or (repeated and key(section.header[column]) in words.PERIOD_WORDS):
            histories.add(account)
        elif repeated and dates >= set(texts) - {""}:
            notes.append(
                doubt(
                    f"Added up the rows of a ticker that differ in {heading}, as purchases. If "
                    "each is the holding on that date, keep only the last date's rows."
                )
            )
    if not histories:
        return entries
    days = days_in(section, column, entries.options, periods=True)
    last: dict[str, str] = {}
    for account, day in zip(entries.accounts, days, strict=True):
        if day and account in histories:
            last[account] = max(day, last.get(account, ""))
    kept = [
        not day or day == last.get(a, day) for a, day in zip(entries.accounts, days, strict=True)
    ]
    latest = listed(t for t, keep in zip(texts, kept, strict=True) if keep and t in dates)
    notes.append(doubt(f"The table has {len(dates):,} dates. Only the last, {latest}, was read."))
    return entries.only(kept)
