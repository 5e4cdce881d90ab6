"""Parquet files. Their column names become header rows, so one reader serves every format."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.grid import Grid, check_size, text_pool
from sbdash.market.files.source import Source
from sbdash.market.files.wording import damaged

PARQUET_MARK = b"PAR1"
# pandas writes a column under several headers as "('Close', 'AAPL')".
_LEVELS = re.compile(r"\('(.*)'\)")


def parquet_grid(source: Source) -> Grid:
    """Return a Parquet file's table as a grid."""
    try:
        return _grid(source.name, _table(source.data))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise damaged(source.name, "a Parquet file") from None


def _table(data: bytes) -> pa.Table:
    metadata = pq.read_metadata(pa.BufferReader(data))
    groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
    check_size(max(metadata.num_rows, sum(g.num_rows for g in groups)), metadata.num_columns)
    ceilings.UNPACKED_BYTES.check(sum(group.total_byte_size for group in groups), field="file")
    flat = [f for f in metadata.schema.to_arrow_schema() if not pa.types.is_nested(f.type)]
    # As dictionaries, a long text that every row repeats is held once.
    texts = [f.name for f in flat if "string" in str(f.type) or "binary" in str(f.type)]
    file = pq.ParquetFile(pa.BufferReader(data), metadata=metadata, read_dictionary=texts)
    return file.read([f.name for f in flat])


def _grid(name: str, table: pa.Table) -> Grid:
    headers = [_levels(column) for column in table.column_names]
    depth = max(map(len, headers), default=1)
    shape = (depth + table.num_rows, max(table.num_columns, 1))
    places, typed = np.zeros(shape, np.int32, order="F"), np.full(shape, np.nan, order="F")
    texts, used = [], 1
    for number, (header, column) in enumerate(zip(headers, table.columns, strict=True)):
        texts.append(pa.array(header))
        places[depth - len(header) : depth, number] = np.arange(used, used + len(header))
        used += len(header)
        kind = column.type
        if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind):
            typed[depth:, number] = column.cast(pa.float64(), safe=False).to_numpy()
        elif column.null_count < len(column):
            encoded = pc.dictionary_encode(column).combine_chunks()
            texts.append(encoded.dictionary.cast(pa.large_string()).fill_null(""))
            texts[-1].validate(full=True)
            positions = encoded.indices.cast(pa.int32()).fill_null(-used).to_numpy()
            places[depth:, number] = positions + used
            used += len(encoded.dictionary)
    return Grid(name, text_pool(*texts), places, typed, first_row=1 - depth)


def _levels(name: str) -> list[str]:
    if re.fullmatch(r"__index_level_\d+__", name):
        return [""]
    levels = _LEVELS.fullmatch(name)
    return levels[1].split("', '", 3) if levels else [name]
