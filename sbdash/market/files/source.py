"""A file's name and bytes, whether it came from a path, an upload or a paste."""

import os
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from sbdash import ceilings
from sbdash.errors import InputError

_TABLE_SUFFIXES = {
    *(".csv", ".tsv", ".tab", ".txt", ".prn", ".dat", ".parquet", ".pq"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip", ".gz", ".bz2", ".xz"),
}


@dataclass(frozen=True)
class Source:
    """A file's name and its bytes, from a path, an upload or pasted text."""

    name: str
    data: bytes = field(repr=False)

    @classmethod
    def from_path(cls, path: str | os.PathLike[str]) -> "Source":
        """Read a file, or raise `InputError` with the cause."""
        file = Path(path)
        try:
            size = file.stat().st_size
            ceilings.FILE_BYTES.check(size, field="file")
            with file.open("rb") as stream:
                # A pipe reports no size, so its length is known only once it is read.
                data = stream.read(size or ceilings.FILE_BYTES.most + 1)
        except OSError as error:
            raise InputError(f"{file} cannot be opened: {error.strerror}.", field="file") from None
        ceilings.FILE_BYTES.check(len(data), field="file")
        return cls(file.name, data)

    @classmethod
    def from_text(cls, text: str, name: str = "The pasted table") -> "Source":
        """Wrap typed or pasted text. Messages call it by `name`."""
        return cls(name, text.encode(errors="replace"))

    @property
    def stem(self) -> str:
        """The name without its folder and file type. `BRK.B.csv.gz` gives `BRK.B`."""
        path = PurePosixPath(self.name)
        while path.suffix.lower() in _TABLE_SUFFIXES:
            path = PurePosixPath(path.stem)
        return path.name


def sources_at(*paths: str | os.PathLike[str]) -> list[Source]:
    """The files at these paths. A folder stands for the tables directly inside it."""
    files: list[Path] = []
    # Unlike Path.expanduser, this leaves a name such as ~$book.xlsx alone.
    for path in map(Path, map(os.path.expanduser, paths)):
        try:
            inside = sorted(path.iterdir())
        except OSError:
            files.append(path)
            continue
        tables = [file for file in inside if is_table_name(file.name) and file.is_file()]
        if not tables:
            raise InputError(f"The folder {path} has no CSV, Excel or Parquet file.", field="file")
        files += tables
    ceilings.FILES.check(len(files), field="file")
    sources, size = [], 0
    for file in files:
        sources.append(Source.from_path(file))
        size += len(sources[-1].data)
        ceilings.UNPACKED_BYTES.check(size, field="file")
    return sources


def is_table_name(name: str) -> bool:
    """Whether a file met in a folder or an archive is one to read."""
    path = PurePosixPath(name)
    beside_the_data = (".", "~$", "readme", "license", "licence")
    return path.suffix.lower() in _TABLE_SUFFIXES and not path.name.lower().startswith(
        beside_the_data
    )
