"""Compressed files and zip archives."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.source import Source, is_table_name
from sbdash.market.files.wording import damaged

ZIP_MARK = b"PK\x03\x04"
UNPACKING_ERRORS = (
    *(OSError, EOFError, RuntimeError, OverflowError, ValueError),
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
)
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_BLOCK = 1 << 24


def unpacked(source: Source) -> Iterator[Source]:
    """The files inside `source`, or itself if it is not packed. Only one layer is opened."""
    opener = next((op for mark, op in _STREAMS.items() if re.match(mark, source.data)), None)
    try:
        if opener:
            yield Source(source.name, _decompressed(opener, source.data))
        elif source.data.startswith(ZIP_MARK):
            yield from _members(source)
        else:
            yield source
    except InputError:
        raise
    except UNPACKING_ERRORS:
        raise damaged(source.name, "a workbook or an archive") from None


def open_zip(data: bytes) -> zipfile.ZipFile:
    """An archive whose size has been checked. A member never yields more than it declares."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    ceilings.FILES.check(len(archive.infolist()), field="file")
    ceilings.UNPACKED_BYTES.check(sum(info.file_size for info in archive.infolist()), field="file")
    return archive


def _decompressed(opener: Callable[[io.BytesIO], Any], data: bytes) -> bytes:
    # A stream declares no size that can be trusted, so measure it before keeping any of it.
    size = 0
    with opener(io.BytesIO(data)) as stream:
        while block := stream.read(_BLOCK):
            size += len(block)
            ceilings.UNPACKED_BYTES.check(size, field="file")
        stream.seek(0)
        return stream.read()


def _members(source: Source) -> Iterator[Source]:
    archive = open_zip(source.data)
    if _WORKBOOK_PARTS.intersection(archive.namelist()):
        yield source
        return
    names = sorted(filter(is_table_name, archive.namelist()))
    if not names:
        raise InputError(f"{source.name} holds no CSV, Excel or Parquet file.", field="file")
    for name in names:
        yield Source(name, archive.read(name))
