"""Text with separators. Unlike a CSV library's tables, its rows may have any lengths."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files.cells.vocabulary import is_header_word
from sbdash.market.files.grid import Grid, check_size
from sbdash.market.files.wording import empty

# The rarer in ordinary text, the more a separator is believed: 12,5;13,5 has two cells.
_SEPARATORS = "\t;|,"
_BETWEEN_CELLS = "\x1f"
# Separators do not count within quotes, or within a date and time such as 20240131;160000.
_WHOLE = re.compile(r'"[^"]*"|(?<=,)(19|20)\d{6};\d{6}(?=,|$)')
_SENTENCE = re.compile(r"^[^\t;|,]*( [a-z]+){3}[^\t;|]*$")
_SAMPLE_LINES = 300
_LINES_IN_A_CELL = 20

_NOT_TABLES = (
    (
        rb"(?is)\s*(<!--.*?-->\s*)?<(!doctype|\?xml|html|head|body|meta|table|div|script|title|h1)\b",
        "a web page, not a table. The download may have met a login or an error: fetch it again. "
        "If it shows the table in Excel, save it from there as CSV or .xlsx",
    ),
    (rb'\s*(\[\s*)?\{\s*"', "JSON, not a table. Export it as CSV, Excel or Parquet"),
    (rb"%PDF", "a PDF, not a table. Export the data as CSV, Excel or Parquet"),
    (
        rb"version https://git-lfs",
        "a Git LFS pointer, not the file itself. Fetch the file with `git lfs pull`",
    ),
    (
        rb"(?s)(.{0,200}?[\x01-\x08\x0e-\x19]){4}",
        "not a table that sbdash reads. Save it as CSV, Excel or Parquet",
    ),
)


def delimited_grid(name: str, text: bytes) -> Grid:
    """The cells of UTF-8 text, one row for each line."""
    _refuse_other_content(name, text)
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = text.translate(None, b"\x00\x1a\x1f")
    ceilings.CELLS.check(text.count(b"\n"), field="file")
    if hint := re.match(rb'(?i)"?sep=([\t -~])"?[,;\t ]*(?=\n)', text):
        separator, text = hint[1].decode(), text[hint.end() :]
    else:
        sample = _sample(text)
        if all(re.fullmatch(r'"([^"]|"")*"', line) for line in sample):
            # A CSV file that a spreadsheet opened as one column, and saved again.
            text = re.sub(rb'(?m)^"|"$', b"", text).replace(b'""', b'"')
            sample = _sample(text)
        separator = _separator(sample)
        if separator == " ":
            text = _spaces_to_tabs(text, sample)
    mark = "\t" if separator == " " and not hint else separator
    ceilings.CELLS.check(text.count(mark.encode()), field="file")
    if b'"' in text and mark != '"':
        text = _simply_unquoted(text, mark) or b"".join(_unquoted_lines(text, mark))
        mark = _BETWEEN_CELLS
    return _split(name, text, mark, separator)


def _refuse_other_content(name: str, text: bytes) -> None:
    if not re.search(rb"[^\s\x00]", text):
        raise empty(name)
    for pattern, what in _NOT_TABLES:
        if re.match(pattern, text[:400]):
            raise InputError(f"{name} is {what}.", field="file")


def _sample(text: bytes) -> list[str]:
    lines = (line.decode().strip(" \n") for line in io.BytesIO(text))
    return list(islice((line for line in lines if line and line[0] not in "#`"), _SAMPLE_LINES))


def _separator(sample: list[str]) -> str:
    lines = [re.sub(r"([,;])\t+", r"\1", _WHOLE.sub("x", line)) for line in sample]
    lines = [line for line in lines if not _SENTENCE.search(line)] or lines
    # Titles and notes have fewer figures than the table has.
    rows = [line for line in lines if re.search(r"\d", line)] or lines
    rows_with = {mark: sum(mark in line for line in rows) for mark in _SEPARATORS}
    most = max(rows_with.values())
    if most < 0.4 * sum(" " in line for line in rows):
        return next((mark for mark in _SEPARATORS if _parts_a_header(sample, mark)), " ")
    return next(mark for mark in _SEPARATORS if rows_with[mark] >= 0.6 * most)


def _parts_a_header(sample: list[str], mark: str) -> bool:
    """A short table may be outnumbered by the lines of its notice, but its header shows it."""
    return any(
        mark in line and below.count(mark) >= line.count(mark)
        for line, below in pairwise(sample)
        if any(map(is_header_word, line.split(mark)[:20]))
    )


def _spaces_to_tabs(text: bytes, sample: list[str]) -> bytes:
    # In aligned columns a single space may be part of a name, such as "Adj Close".
    aligned = len({len(re.findall(" {2,}", line)) for line in sample}) == 1 and "  " in sample[0]
    gap = rb" {2,}" if aligned else rb" +"
    text = re.sub(rb"(?m)^ +", b"", text)
    whole = rb'("[^"\n]*"|(?<=\d) (?=\d\d?:\d\d))|'  # a date keeps its time
    return re.sub(whole + gap, lambda found: found[1] or b"\t", text)


def _simply_unquoted(text: bytes, separator: str) -> bytes | None:
    """All at once, if every quote opens or closes a cell on its own line."""
    codes = np.frombuffer(b"\n" + text + b"\n", np.uint8).copy()
    quotes = codes == ord('"')
    inside = np.logical_xor.accumulate(quotes)
    before_openings = codes[:-1][(quotes & inside)[1:]]
    opens_cells = np.isin(before_openings, list(f"\n {separator}".encode())).all()
    if not opens_cells or inside[codes == ord("\n")].any():
        return None
    codes[(codes == ord(separator)) & ~inside] = ord(_BETWEEN_CELLS)
    return codes[1:-1].tobytes().replace(b'"', b"")


def _unquoted_lines(text: bytes, separator: str) -> Iterator[bytes]:
    """Each line without its quoting. A quote that never closes affects its own line alone."""
    mark = re.escape(separator)
    opens = re.compile(rf'(^|{mark}) *"([^"]|"")*$')
    closes = re.compile(rf'([^"]|"")*" *({mark}|$)')
    stream = io.BytesIO(text)
    for raw in stream:
        line, joined = raw.decode().removesuffix("\n"), 0
        if line.count('"') % 2 and opens.search(line):
            resume = stream.tell()
            rest = [more.decode().removesuffix("\n") for more in islice(stream, _LINES_IN_A_CELL)]
            last = next((n for n, more in enumerate(rest) if more.count('"') % 2), None)
            if last is not None and closes.match(rest[last]):
                joined = last + 1
            stream.seek(resume)
            line = " ".join([line, *(m.decode().rstrip("\n") for m in islice(stream, joined))])
        # Empty lines stand in for the joined ones, so that later rows keep their numbers.
        yield (_BETWEEN_CELLS.join(_cells(line, separator)) + "\n" * (1 + joined)).encode()


def _cells(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        pass
    if line.count('"') % 2:
        return [cell.strip('" ') for cell in line.split(separator)]
    cells = [""]
    for number, part in enumerate(line.split('"')):
        first, *others = [part] if number % 2 else part.split(separator)
        cells[-1] += first
        cells += others
    return cells


def _split(name: str, text: bytes, mark: str, separator: str) -> Grid:
    # The leading line break makes the pool's first text the empty one.
    lines = pc.split_pattern(pa.array([b"\n" + text], pa.large_binary()), "\n").flatten()
    lengths = pc.count_substring(lines, mark).to_numpy()[1:] + 1
    width = int(lengths.max())
    check_size(len(lengths), width)
    pool = pc.split_pattern(lines, mark).flatten().view(pa.large_string())
    places = np.zeros((len(lengths), width), np.int32)
    places[np.arange(width) < lengths[:, None]] = np.arange(1, len(pool), dtype=np.int32)
    return Grid(name, pool, places, separator=separator)
