"""The columns that give a lot's date and its cost."""

import re

from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.sections import Section
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.stamps import parse_stamp
from sbdash.market.files.cells.vocabulary import all_labelled, key
from sbdash.market.files.options import ReadOptions
from sbdash.market.files.pointing import pointed_column

# These match a heading's key.
PER_SHARE = re.compile(
    r".*(cost|basis|paid).*(share|unit|sh|price)|.*(unit|share|avg|average).*(cost|basis)|"
    r".*(purchased?|buy(ing)?|bought|acquisition|acq|open(ing)?|entry|trade|average|avg)price.*|"
    r"pricepaid.*|(einstands|kauf)(kurs|preis)|pru|prixderevient|gav|.*取得単価|平均取得価額"
)
TOTAL_COST = re.compile(
    r".*(cost|basis).*|bookvalue|.*invested.*|purchase(value|amount)|(amount|total)?paid|"
    r"(einstands|kauf)wert|取得金額|取得価額"
)
EITHER_COST = re.compile(r"cost|paid|取得価額")
GAIN = re.compile(r"(?!.*(pct|percent|day|term|disallowed)).*(gain|profit|gl|pl|pnl|損益).*")
_NO_COST = re.compile(r"pct|percent|gain|loss|method|source|type|date|factor|transaction|yield")
_SECOND_BEST = re.compile(r"orig|local|unadj")  # A wash sale adjusts the cost that counts.


def acquired_column(section: Section, options: ReadOptions) -> int | None:
    """The dates of purchase. A bare Date may be that, beside a cost."""
    if options.date_column and section.header:
        return pointed_column(section.grid, section.header, "date_column", options)
    keys, dated = [key(heading) for heading in section.header], section.columns_of(Kind.DATE)
    for column in all_labelled(section.header, words.ACQUIRED_WORDS):
        # The heading is not enough: Open may stand over prices, and Purchased over a quantity.
        if column in dated or re.search("date|datum|acquired|日", keys[column]):
            return column
    if "date" not in keys or not (
        options.cost_column or cost_columns(section, TOTAL_COST) + cost_columns(section, PER_SHARE)
    ):
        return None
    column, whole = keys.index("date"), section.whole or section

    def are_spread() -> bool:
        """Prices are of one day or a few. Purchases seldom share theirs."""
        return len(set(filter(parse_stamp, set(whole.texts(column))))) > min(
            max(len(whole.rows) / 2, 1), 60
        )

    return column if not is_quoted(section) or whole.once("spread", are_spread) else None


def is_quoted(section: Section) -> bool:
    """Whether the table has a column of market values or of prices."""
    return section.value_column is not None or section.labelled(words.PRICE_WORDS) is not None


def cost_columns(section: Section, pattern: re.Pattern[str]) -> list[int]:
    """The columns of numbers that are this kind of cost, the best first."""
    keys, whole = dict(enumerate(map(key, section.header))), section.whole or section
    columns = [
        column
        for column in whole.once("numeric", lambda: whole.columns_of(Kind.NUMBER))
        if pattern.fullmatch(keys.get(column, ""))
        and not _NO_COST.search(keys[column])
        and (pattern is PER_SHARE or not PER_SHARE.fullmatch(keys[column]))
    ]
    return sorted(columns, key=lambda c: (bool(_SECOND_BEST.search(keys[c])), "adj" not in keys[c]))
