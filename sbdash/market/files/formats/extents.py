"""Measure a workbook's sheets before it is opened.

The parser allocates a sheet's whole rectangle, even for two cells in opposite corners.
"""

import re
import struct
from collections.abc import Callable, Iterator
from typing import IO

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.formats.archives import open_zip
from sbdash.market.files.grid import check_size
from sbdash.market.files.source import Source

Extents = Iterator[tuple[int, int]]

_BLOCK = 1 << 22
# Even a table that is nine tenths empty takes a byte of its file for every few cells.
_CELLS_PER_BYTE = 20
_PLACED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,12})["'][^<>/]*>""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?![^<>]*\sr=)[\s/>]")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)(?=[\s/>])([^<>]*)>")
_PLACE = re.compile(rb"""\sr=["']([A-Za-z]*)(\d{1,12})""")
_ODS_TAG = re.compile(rb"<\w+:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_ODS_REPEATS = re.compile(rb"""-repeated\s*=\s*["']\+?(\d{1,18})""")
_XLSB_ROW, _XLSB_FILLED_CELLS = 0, range(2, 12)


def check_extents(source: Source) -> None:
    """Refuse a zipped workbook that has a sheet too large to load, without loading it."""
    archive = open_zip(source.data)
    for info in archive.infolist():
        name = info.filename.lower()
        measure: Callable[[IO[bytes]], Extents] = _ods if name == "content.xml" else _xlsx
        if name.endswith(".bin") and "sheets/" in name:
            measure = _xlsb
        elif not name.endswith(".xml"):
            continue
        with archive.open(info) as stream:
            for height, width in measure(stream):
                check_extent(source, height, width)


def check_extent(source: Source, height: int, width: int) -> None:
    """Refuse a sheet that is too large, or that is vast and nearly empty."""
    check_size(height, width)
    empty = ceilings.EMPTY_CELLS
    if height * width > empty.most + _CELLS_PER_BYTE * len(source.data):
        raise InputError(
            f"{source.name} has a sheet that reaches row {height:,} and column {width:,}, but is "
            f"nearly empty. The limit is {empty.most:,} {empty.what}. {empty.remedy}",
            field="file",
        )


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that part no tag."""
    rest = b""
    while block := stream.read(_BLOCK):
        text = rest + block
        cut = max(text.rfind(b"<"), 0) or len(text)
        yield text[:cut]
        rest = text[cut:]
    yield rest


def _xlsx(stream: IO[bytes]) -> Extents:
    height = width = row = column = 0
    for block in _blocks(stream):
        if cells := _PLACED_CELL.findall(block):
            letters, rows = map(set, zip(*cells, strict=True))
            height, width = max(height, *map(int, rows)), max(width, *map(_column_number, letters))
        # A cell that does not give its place follows the one before it.
        for tag, rest in _ROW_OR_CELL.findall(block) if _UNPLACED_CELL.search(block) else ():
            place = _PLACE.search(rest)
            if tag == b"row":
                row, column = int(place[2]) if place else row + 1, 0
                continue
            column = _column_number(place[1]) if place else column + 1
            if not rest.endswith(b"/"):
                height, width = max(height, row), max(width, column)
        yield height, width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[:-9:-1]))


def _ods(stream: IO[bytes]) -> Extents:
    """Rows and cells say how often they repeat. Empty ones pad every sheet, and cost nothing."""
    height = width = row = column = 0
    for block in _blocks(stream):
        for tag, rest in _ODS_TAG.findall(block):
            repeats = int(found[1]) if (found := _ODS_REPEATS.search(rest)) else 1
            if tag == b"table":
                yield height, width
                height = width = row = 0
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value" in rest or b"formula" in rest:
                    height, width = row, max(width, column)
        yield height, width


def _xlsb(stream: IO[bytes]) -> Extents:
    """Each record has a type and a length. A row's or a cell's starts with its position."""
    height = width = row = 0
    while (kind := _varint(stream)) is not None:
        record = stream.read(_varint(stream) or 0)
        if kind == _XLSB_ROW and len(record) >= 4:
            row = struct.unpack_from("<I", record)[0] + 1
        elif kind in _XLSB_FILLED_CELLS and len(record) >= 4:
            height, width = max(height, row), max(width, struct.unpack_from("<I", record)[0] + 1)
    yield height, width


def _varint(stream: IO[bytes]) -> int | None:
    number = 0
    for shift in range(0, 28, 7):
        if not (byte := stream.read(1)):
            return None
        number |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            break
    return number
