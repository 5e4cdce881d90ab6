"""Sectors and names by ticker, from any table that has either."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from sbdash.errors import InputError
from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.finding import Wanted, find_entries, no_table
from sbdash.market.files.by_ticker.sections import small_grids
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.vocabulary import (
    CURRENCY_CODES,
    NAME_WORDS,
    SECTOR_WORDS,
)
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.source import Source
from sbdash.market.files.wording import listed, remark
from sbdash.messages import Message

NO_SECTOR = re.compile(r"(?i)[\W_]*|#.*|n/?a|nan|null|none|unassigned|unclassified|unknown")


@dataclass(frozen=True)
class Companies:
    """The sectors and company names that a file gives, by ticker."""

    sectors: dict[str, str]
    names: dict[str, str]
    notes: tuple[Message, ...]


def read_companies(
    source: Source, options: ReadOptions | None = None, known: Iterable[str] = ()
) -> Companies:
    """Read a table of tickers with their sectors, their names or both."""
    options, notes = options or ReadOptions(), list[Message]()
    wanted = Wanted("sectors", [SECTOR_WORDS, NAME_WORDS], Kind.TEXT)
    found, _ = find_entries(small_grids(source, options, notes), wanted, options, known)
    if not found:
        raise no_table(source.name, "sector", "sectors")
    sectors: dict[str, str] = {}
    names: dict[str, str] = {}
    for entries in (table.named(notes) for table in found):
        columns = (entries.tickers, entries.names(), entries.section.texts(entries.column))
        entries = entries.only(
            [
                bool(entries.known.find(row[0])) or not _is_cash(*row)
                for row in zip(*columns, strict=True)
            ]
        )
        # A second company with one's ticker has another sector.
        rows = zip(entries.tickers, entries.names(), strict=True)
        entries = entries.only([names.setdefault(ticker, name) == name for ticker, name in rows])
        if options.column or not entries.is_headed(NAME_WORDS):
            texts = entries.section.texts(entries.column)
            entries.once_each([None if NO_SECTOR.fullmatch(t) else t for t in texts], sectors)
    names = {ticker: name for ticker, name in names.items() if name}
    if sectors and (bare := [ticker for ticker in names if ticker not in sectors]):
        notes.append(remark(f"{source.name} gives no sector for {listed(bare)}."))
    return Companies(sectors, names, tuple(dict.fromkeys(notes)))


def _is_cash(ticker: str, name: str, sector: str) -> bool:
    if not (NO_SECTOR.fullmatch(sector) or words.CASH.fullmatch(name)):
        return bool(words.CASH.fullmatch(sector))
    in_words = any(map(words.CASH.fullmatch, (ticker, sector)))
    is_currency = words.CURRENCY_NAME.fullmatch(name) if name else ticker in words.MAIN_CURRENCIES
    return (
        in_words
        or bool(ticker in CURRENCY_CODES and is_currency)
        or bool(words.MONEY_FUND.fullmatch(ticker))
    )


def require_sectors(companies: Companies, source: Source) -> None:
    """Refuse a table that gives only names."""
    if not companies.sectors:
        raise InputError(
            f"{source.name} gives no sector for any ticker. Use a table with a column headed "
            "“sector” that is filled in.",
            field="sectors",
        )
