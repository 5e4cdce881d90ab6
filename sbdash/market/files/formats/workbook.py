"""Excel and OpenDocument workbooks."""

import io

import numpy as np
import pyarrow as pa
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.formats.archives import ZIP_MARK
from sbdash.market.files.formats.extents import check_extent, check_extents
from sbdash.market.files.grid import Grid, text_pool
from sbdash.market.files.options import ChoiceError
from sbdash.market.files.source import Source
from sbdash.market.files.wording import damaged, empty, quoted

WORKBOOK_MARKS = (ZIP_MARK, b"\xd0\xcf\x11\xe0")


def workbook_grids(source: Source, chosen: str | None) -> list[Grid]:
    """The chosen sheet, or every visible one that has cells."""
    try:
        if source.data.startswith(ZIP_MARK):
            check_extents(source)
        with CalamineWorkbook.from_filelike(io.BytesIO(source.data)) as book:
            grids, cells = [], 0
            for name in _sheet_names(book, source.name, chosen):
                sheet = book.get_sheet_by_name(name)
                check_extent(source, sheet.height, sheet.width)
                cells += sheet.height * sheet.width
                ceilings.CELLS.check(cells, field="file")
                several = len(book.sheet_names) > 1
                if sheet.height:
                    label = f"{source.name} (sheet {name})" if several else source.name
                    grids.append(_grid(label, sheet))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in the Rust parser is not an Exception.
        raise damaged(source.name, "a workbook") from None
    if not grids:
        raise empty(source.name)
    return grids


def _sheet_names(book: CalamineWorkbook, file: str, chosen: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if chosen is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    matching = [name for name in names if name.strip().casefold() == chosen.strip().casefold()]
    if not matching:
        raise ChoiceError(f"{file} has no sheet {quoted(chosen)}.", "sheet", names)
    return matching[:1]


def _grid(name: str, sheet: CalamineSheet) -> Grid:
    rows = sheet.to_python()
    places = np.zeros((len(rows), len(rows[0])), np.int32)
    typed = np.full(places.shape, np.nan)
    texts: dict[str, int] = {"": 0}
    for number, row in enumerate(rows):
        typed[number] = [cell if type(cell) in (float, int) else np.nan for cell in row]
        for column in np.flatnonzero(np.isnan(typed[number])):
            cell = row[column]
            # A spreadsheet turns the ticker TRUE into a truth value.
            text = str(cell).upper() if isinstance(cell, bool) else str(cell)
            places[number, column] = texts.setdefault(text, len(texts))
    pool = text_pool(pa.array(list(texts)[1:], pa.large_string()))
    top = sheet.start[0] if sheet.start else 0
    return Grid(name, pool, places, typed, sheet=sheet.name, first_row=top + 1)
