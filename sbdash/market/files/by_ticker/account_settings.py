"""Each account's own settings: a row for an account, and a column for a setting."""

import re
from collections.abc import Collection
from difflib import get_close_matches

import numpy as np

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.dates import days_in
from sbdash.market.files.by_ticker.sections import Section, aligned, small_grids
from sbdash.market.files.cells.kinds import Kind, kinds_of
from sbdash.market.files.cells.vocabulary import best_labelled, key
from sbdash.market.files.formats.frames import TableLike, as_source
from sbdash.market.files.grid import Grid
from sbdash.market.files.options import ChoiceError, ReadOptions
from sbdash.market.files.pointing import pointed_row
from sbdash.market.files.wording import quoted, too_many_cells

_HEADER_WITHIN = 60
_REMARKS = {"name", "account_name", "client", "note", "notes", "comment", "comments", "remarks"}
_CODES = re.compile(r"0\d+|\d{4,}(,\d{4,})+")  # tickers, as 0700 and 7203,6758 are


def read_account_settings(
    table: TableLike, options: ReadOptions | None = None, settings: Collection[str] = ()
) -> dict[str, dict[str, str]]:
    """By account, each filled cell as text under its setting's name, as a flag would take it.

    `Max weight` and `--max-weight` both head `max_weight`. A heading that is none of the
    `settings`, if those are given, is refused.
    """
    source, options = as_source(table), options or ReadOptions()
    found = [
        s for grid in small_grids(source, options, []) if (s := _table_in(grid, options, settings))
    ]
    if not found:
        raise InputError(
            f"{source.name} needs a column headed “account”, and one for each setting, with a row "
            "for each account.",
            field="accounts",
        )
    if len(found) > 1:
        sheets = (section.grid.sheet or section.grid.name for section, _ in found)
        raise ChoiceError("Several sheets list accounts.", "sheet", sheets)
    ((section, owners),) = found
    columns: dict[str, list[str]] = {}
    for column in range(section.grid.width):
        name, texts = _setting(section.header[column]), _texts(section, column, options)
        is_remark = name in _REMARKS and name not in settings
        if column == owners or is_remark or not any(texts) or (not name and column < owners):
            continue
        if not name or name in columns or (settings and name not in settings):
            raise _bad_heading(section, column, name in columns, settings)
        columns[name] = texts
    accounts: dict[str, dict[str, str]] = {}
    for n, account in enumerate(section.texts(owners)):
        own = {name: texts[n] for name, texts in columns.items() if texts[n]}
        is_notice = not own and (not re.search(r"\w", account) or len(account.split()) > 4)
        if is_notice or words.SUMMARY_ROW.fullmatch(account):
            continue
        if not account or accounts.setdefault(account, own) != own:
            cause = f"a second row for {quoted(account)}" if account else "settings but no account"
            message = f"{source.name} has {cause} in {section.where(n)}. Give each account one row."
            raise section.question(message, "accounts", n)
    return accounts


def _table_in(
    grid: Grid, options: ReadOptions, settings: Collection[str]
) -> tuple[Section, int] | None:
    """The table, and its column of accounts."""
    ceilings.STATEMENT_ROWS.check(grid.height, field="accounts")
    pointed = pointed_row(grid, options)
    for row in range(min(grid.height, _HEADER_WITHIN)) if pointed is None else [pointed]:
        header = grid.line(row)
        owners = best_labelled(header, words.ACCOUNT_WORDS)
        are_settings = any(_setting(heading) in settings for heading in header)
        if owners is None and not header[0] and are_settings:  # a DataFrame's index
            owners = 0
        if owners is not None and (are_settings or sum(map(bool, header)) > 1):
            rows = np.arange(row + 1, grid.height)
            kinds = kinds_of(grid, rows, np.arange(grid.width))
            section = Section(grid, header, rows, kinds, row)
            own = [any(line) and line != header for line in grid.lines(rows)]
            section = section.only(np.array(own, bool))
            # A cell beyond the header is half of a number, and does not move the headings.
            if any(own) and aligned(section) is not section:
                raise too_many_cells(grid.name, section.where(0))
            return (section, owners) if any(own) else None
    return None


def _setting(heading: str) -> str:
    return "_".join(
        re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())
    )


def _texts(section: Section, column: int, options: ReadOptions) -> list[str]:
    """A date is in ISO form, and a number has a decimal point and no other mark."""
    texts, kinds = section.texts(column), section.kinds[:, column].tolist()
    if Kind.DATE in kinds or key(section.header[column]) in ("date", "start", "end"):
        days = days_in(section, column, options)
        return [day or text for day, text in zip(days, texts, strict=True)]
    figures = [
        n for n, kind in enumerate(kinds) if kind == Kind.NUMBER and not _CODES.fullmatch(texts[n])
    ]
    plain = ["" if re.fullmatch(r"(?i)[\W_]*|n/a", text) else text for text in texts]
    if figures:
        numbers = section.only(np.array(figures)).numbers(column, options.decimal)
        for n, value, percent in zip(figures, numbers.values, numbers.percent, strict=True):
            plain[n] = np.format_float_positional(
                value, 15, fractional=False, trim="-"
            ) + "%" * int(percent)
    return plain


def _bad_heading(
    section: Section, column: int, is_second: bool, settings: Collection[str]
) -> InputError:
    heading, file = section.header[column], section.grid.name
    if is_second or not heading:
        message = f"{file} needs a heading of its own for column {column + 1}."
    else:
        near = get_close_matches(_setting(heading), settings, 1)
        remedy = f"If it means {near[0]}, head it so" if near else "Rename or remove it"
        message = f"{file} has a column {quoted(heading)}, which is no setting. {remedy}."
    return section.question(message, "accounts")
