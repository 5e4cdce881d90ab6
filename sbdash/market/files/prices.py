"""Read price files."""

import io
import os
from collections.abc import Sequence
from typing import Any

import pandas as pd

from sbdash.market.files.options import ReadOptions
from sbdash.market.files.reading import Reading
from sbdash.market.files.source import Source


def read_prices(*paths: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Rising naive dates by ticker, as floats."""
    return read_files([Source.from_path(path) for path in paths], ReadOptions(**options)).prices


def read_files(sources: Sequence[Source], options: ReadOptions | None = None) -> Reading:
    frames = [
        pd.read_parquet(io.BytesIO(source.data))
        if source.data.startswith(b"PAR1")
        else pd.read_csv(io.BytesIO(source.data), index_col=0, parse_dates=True)
        for source in sources
    ]
    return Reading(pd.concat(frames, axis=1).sort_index().astype(float).rename_axis("Date"))
