"""Settings as the query string of a link: `v=2&tickers=AAPL,KO&gamma=5&holdings=KO:40`.

Defaults are left out. A list too long to read is deflated, and marked with a leading `!`.
"""

import base64
import zlib
from typing import Any
from urllib.parse import quote, unquote_plus

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.settings.formats import FORMAT, migrated
from sbdash.settings.schema import Settings, implied_defaults, title

_LISTS = ("tickers", "must_hold")
_TABLES = ("asset_limits", "sector_limits", "holdings", "views")
_LONGEST_READABLE = 400
_PACKED = "!"  # `quote` escapes it, so no plain list starts with one


def to_query(settings: Settings) -> str:
    """The query string, without its question mark."""
    defaults = {
        **Settings().as_json(),
        **implied_defaults({"model": settings.model}),
        "gamma": Settings(sizing=settings.sizing).gamma,
    }
    parts = [f"v={FORMAT}"]
    for name, value in settings.as_json().items():
        if value != defaults[name]:
            parts.append(f"{name}={_pack(_written(value))}")
    return "&".join(parts)


def from_query(query: str) -> Settings:
    """Read a query string. Names that are not settings, such as a mailer's tags, are ignored."""
    ceilings.SETTINGS_BYTES.check(len(query))
    texts = dict(part.partition("=")[::2] for part in query.removeprefix("?").split("&"))
    values = {name: _read(name, texts[name]) for name in Settings.model_fields if name in texts}
    return Settings(**migrated(values, texts.get("v", FORMAT), "link"))


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return ",".join(f"{_atom(label)}:{_atom(entry)}" for label, entry in value.items())
    if isinstance(value, list):
        return ",".join(map(_atom, value))
    return _atom(value)


def _atom(value: Any) -> str:
    if isinstance(value, list):
        return ":".join(map(_atom, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        value = repr(value).removesuffix(".0")
    return "" if value is None else quote(str(value), safe="")


def _read(name: str, text: str) -> Any:
    text = _unpack(name, text)
    items = [item for item in text.split(",") if item]
    if name in _LISTS:
        return [unquote_plus(item) for item in items]
    if name in _TABLES:
        entries = (item.partition(":") for item in items)
        # An entry with no value is kept as it is, so that its error names it.
        return {unquote_plus(label): unquote_plus(entry) for label, _, entry in entries}
    return unquote_plus(text)


def _pack(text: str) -> str:
    if len(text) <= _LONGEST_READABLE:
        return text
    return _PACKED + base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


def _unpack(name: str, text: str) -> str:
    if not text.startswith(_PACKED):
        return text
    inflater = zlib.decompressobj()
    try:
        packed = base64.urlsafe_b64decode(text[1:] + "==")
        text = inflater.decompress(packed, ceilings.SETTINGS_BYTES.most + 1).decode()
    except (ValueError, zlib.error):
        text = ""
    ceilings.SETTINGS_BYTES.check(len(text), field=name)
    if not (text and inflater.eof):
        raise InputError(
            f"The link is cut short or damaged at “{title(name)}”. Copy the whole link again.",
            field=name,
        )
    return text
