"""One table of an account or a fund: count each position once, and tell it from cash and totals."""

import re
from itertools import pairwise
from math import isclose, isnan

import numpy as np

from sbdash.market.dated import CASH
from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.entries import NOT_A_NUMBER, Entries
from sbdash.market.files.by_ticker.lot_columns import acquired_column
from sbdash.market.files.by_ticker.lots import find_lots, find_subtotals
from sbdash.market.files.by_ticker.rows import SAME_SUM, Role, Row, ends_a_sum
from sbdash.market.files.by_ticker.sections import Section
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.numbers import Form
from sbdash.market.files.cells.vocabulary import (
    CURRENCY_CODES,
    CURRENCY_WORDS,
    TICKER_WORDS,
    all_labelled,
    key,
)
from sbdash.market.files.layout.names import is_company_name, looks_like_ticker
from sbdash.market.files.wording import doubt, listed, quoted, remark
from sbdash.messages import Message


def rows_of(entries: Entries, notes: list[Message]) -> list[Row]:
    """Every row of the table, with its role."""
    section, quantities = entries.section, entries.figures(entries.column)
    rows = _rows(entries, notes)
    for column in set(section.columns_of(Kind.TEXT)) - {entries.ticker_column, entries.column}:
        texts = section.texts(column)
        marks = {t: Role.TOTAL for t in set(texts) if words.SUMMARY_ROW.fullmatch(t)}
        marks |= {t: Role.LOT for t in set(texts) if words.LOT_ROW.fullmatch(t)}
        for row, text in zip(rows, texts, strict=True):
            if text in marks and text != row.name:
                row.marks += (marks[text],)
    classes = section.texts(section.labelled(words.CLASS_WORDS))
    are_dates = np.zeros(len(rows), bool)
    if entries.ticker_column is not None:
        are_dates = section.kinds[:, entries.ticker_column] == Kind.DATE
    for row, is_date, is_past in zip(rows, are_dates.tolist(), _not_held(section), strict=True):
        if is_date and not entries.known.find(row.label):
            row.role = Role.LOT
        else:
            row.role = _role(entries, row, classes[row.n], rows, notes)
        if row.role in (Role.POSITION, Role.LOT) and is_past:
            row.role = Role.UNUSED
    _find_shorts(entries, rows, notes)
    _name_by_headings(entries, rows)
    find_lots(entries, rows, notes)
    for row, form in zip(rows, quantities.forms.tolist(), strict=True):
        if row.role is Role.POSITION and (isnan(row.quantity) or not row.label):
            _check_position(entries, row, form)
    find_subtotals(entries, rows, notes)
    _find_namesakes(entries, rows, notes)
    return rows


def _rows(entries: Entries, notes: list[Message]) -> list[Row]:
    section = entries.section
    quantities = entries.figures(entries.column).values
    if not entries.is_headed(words.SHARES_WORDS):
        for n, bound in tiny_weights(entries).items():
            quantities[n] = bound / 2
    values, prices, shares = (
        entries.figures(column).values
        for column in (
            section.value_column,
            section.labelled(words.PRICE_WORDS),
            section.labelled(words.SHARES_WORDS),
        )
    )
    with np.errstate(all="ignore"):
        worths = np.abs(values / shares)
    worths = np.where(np.isfinite(worths) & (worths > 0), worths, prices)
    quantities = np.where(_marked_short(entries, notes), -np.abs(quantities), quantities)
    figures = (own.tolist() for own in (quantities, values, prices, worths))
    columns = zip(entries.tickers, entries.names(), *figures, entries.accounts, strict=True)
    return [Row(n, *cells) for n, cells in enumerate(columns)]


def tiny_weights(entries: Entries) -> dict[int, float]:
    """The rows with a weight such as <0.01%, and that bound."""
    odd = np.flatnonzero(entries.section.kinds[:, entries.column] == Kind.TEXT).tolist()
    texts = entries.section.texts(entries.column) if odd else []
    found = ((n, words.UPPER_BOUND.fullmatch(texts[n])) for n in odd)
    return {n: float(bound[1].replace(",", ".")) for n, bound in found if bound}


def _marked_short(entries: Entries, notes: list[Message]) -> np.ndarray:
    section = entries.section
    column = section.labelled(words.SIDE_WORDS)
    sides = section.texts(column)
    short = np.isin(sides, list(filter(words.SHORT.fullmatch, set(sides))))
    if column is None or not short.any() or key(section.header[column]) not in ("longshort", "ls"):
        return short
    if acquired_column(section, entries.options) is None:
        return short
    # Among lots, Long and Short are also the terms of a gain.
    tickers = np.array(entries.tickers)
    if not set(tickers[short]) & set(tickers[~short]):
        heading = quoted(section.header[column])
        notes.append(
            doubt(
                f"Took {heading} for the term of each lot. If it marks short sales, give them a "
                "minus sign."
            )
        )
    return np.zeros_like(short)


def _not_held(section: Section) -> list[bool]:
    """Which rows are options, or positions of the past."""
    gone = (section.kinds[:, all_labelled(section.header, words.SOLD_WORDS)] == Kind.DATE).any(
        axis=1
    )
    for texts in map(section.texts, all_labelled(section.header, words.STATE_WORDS)):
        gone |= np.isin(texts, list(filter(words.NOT_HELD.fullmatch, set(texts))))
    return gone.tolist()


def _role(
    entries: Entries, row: Row, asset_class: str, rows: list[Row], notes: list[Message]
) -> Role:
    # Without a ticker, any cell may say what the row is.
    labels = [row.label] if row.label else entries.section.grid.line(entries.section.rows[row.n])
    totalled = entries.is_summary(row.n) if row.label else any(map(words.TOTAL.fullmatch, labels))
    if totalled or (not row.label and Role.TOTAL in row.marks):
        is_cash = any(map(words.CASH.fullmatch, [*labels, asset_class]))
        own = (other for other in rows[: row.n] if other.account == row.account)
        if is_cash and all(other.role is not Role.CASH for other in own):
            return Role.CASH
        # Total SE and Total Bond Market are real holdings. Unlike a total, their quantity is not
        # the sum of the rows above.
        above = [other.quantity for other in rows[: row.n] if other.role is Role.POSITION]
        if words.SUMMARY_ROW.fullmatch(row.label):  # Its price may be the sum of the prices.
            worth = np.isclose(row.quantity * row.price, row.value, rtol=SAME_SUM)
            fund = worth and not ends_a_sum(above, row.quantity)
        else:
            unvalued = len(row.label.split()) > 1 and np.isnan(row.value)
            fund = not np.isnan(row.price) or (unvalued and not ends_a_sum(above, row.quantity))
        if isnan(row.quantity) or not fund or _is_total_of_a_ticker(row, rows):
            return Role.TOTAL
    if _is_cash(entries, row, labels, asset_class, notes):
        return Role.CASH
    return Role.UNUSED if _is_derivative(entries, row, asset_class) else Role.POSITION


def _is_derivative(entries: Entries, row: Row, asset_class: str) -> bool:
    if words.DERIVATIVE.fullmatch(asset_class):
        return True
    if words.OPTION_CODE.fullmatch(row.label):
        # A contract is worth a hundred times its price, and a share is worth its price.
        heading = entries.section.header[entries.ticker_column or 0] if entries.heading else ""
        is_share = not isnan(row.value) and isclose(row.worth, row.price, rel_tol=SAME_SUM)
        is_share = is_share and not re.search(r"(?i)\b(call|put)\b", row.name)
        return not (is_share or key(heading) == "isin" or entries.known.find(row.label))
    return bool(words.CONTRACT.fullmatch(row.label)) and not entries.known.find(row.label)


def _is_cash(
    entries: Entries, row: Row, labels: list[str], asset_class: str, notes: list[Message]
) -> bool:
    """Figures outrank spelling: CASH, USD and COP are also tickers, of shares not worth 1."""
    at_par = isnan(row.quantity) or abs(row.worth - 1) <= 0.02 or abs(row.price - 1) <= 0.02
    classed = bool(words.CASH.fullmatch(asset_class))
    if row.label in CURRENCY_CODES:
        return at_par or classed or _is_a_currency(entries, row, notes)
    if any(map(words.CASH.fullmatch, labels)) or words.MONEY_FUND.fullmatch(row.label):
        is_known = row.label != CASH and entries.known.find(row.label)
        is_priced = row.label.isupper() and " " not in row.label and row.worth > 0
        return at_par or not (is_known or is_priced or row.price > 0)
    if entries.ticker_column is None:  # Among one ticker's lots, cash has no date.
        return row.worth == 1 and Kind.DATE not in entries.section.kinds[row.n]
    if not classed or entries.known.find(row.label):
        return False
    # A fund of bills may be classed as cash, but its shares are not worth 1.
    in_shares = entries.is_headed(words.SHARES_WORDS) and row.label
    return bool(at_par or words.CASH.fullmatch(row.name) or not in_shares)


def _is_a_currency(entries: Entries, row: Row, notes: list[Message]) -> bool:
    """Whether a row such as COP or NOK, which is not worth 1 a unit, is foreign cash."""
    section = entries.section
    if words.CURRENCY_NAME.fullmatch(row.name):
        return True
    if entries.known.find(row.label) or row.name not in ("", row.label):
        return False
    if row.label != "USD" and section.texts(section.labelled(CURRENCY_WORDS))[row.n] == row.label:
        return True
    is_main = row.label in words.MAIN_CURRENCIES
    if not isnan(row.worth):  # It may be an exchange rate.
        return row.worth < 0.5 or (is_main and (row.label != "USD" or row.worth < 2))
    if not is_main:
        notes.append(
            doubt(
                f"Took {row.label} ({section.where(row.n)}) for a ticker. If it is the currency, "
                f"write “Cash {row.label}”."
            )
        )
    return is_main


def _find_shorts(entries: Entries, rows: list[Row], notes: list[Message]) -> None:
    """A short's quantity may have no sign, beside a negative value or under a title."""
    section = entries.section
    above = section.grid.line(section.header_row - 1) if section.header_row > 0 else []
    titled = words.SHORT_TITLE.fullmatch("".join(above))
    held = (row for row in rows if row.role is Role.POSITION and row.quantity > 0)
    if shorts := [row for row in held if titled or row.value < 0]:
        notes.append(remark(f"Read as short: {listed(row.label or row.name for row in shorts)}."))
    for row in shorts:
        row.quantity = -row.quantity


def _name_by_headings(entries: Entries, rows: list[Row]) -> None:
    """Some statements give a ticker a row of its own, above one with the company's name."""
    names = {label for label in set(entries.tickers) if is_company_name(label, entries.known)}
    figured = (entries.section.kinds == Kind.NUMBER).any(axis=1)
    starts = [row.n for row in rows if row.label not in names] if names else []
    for start, end in pairwise([*starts, len(rows)]):
        above = rows[start]
        named = [
            r for r in rows[start + 1 : end] if r.role is Role.POSITION and abs(r.quantity) > 0
        ]
        if len(named) != 1 or above.role not in (Role.POSITION, Role.UNUSED) or not above.label:
            continue
        (row,) = named
        if isnan(above.quantity) and above.role is Role.POSITION:
            row.label, row.name, above.role = above.label, row.label, Role.HEADING
        elif figured[start] and _same_figures(entries, above, row):
            above.name, row.role = row.label, Role.HEADING


def _same_figures(entries: Entries, one: Row, other: Row) -> bool:
    """Whether two rows have the same quantity, and agree in most of their other numbers."""
    section, pair = entries.section, [one.n, other.n]
    columns = np.flatnonzero((section.kinds[pair] == Kind.NUMBER).all(axis=0))
    agree = [len({section.texts(column)[n] for n in pair}) == 1 for column in columns.tolist()]
    return one.quantity == other.quantity and len(agree) > 1 and sum(agree) > 0.7 * len(agree)


def _find_namesakes(entries: Entries, rows: list[Row], notes: list[Message]) -> None:
    """Two companies may have one ticker, on two exchanges. The larger holding keeps it."""
    codes = entries.section.texts(entries.section.labelled(words.IDENTIFIER_WORDS))
    held = [row for row in rows if row.role is Role.POSITION and (row.name or codes[row.n])]
    largest: dict[tuple[str, str], Row] = {}
    for row in held:
        if abs(row.value) > abs(largest.setdefault((row.account, row.label), row).value):
            largest[row.account, row.label] = row
    unsure = []
    for row in held:
        main = largest[row.account, row.label]
        renamed = bool(row.name and main.name) and row.name.casefold() != main.name.casefold()
        if codes[row.n] and codes[main.n]:
            is_other = codes[row.n] != codes[main.n]
        elif not isnan(row.worth + main.worth):
            is_other = renamed and not isclose(row.worth, main.worth, rel_tol=0.02)
        else:  # A fund lists each company once, but an account may have remarks on its lots.
            is_other = renamed and entries.field != "holdings"
            unsure += [row.label] if renamed and not is_other else []
        if is_other:
            row.role = Role.NAMESAKE
    if taken := [f"{r.label} ({r.name or codes[r.n]})" for r in held if r.role is Role.NAMESAKE]:
        notes.append(doubt(f"Left out, because another company has its ticker: {listed(taken)}."))
    if unsure:
        notes.append(doubt(f"Added up rows of {listed(unsure)} that have different names."))


def _is_total_of_a_ticker(row: Row, rows: list[Row]) -> bool:
    above = rows[row.n - 1].label if row.n else ""
    return bool(above) and above != row.label and above in re.split(r"[\s:]+", row.label)


def _check_position(entries: Entries, row: Row, form: int) -> None:
    """Give a row without a ticker another identifier, and set aside one without a quantity."""
    section = entries.section
    if not row.label and not isnan(row.quantity):
        others = all_labelled(section.header, TICKER_WORDS)
        texts = (section.texts(column)[row.n] for column in others)
        row.label = next(filter(None, map(entries.known.find, texts)), "")
    symbol = entries.known.find(row.label) or looks_like_ticker(row.label)
    if form in (Form.WORD, Form.BROKEN) and (symbol or form == Form.BROKEN):
        raise entries.error(row.n, NOT_A_NUMBER)
    if isnan(row.quantity) and symbol and len(list(filter(None, section.header))) <= 2:
        raise entries.error(row.n, "Give its figure, or remove the row.")
    if isnan(row.quantity) or not row.label:
        row.role = Role.UNUSED
