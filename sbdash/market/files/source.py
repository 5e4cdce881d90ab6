"""A file's name and bytes, whether it came from a path, an upload or a paste."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from sbdash import ceilings
from sbdash.errors import InputError


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes = field(repr=False)

    @classmethod
    def from_path(cls, path: str | os.PathLike[str]) -> "Source":
        file = Path(path)
        try:
            ceilings.FILE_BYTES.check(file.stat().st_size, field="file")
            return cls(file.name, file.read_bytes())
        except OSError as error:
            raise InputError(f"{file} cannot be opened: {error.strerror}.", field="file") from None

    @classmethod
    def from_text(cls, text: str, name: str = "The pasted table") -> "Source":
        return cls(name, text.encode(errors="replace"))
