"""Excel and OpenDocument workbooks."""

import io
import struct
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.formats.archives import ZIP_MARK
from sbdash.market.files.formats.extents import check_extent, check_extents
from sbdash.market.files.formats.xml_workbook import xml_sheets
from sbdash.market.files.grid import Grid, text_pool
from sbdash.market.files.options import ChoiceError
from sbdash.market.files.source import Source
from sbdash.market.files.wording import damaged, empty, quoted

WORKBOOK_MARKS = (ZIP_MARK, b"\xd0\xcf\x11\xe0")


_Sheet = tuple[str, Sequence[Sequence[object]], int]
"""A sheet's name, its rows, and the number of the first."""
_ENTRY = 128  # bytes, in the directory of an .xls file


def workbook_grids(source: Source, chosen: str | None) -> list[Grid]:
    """The chosen sheet, or every visible one that has cells."""
    try:
        if source.data.startswith(ZIP_MARK):
            check_extents(source)
        with _opened(source.data) as book:
            return _grids(source, _sheets(source, book, chosen), len(book.sheet_names) > 1)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in the Rust parser is not an Exception.
        raise damaged(source.name, "a workbook") from None


def xml_workbook_grids(source: Source, text: str, chosen: str | None) -> list[Grid]:
    """Return the sheets of a workbook that is plain XML, or only the `chosen` one."""
    sheets = dict(xml_sheets(source, text))
    names = list(sheets) if chosen is None else _matching(list(sheets), source.name, chosen)
    return _grids(source, ((name, sheets[name], 1) for name in names), len(sheets) > 1)


def _opened(data: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        if data.startswith(ZIP_MARK):
            raise
        return CalamineWorkbook.from_filelike(io.BytesIO(_with_plain_directory(data)))


def _with_plain_directory(data: bytes) -> bytes:
    """An .xls file whose directory lists its workbook alone.

    Some writers do not sort the directory as the format asks. Excel does not mind; calamine does.
    """
    names = ("Workbook\0".encode("utf-16-le"), "Book\0".encode("utf-16-le"))
    (shift,), (sector,) = struct.unpack_from("<H", data, 30), struct.unpack_from("<I", data, 48)
    root = (sector + 1) << min(shift, 12)
    entries = chain(range(root, len(data), _ENTRY), range(0, min(root, len(data)), _ENTRY))
    found = next(at for at in entries if data.startswith(names, at))
    mended = bytearray(data)
    mended[root + _ENTRY : root + 2 * _ENTRY] = data[found : found + _ENTRY]
    # Make the copied entry the only child of the directory's root, with no siblings or children.
    struct.pack_into("<i", mended, root + 76, 1)
    struct.pack_into("<Biii", mended, root + _ENTRY + 67, 1, -1, -1, -1)
    return bytes(mended)


def _sheets(source: Source, book: CalamineWorkbook, chosen: str | None) -> Iterator[_Sheet]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if chosen is not None:
        names = _matching([sheet.name for sheet in sheets], source.name, chosen)
    cells = 0
    for name in names:
        sheet = book.get_sheet_by_name(name)
        check_extent(source, sheet.height, sheet.width)
        cells += sheet.height * sheet.width
        ceilings.CELLS.check(cells, field="file")
        yield name, sheet.to_python(), (sheet.start[0] if sheet.start else 0) + 1


def _matching(names: list[str], file: str, chosen: str) -> list[str]:
    matching = [name for name in names if name.strip().casefold() == chosen.strip().casefold()]
    if not matching:
        raise ChoiceError(f"{file} has no sheet {quoted(chosen)}.", "sheet", names)
    return matching[:1]


def _grids(source: Source, sheets: Iterable[_Sheet], several: bool) -> list[Grid]:
    grids = [
        _grid(f"{source.name} (sheet {name})" if several else source.name, name, rows, first_row)
        for name, rows, first_row in sheets
        if rows
    ]
    if not grids:
        raise empty(source.name)
    return grids


def _grid(name: str, sheet: str, rows: Sequence[Sequence[object]], first_row: int) -> Grid:
    places = np.zeros((len(rows), len(rows[0])), np.int32)
    typed = np.full(places.shape, np.nan)
    texts: dict[str, int] = {"": 0}
    for number, row in enumerate(rows):
        typed[number] = [cell if type(cell) in (float, int) else np.nan for cell in row]
        for column in np.flatnonzero(np.isnan(typed[number])).tolist():
            cell = row[column]
            # A spreadsheet turns the ticker TRUE into a truth value.
            text = str(cell).upper() if isinstance(cell, bool) else str(cell)
            places[number, column] = texts.setdefault(text, len(texts))
    pool = text_pool(pa.array(list(texts)[1:], pa.large_string()))
    return Grid(name, pool, places, typed, sheet=sheet, first_row=first_row)
