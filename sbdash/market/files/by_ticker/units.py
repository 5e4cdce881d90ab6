"""Whether a statement's figures are shares, money or weights."""

import re
from typing import Literal

import numpy as np

from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.by_ticker.rows import Role, Row
from sbdash.market.files.cells.vocabulary import CURRENCY_SIGNS
from sbdash.market.files.wording import doubt, remark
from sbdash.messages import Message

Unit = Literal["shares", "weights", "amounts"]
COLUMNS: dict[Unit | None, list[dict[str, int]]] = {
    "shares": [words.SHARES_WORDS, words.AMOUNT_WORDS],
    "amounts": [words.VALUE_WORDS, words.AMOUNT_WORDS],
    "weights": [words.WEIGHT_WORDS],
    None: [words.SHARES_WORDS, words.AMOUNT_WORDS, words.VALUE_WORDS, words.WEIGHT_WORDS],
}


def _marks(entries: Entries, rows: list[Row]) -> dict[int, Unit | None]:
    """What each position's own cell shows itself to be, by a percent or a currency sign."""
    texts = entries.section.texts(entries.column)

    def mark(text: str) -> Unit | None:
        is_money = re.search(rf"[{CURRENCY_SIGNS}]|[A-Z]{{3}}", text)
        return "weights" if "%" in text else "amounts" if is_money else None

    marks = {text: mark(text) for text in set(texts)}
    return {row.n: marks[texts[row.n]] for row in rows if row.role is Role.POSITION}


def unit_of(entries: Entries, rows: list[Row], notes: list[Message]) -> Unit:
    """Work out whether the holdings are shares, weights or amounts."""
    if marked := next(iter(_marks(entries, rows).values()), None):
        return marked
    for unit in ("shares", "amounts", "weights"):
        if entries.is_headed(COLUMNS[unit][0]):
            return unit
    if entries.headed_percent:
        return "weights"
    figures = [row.quantity for row in rows if row.role in (Role.POSITION, Role.CASH)]
    priced = any(not np.isnan(row.price + row.value) for row in rows)
    if entries.heading and not priced and _follows_weights(entries, rows):
        return "amounts"
    if (entries.heading and not priced) or np.isclose(np.nansum(figures), 1, atol=0.011):
        notes.append(
            doubt(
                "The figures were taken as numbers of shares. If they are money or weights, head "
                "them “value” or “weight”, or say so, with --holdings-in amounts or weights."
            )
        )
    return "shares"


def _follows_weights(entries: Entries, rows: list[Row]) -> bool:
    """Money is in proportion to the weights beside it. Shares are not."""
    weights = entries.figures(entries.section.labelled(words.WEIGHT_WORDS)).values
    held = [row for row in rows if row.role is Role.POSITION and weights[row.n] > 0]
    ratios = [row.quantity / weights[row.n] for row in held]
    return len(ratios) > 1 and np.allclose(ratios, ratios[0], rtol=0.05)


def refuse_other_units(entries: Entries, rows: list[Row], unit: Unit) -> None:
    """Refuse a position that is written in another unit than the rest."""
    marks = _marks(entries, rows)
    percent = entries.figures(entries.column).percent.tolist()
    unheaded_percent = any(percent) and not entries.heading
    for row in rows:
        mark = "weights" if percent[row.n] else marks.get(row.n)
        # Beside percentages, a bare number could be anything.
        bare = not mark and unheaded_percent and row.quantity != 0
        if row.role in (Role.POSITION, Role.CASH) and (bare or mark not in (None, unit)):
            raise entries.error(row.n, f"The holdings are given as {unit}: write them all so.")


def weight_scale(entries: Entries, notes: list[Message]) -> float:
    """100 if the weights are in percent. A spreadsheet stores 8% as 0.08, under any header."""
    figures = entries.figures(entries.column)
    if figures.percent.any():
        return 100
    sizes = np.abs(figures.values[~np.isnan(figures.values)])
    fractions = sizes.max(initial=0) <= 1 and sizes.sum() <= 4
    if fractions and not (entries.headed_percent and entries.section.grid.typed is None):
        return 1
    if fractions and np.isclose(sizes.sum(), [1, 2], atol=0.02).any():
        return 1
    notes.append(remark("The weights are in percent."))
    return 100
