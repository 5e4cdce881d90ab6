"""From text in any common encoding to UTF-8."""

import codecs
import re

from sbdash.errors import InputError
from sbdash.market.files.cells.vocabulary import is_header_word, key
from sbdash.market.files.source import Source
from sbdash.market.files.wording import quoted, remark
from sbdash.messages import Message

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gb18030", "cp950", "cp949")
_RARER_CODE_PAGES = ("cp1253", "cp1255", "cp1256", "cp874")
_SAMPLE = 200_000
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")


def to_utf8(source: Source, encoding: str | None, notes: list[Message]) -> bytes:
    """Return a file's text as UTF-8. Without an `encoding`, it is worked out."""
    data = source.data.removeprefix(codecs.BOM_UTF8)
    encoding = encoding or _wide_encoding(data)
    if encoding:
        return _recoded(source.name, data, encoding)
    if data.isascii():
        return data
    text = data.decode(errors="surrogateescape")
    stray = sum(map(len, _STRAY_BYTES.findall(text)))
    if not stray:
        return data
    if len(data) - len(text) >= stray:
        # Mostly UTF-8, with a few letters pasted in from an older program.
        return _STRAY_BYTES.sub(_as_western, text).encode()
    encoding = _code_page(data)
    notes.append(
        remark(
            f"{source.name} was read in the encoding {encoding}. If names look wrong, set "
            "--encoding."
        )
    )
    return data.decode(encoding, errors="replace").encode()


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _recoded(name: str, data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode()
    except UnicodeError:
        cause = f"{name} is not valid {encoding} text."
    except (LookupError, ValueError):
        cause = f"The encoding {quoted(encoding)} is not known."
    raise InputError(
        f"{cause} Save the file as UTF-8, or name its encoding, as in --encoding cp1252.",
        field="encoding",
    )


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside each digit.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """Digits say nothing of the encoding, so judge by the few words."""
    words = dict.fromkeys(re.findall(rb"[^,;\t\r\n\"]+", data[:_SAMPLE]))
    sample = b"\n".join(word for word in words if not word.isascii())

    def header_words(encoding: str) -> int:
        # In the wrong encoding, a word may decay to one letter, such as the C that heads closes.
        texts = sample.decode(encoding, errors="replace").split("\n")[:200]
        return sum(is_header_word(t) and "\ufffd" not in t and len(key(t)) > 1 for t in texts)

    best = max(_CODE_PAGES, key=header_words)
    # Western text has accents and currency signs singly; other scripts have long runs of them.
    if header_words(best) or not re.search(rb"[\x80-\xff]{3}|([\x80-\x9f].[\x80-\x9f])", sample):
        return best

    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=[*_CODE_PAGES, *_RARER_CODE_PAGES]).best()
    return match.encoding if match else best
