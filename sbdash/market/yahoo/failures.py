"""Why a symbol did not arrive, and what the analyst can do about it."""

import re
from collections.abc import Mapping
from enum import Enum

from sbdash.wording import some


class Failure(Enum):
    """Why a symbol did not arrive. Each value is a sentence with a place for the symbols."""

    UNKNOWN = "Yahoo does not know {}: misspelt, renamed or delisted."
    EMPTY = "Yahoo has no prices for {} in this span."
    NO_CURRENCY = "Left out {}, for which Yahoo gives no currency."
    NO_RATE = (
        "Left out {}, for which Yahoo has no exchange rate in this span. Try another base currency."
    )
    RATE_LIMITED = (
        "Yahoo's rate limit held back {}. Wait a few minutes and download again: it resumes."
    )
    OFFLINE = "Could not reach Yahoo for {}. Check the network and download again: it resumes."
    UNTRUSTED = (
        "Could not download {}, because the certificate that came for Yahoo is not trusted. A "
        "proxy or a virus scanner may be inspecting TLS: set REQUESTS_CA_BUNDLE to a PEM file "
        "with its root certificate, and start sbdash again."
    )
    UNAVAILABLE = (
        "Yahoo had a temporary fault for {}. Wait a few minutes and download again: it resumes."
    )
    BAD_REPLY = "Yahoo sent a reply that could not be read for {}. Download again later."

    @property
    def transient(self) -> bool:
        """Whether the same request may work later."""
        return self in (
            Failure.RATE_LIMITED,
            Failure.OFFLINE,
            Failure.UNTRUSTED,
            Failure.UNAVAILABLE,
            Failure.BAD_REPLY,
        )


_RESPELLINGS = (
    (r"^[A-Z]+:(.+)$", r"\1"),  # NASDAQ:AAPL
    (r"^\$(.+)$", r"\1"),
    (r"^(.+)\.(US|O|OQ|N)$", r"\1"),  # Stooq and Reuters
    (r"^(.+) U[SNWQ]( E[Qq]\w+)?$", r"\1"),  # Bloomberg
    (r"^([A-Z]+)[./ ]([A-CU])(\.[A-Z]+)?$", r"\1-\2\3"),  # a class of shares: BRK.B, BT.A.L
    # Funds write BRK-B as BRKB. That looks just like ABNB, so the companies have to be listed.
    (r"^(BRK|BF|LEN|MOG|GEF|CWEN|UHAL|LGF|MKC)([ABV])$", r"\1-\2"),
)


def suggestion(symbol: str) -> str | None:
    """Yahoo's spelling of a symbol that is written in another vendor's way."""
    respelt = symbol
    for pattern, spelling in _RESPELLINGS:
        respelt = re.sub(pattern, spelling, respelt)
    return respelt if respelt != symbol else None


def explain(failures: Mapping[str, Failure]) -> list[str]:
    """One message for each kind of failure, naming its symbols."""
    messages = []
    for kind in Failure:
        symbols = [symbol for symbol, failure in failures.items() if failure is kind]
        if not symbols:
            continue
        # The analyst has to mend a lasting failure symbol by symbol, so needs them all.
        message = kind.value.format(some(symbols, 20 if kind.transient else 200))
        hints = [f"{better} for {s}" for s in symbols if (better := suggestion(s))]
        if hints and not kind.transient:
            message += f" Try {some(hints, 20)}."
        messages.append(message)
    return messages
