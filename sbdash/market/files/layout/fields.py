"""Tell headers that name fields (Open, Close) from those that name assets, and pick the price."""

import re
from collections.abc import Sequence

from sbdash.market.files.cells.vocabulary import (
    PRICE_FIELDS,
    Field,
    field_of,
    field_rank,
    is_only_a_field,
    key,
)
from sbdash.market.files.layout.names import as_ticker, looks_like_ticker
from sbdash.market.files.options import ChoiceError, ReadOptions
from sbdash.market.files.pointing import position_among
from sbdash.market.files.wording import quoted

_JOINTS = " ._-:|/,()[]'\""


def names_fields(labels: Sequence[str]) -> bool:
    """Whether these labels are fields. LOW, OPEN and NAV among tickers are not."""
    labels = list(dict.fromkeys(filter(None, labels)))
    fields = [label for label in labels if field_of(label)]
    prices = [label for label in fields if field_of(label) in PRICE_FIELDS]
    certain = [label for label in fields if is_only_a_field(label)]
    if len(labels) == 1:
        return bool(certain or (prices and len(labels[0]) > 1))
    if any(map(is_only_a_field, prices)):
        return len(fields) > 1 or len(labels) <= 30
    keys = set(map(key, fields))
    if (
        {"high", "low"} <= keys
        or {"bid", "ask"} <= keys
        or {"o", "h", "l", "c"} <= keys == set(map(key, labels))
    ):
        return 10 * len(fields) >= len(labels)
    return bool(certain) and 2 * len(fields) > len(labels)


def split_compound(labels: Sequence[str]) -> list[tuple[str, str]] | None:
    """`AAPL.Close` and `Close_AAPL` as (asset, field), if most labels are of that kind."""
    pairs = [_split(label) for label in labels]
    fields = [field for _, field in pairs if field]
    if len(fields) < 0.6 * sum(map(bool, labels)) or not any(map(is_only_a_field, fields)):
        return None
    assets = [asset for asset, field in pairs if field]
    bracketed = {
        asset for asset in assets if asset and any(f"({asset})" in text for text in labels)
    }
    if (
        len(fields) > 1
        and len(bracketed) == 1
        and set(assets) <= {"", *bracketed}
        and not looks_like_ticker(as_ticker(*bracketed))
    ):
        # In "Open (per oz), Close (per oz)", what the fields share is their unit.
        return [("", field or asset) for asset, field in pairs]
    if len(set(map(key, fields))) == 1 or len(set(assets)) == len(assets):
        return [(asset, field or fields[0]) for asset, field in pairs]
    # Beside full quotes, a column with no field is something derived, such as an average.
    return [(asset, field) if field else ("", asset) for asset, field in pairs]


def derived(labels: Sequence[str]) -> list[str]:
    """The labels such as "AAPL Volume" that stand beside a bare "AAPL"."""
    known = set(labels) - {""}
    pairs = ((label, *_split(label)) for label in labels if not label.isalnum())
    return [label for label, asset, field in pairs if is_only_a_field(field) and asset in known]


def _split(label: str) -> tuple[str, str]:
    if is_only_a_field(label):
        return "", label
    cuts = [gap.start() for gap in re.finditer(f"[{re.escape(_JOINTS)}]+", label[:200])]
    halves = [(label[:cut].strip(_JOINTS), label[cut:].strip(_JOINTS)) for cut in cuts]
    readings = [
        (f"{asset})" if asset.count("(") > asset.count(")") else asset, field)
        for left, right in halves
        for asset, field in ((left, right), (right, left))
        if asset and len(field) > 2 and field_of(field)
    ]
    # The longest field wins, so that "AAPL Adj Close" is not the Close of "AAPL Adj".
    return max(
        readings,
        key=lambda pair: (is_only_a_field(pair[1]), len(key(pair[1])), len(pair[0])),
        default=(label, ""),
    )


def choose_field(file: str, labels: Sequence[str], options: ReadOptions) -> tuple[int, int | None]:
    """The position of the best price among one asset's fields, and of its traded close."""
    if options.column is not None:
        if (position := position_among(labels, options.column.strip())) is not None:
            return position, None
        raise ChoiceError(f"{file} has no column {quoted(options.column)}.", "column", labels)
    offered = labels
    if not any(field_of(label) in PRICE_FIELDS for label in labels):
        labels = [re.sub(r"(?<=\S) ?[(\[].*", "", label) for label in labels]  # any unit
    by_rank = sorted(range(len(labels)), key=lambda position: field_rank(labels[position]))
    adjusted, close, returns = (
        next((position for position in by_rank if field_of(labels[position]) is field), None)
        for field in (*PRICE_FIELDS, Field.RETURN)
    )
    if returns is not None and options.as_returns:
        return returns, None
    if adjusted is not None:
        return adjusted, close
    if close is not None:
        return close, None
    if returns is not None and len(labels) == 1:
        return returns, None
    if len(labels) == 1 and not is_only_a_field(labels[0]):
        return 0, None
    raise ChoiceError(f"{file} has no column that is named as a closing price.", "column", offered)
