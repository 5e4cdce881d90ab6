"""One table's figures, with the date, the ticker and the place in the file of each."""

import re
from dataclasses import dataclass

import numpy as np

from sbdash import ceilings
from sbdash.market.files.adjustment import CODED_RETURNS, SIGNED_PRICES, adjusted
from sbdash.market.files.cells.dates import resolve_dates
from sbdash.market.files.cells.decimal_mark import settled_numbers
from sbdash.market.files.cells.kinds import sample
from sbdash.market.files.cells.numbers import Form, Numbers
from sbdash.market.files.cells.stamps import parse_stamp
from sbdash.market.files.cells.vocabulary import CURRENCY_SIGNS, Field, best_labelled, field_of, key
from sbdash.market.files.grid import Grid
from sbdash.market.files.layout.long import one_field, select_long
from sbdash.market.files.layout.names import as_ticker
from sbdash.market.files.layout.selection import Selection
from sbdash.market.files.layout.tables import Table
from sbdash.market.files.layout.wide import select_wide
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.wording import doubt, listed, note_currencies, quoted, remark
from sbdash.messages import Message
from sbdash.wording import counted


@dataclass(frozen=True)
class Quotes:
    """The figures of one dated table, with their tickers and dates."""

    grid: Grid
    selection: Selection
    tickers: list[str]
    days: np.ndarray
    instants: np.ndarray
    numbers: Numbers
    closes: np.ndarray | None
    from_close: np.ndarray | None
    """The cells that hold the traded close, because their asset has no adjusted one."""

    @property
    def owners(self) -> np.ndarray:
        """Each cell's position in `tickers`."""
        return self.selection.cell_owners

    def text(self, row: int, column: int) -> str:
        """Return a figure as the file writes it."""
        return self.grid.cell(*self._place(row, column))

    def ticker(self, row: int, column: int) -> str:
        """Return the ticker that a figure belongs to."""
        return self.tickers[self.owners[row, column]]

    def locate(self, row: int, column: int) -> str:
        """Say in which file, and where in it, a figure is."""
        return f"{self.grid.name}, {self.grid.locate(*self._place(row, column))}"

    def when(self, row: int, column: int) -> str:
        """Give a figure's date and its place, for a message."""
        return f"on {self.days[row]} ({self.locate(row, column)})"

    def _place(self, row: int, column: int) -> tuple[int, int]:
        selection = self.selection
        columns = selection.columns
        if selection.close_columns and self.from_close is not None and self.from_close[row, column]:
            columns = selection.close_columns
        return selection.rows[row], columns[column]


def read_quotes(table: Table, fallback: str, options: ReadOptions, notes: list[Message]) -> Quotes:
    """Read a long or a wide table. `fallback` names an asset that the table does not."""
    grid, table = table.grid, one_field(table, options, notes)
    if selection := select_long(table, options, notes):
        notes.append(remark("The table has a row for each ticker and date."))
    else:
        selection = select_wide(table, fallback, options, notes)
    ceilings.ASSETS.check(len(selection.tickers), field="file")
    if grid.transposed:
        notes.append(remark("The dates run across the table."))
    if selection.used:
        notes.append(remark(f"Read the column {listed(map(quoted, selection.used))}."))

    column, positions = table.date_column_of(selection.dated_by)
    days, instants = resolve_dates(column, options.dates, notes)
    instants = instants[positions] + _times_of_day(table, selection.rows)
    _note_short_rows(grid, selection, notes)
    numbers = settled_numbers(grid, selection.rows, selection.columns, options.decimal, series=True)
    if (numbers.forms == Form.COMMA).any():
        notes.append(remark("The decimal mark is a comma."))
    text = "".join(grid.stored_text(sample(selection.rows, 20), selection.columns).to_pylist())
    note_currencies(re.findall(f"[{CURRENCY_SIGNS}]", text), notes)

    tickers = [as_ticker(ticker) for ticker in selection.tickers]
    closes = from_close = None
    if selection.close_columns:
        traded = settled_numbers(
            grid, selection.rows, selection.close_columns, options.decimal, series=True
        )
        from_close = _fall_back(numbers, traded, selection, tickers, notes)
        closes = np.where(traded.values > 0, traded.values, np.nan)
    elif len(selection.columns) == 1 and selection.beside:
        closes = _adjust(grid, selection, numbers, days[positions], options, notes)
    return Quotes(grid, selection, tickers, days[positions], instants, numbers, closes, from_close)


def _adjust(
    grid: Grid,
    selection: Selection,
    numbers: Numbers,
    days: np.ndarray,
    options: ReadOptions,
    notes: list[Message],
) -> np.ndarray | None:
    """Adjust `numbers` if the table has what it takes, and then return the closes as quoted."""
    values, used, beside = numbers.values[:, 0], key(selection.used[0]), selection.beside[0]
    if used in CODED_RETURNS:
        values[np.isin(values, (-44, -55, -66, -77, -88, -99))] = np.nan
    if used in SIGNED_PRICES:
        if negative := int((values < 0).sum()):
            notes.append(
                remark(f"Took {counted(negative, 'negative price')} as the bid-ask average.")
            )
        values[:] = np.where(values == 0, np.nan, np.abs(values))
    if field_of(used) is not Field.CLOSE or options.column or options.as_returns:
        return None

    def column(words: dict[str, int]) -> tuple[str, np.ndarray] | None:
        if (best := best_labelled(list(beside), words)) is None:
            return None
        label = list(beside)[best]
        read = settled_numbers(grid, selection.rows, [beside[label]], options.decimal)
        return label, read.as_fractions()[:, 0]

    levels = adjusted(values, used, column, selection.cell_owners[:, 0], days, notes)
    if levels is None:
        return None
    closes = np.where(values > 0, values, np.nan)[:, None]
    values[:] = levels
    return closes


def _times_of_day(table: Table, rows: np.ndarray) -> np.ndarray | float:
    """Seconds after midnight, where the time has a column of its own."""
    for column in table.text_columns if len(rows) else []:
        if re.match(r"\d\d?:\d\d", table.grid.cell(rows[0], column)):
            texts, codes = table.grid.distinct(rows, column)
            stamps = (parse_stamp(f"2000-01-01 {text}") for text in texts)
            return np.array([stamp.clock if stamp else 0 for stamp in stamps])[codes]
    return 0


def _note_short_rows(grid: Grid, selection: Selection, notes: list[Message]) -> None:
    """Some programs leave out a row's empty last cells, but so does a download that broke off."""
    if grid.separator and not grid.transposed:
        short = selection.rows[grid.places[selection.rows, max(selection.columns, default=0)] == 0]
        if len(short):
            notes.append(
                doubt(
                    f"{grid.name} has {counted(len(short), 'row')} with too few cells, first "
                    f"{grid.locate(short[0], 0)}. The cells at the end were taken as empty."
                )
            )


def _fall_back(
    best: Numbers, traded: Numbers, selection: Selection, tickers: list[str], notes: list[Message]
) -> np.ndarray:
    """Give an asset with no adjusted close at all its traded ones. The two are never spliced."""
    owners = selection.cell_owners
    unadjusted = np.ones(len(tickers), bool)
    unadjusted[owners[best.forms >= Form.BROKEN]] = False
    cells = unadjusted[owners]
    best.values[cells], best.forms[cells] = traded.values[cells], traded.forms[cells]
    if names := [tickers[n] for n in np.unique(owners[cells & (traded.forms >= Form.PLAIN)])]:
        notes.append(
            remark(f"The adjusted close is empty for {listed(names)}, so the close was read.")
        )
    return cells
