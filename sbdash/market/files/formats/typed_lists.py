"""Lists typed by hand, in which each line has its own way to part a name from its entry."""

import re

_NAME_AND_NUMBER = re.compile(
    r"([^\t,;|\"]+?)([\s,;:=]+)([-+−$€£]{0,2}[\d.,']+ ?[%€]?)(?: ?shares?)?"
)
_NAME_AND_WORDS = re.compile(r"([^\s,;|\"]+?)(:?\s+)([^\W\d][^\t;|\"]*)")
_LONGEST_LINE = 200


def with_tabs(text: bytes) -> bytes:
    """`AAPL 10` and `Cash: $1,500` as two cells each. A regular table comes back unchanged."""
    lines = [line.strip() for line in text.decode().splitlines()]
    if any(len(line) > _LONGEST_LINE for line in lines):
        return text
    if min((line.count(",") for line in lines if line), default=0) > 2:
        return text
    pairs = [_NAME_AND_NUMBER.fullmatch(line) or _NAME_AND_WORDS.fullmatch(line) for line in lines]
    if any(line and not pair for line, pair in zip(lines, pairs, strict=True)):
        return text
    joints = {pair[2].strip(" ") for pair in pairs if pair}
    if joints in ({","}, {";"}, {"\t"}):
        return text
    return "\n".join(f"{pair[1]}\t{pair[3]}" if pair else "" for pair in pairs).encode()
