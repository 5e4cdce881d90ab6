"""Which account each row of a statement belongs to."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from sbdash.errors import InputError
from sbdash.market.files.by_ticker import words
from sbdash.market.files.by_ticker.entries import Entries
from sbdash.market.files.by_ticker.sections import Section
from sbdash.market.files.by_ticker.titles import account_in, account_title, sub_headings
from sbdash.market.files.cells.kinds import Kind
from sbdash.market.files.cells.vocabulary import all_labelled, key
from sbdash.market.files.options import ChoiceError
from sbdash.market.files.wording import listed, quoted
from sbdash.messages import Message, Offer, warning

EVERY = "All accounts"
"""The account of a row that sums up the others."""
_UNNAMED = "Unnamed"
_OF_EVERY = re.compile(r"(?i)all([ -]accounts)?|(grand |overall )?totals?|combined|consolidated")
_MOST_OFFERS = 4


def accounts_of_rows(section: Section, taken: Collection[int | None] = ()) -> list[str]:
    """From a column, or else from sub-headings. An empty cell goes on from the one above."""
    columns = [
        column
        for column in all_labelled(section.header, words.ACCOUNT_WORDS)
        # A column headed Portfolio may hold weights, and not the names of accounts.
        if column not in taken
        and not any(re.fullmatch(r"-?\d*[.,]\d+|.*%", t) for t in set(section.texts(column)))
    ]
    columns.sort(key=lambda column: -len(set(section.texts(column)) - {""}))
    names = list(section.texts(next(iter(columns), None)))
    headings = sub_headings(section)
    if len(columns) > 1 and all(key(section.header[c]).startswith("acc") for c in columns[:2]):
        both = zip(*map(section.texts, sorted(columns[:2])), strict=True)
        names = [" ".join(dict.fromkeys(filter(None, pair))) for pair in both]
    for n, title in headings.items():
        names[n] = account_in(title) or (names[n] if len(title.split()) < 5 else "")
    spelled, current = {"": ""}, ""
    for n, name in enumerate(names):
        if name not in spelled:
            # A subtotal such as "IRA Total" belongs to the rows above it.
            is_subtotal = bool(current) and current in name and words.TOTAL.fullmatch(name)
            spelled[name] = EVERY if _OF_EVERY.fullmatch(name) else "" if is_subtotal else name
        names[n] = current = spelled[name] or current
    return names


def with_titled_accounts(tables: list[Entries]) -> list[Entries]:
    """The tables, in which each row that has no account yet takes that of its table's title."""
    titles = [title for _, title in _titles(tables)]
    named, current = [], ""
    for entries, title in zip(tables, titles, strict=True):
        current = EVERY if _OF_EVERY.fullmatch(title) else title or current
        named.append(replace(entries, accounts=[name or current for name in entries.accounts]))
    names = set().union(*(entries.accounts for entries in named))
    if len(names - {EVERY}) > 1 and "" in names:
        return [replace(entries, accounts=_with_unnamed(entries)) for entries in named]
    return named


def _with_unnamed(entries: Entries) -> list[str]:
    has_figure = (entries.section.kinds == Kind.NUMBER).any(axis=1).tolist()
    pairs = zip(entries.accounts, has_figure, strict=True)
    return [name or (_UNNAMED if is_held else EVERY) for name, is_held in pairs]


def _titles(tables: list[Entries]) -> list[tuple[int, str]]:
    alike = len(tables) > 1 and all(
        entries.section.header == tables[0].section.header and entries.ticker_column is not None
        for entries in tables
    )
    return [account_title(entries.section, any_title=alike) for entries in tables]


def names_of(tables: Iterable[Entries]) -> list[str]:
    """Return the accounts that the tables name, in order, or one empty name if they name none."""
    names = dict.fromkeys(name for entries in tables for name in entries.accounts)
    return [name for name in names if name != EVERY] or [""]


def tables_by_account(tables: Iterable[Entries]) -> dict[str, list[tuple[Entries, list[int]]]]:
    """For each account, the tables that it has rows in, and the positions of those."""
    found: dict[str, list[tuple[Entries, list[int]]]] = {}
    for entries in tables:
        positions: dict[str, list[int]] = {}
        for n, name in enumerate(entries.accounts):
            positions.setdefault(name, []).append(n)
        for name, own in positions.items():
            found.setdefault(name, []).append((entries, own))
    return found


def sections_by_account(tables: list[Entries], others: list[Section]) -> dict[str, list[Section]]:
    """The summaries and reports, by their own column of accounts or by the title above them.

    Those that belong to no one account are under the empty name.
    """
    names, found = names_of(tables), dict[str, list[Section]]()
    titles = [
        (entries.section.grid, row, entries.accounts[0])
        for entries, (row, title) in zip(tables, _titles(tables), strict=True)
        if title
    ]
    for section in others:
        if section.labelled(words.ACCOUNT_WORDS) is not None:
            texts = accounts_of_rows(section)
            matches = {text: _matching(names, text) for text in set(texts)}
            owners = np.array(
                [matches[t][0] if len(matches[t]) == 1 else "" for t in texts], object
            )
        else:
            owners = np.full(len(section.rows), "", object)
            for grid, row, name in titles:
                owners[(section.rows >= row) & (grid is section.grid)] = name
        for name in dict.fromkeys(owners.tolist()):
            found.setdefault(name, []).append(section.only(owners == name))
    return found


def find_account(names: Collection[str], typed: str) -> str:
    """The one account that has this name, in any letter case, or has it as a part of its name."""
    if len(found := _matching(names, typed)) == 1:
        return found[0]
    if not any(names):
        raise InputError(
            f"The file names no account, so {quoted(typed)} cannot be picked. Leave out the "
            "account.",
            field="account",
        )
    cause = "Several accounts match" if found else "The file has no account"
    raise ChoiceError(f"{cause} {quoted(typed)}.", "account", found or names)


def _matching(names: Collection[str], typed: str) -> list[str]:
    typed = " ".join(typed.split())
    if typed in names:
        return [typed]
    part = re.compile(rf"(?i)(?<![^\W_xX]){re.escape(typed)}(?![^\W_])")
    exact = [name for name in names if name.casefold() == typed.casefold()]
    return exact or [name for name in names if typed and part.search(name)]


def added_together(names: list[str]) -> Message:
    """The warning that these accounts were read as one."""
    return warning(
        "several-accounts",
        f"Added up {len(names):,} accounts: {listed(map(quoted, names), 12, whole=True)}. An order "
        "may then sell what another account holds. Pick one, with --account NAME.",
        *(Offer(f"Use only {name}", {"account": name}) for name in names[:_MOST_OFFERS]),
    )
