"""One account's own settings, from cells that hold what a flag would: text, a model or a file."""

import datetime
import os
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import pandas as pd

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.market.dated import DatedTable
from sbdash.market.files import ReadOptions, Source
from sbdash.market.files.by_ticker.models import split_models
from sbdash.market.files.formats.frames import as_source
from sbdash.market.files.source import is_table_name
from sbdash.messages import Message
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.field_types import Choice, is_blank
from sbdash.settings.table_files import TABLE_FILES, Imported
from sbdash.settings.typed_tables import typed_changes
from sbdash.wording import some

_FROM_HOLDINGS = ("holdings", "holdings_in", "tax_lots", "statement_prices", "statement_date")
OF_ONE_ACCOUNT = (*_FROM_HOLDINGS, "account", "cash", "recent_trades")
# One order file has one set of prices.
_ALWAYS_SHARED = ("dataset", "date", "book")


def refuse_foreign(columns: Collection[str]) -> None:
    """Refuse a column that is no setting, or one that an account cannot have for itself."""
    for name in columns:
        if name not in SETTINGS:
            cause = "is no setting. Rename or remove it"
        elif name in _ALWAYS_SHARED:
            cause = "is the same for all accounts. Remove it, and set it once"
        elif name in (*_FROM_HOLDINGS, "account"):
            cause = "comes from the table of holdings. Remove it"
        else:
            continue
        raise InputError(
            f"The accounts' own settings have “{name}”, which {cause}.", field="accounts"
        )


class Shelf:
    """The tables that a cell may name: the models, and then any file that the caller can open."""

    def __init__(self, open_file: Callable[[str], Source | None]) -> None:
        self._open_file = open_file
        self._models: dict[str, tuple[str, Any, ReadOptions]] = {}  # by the name in lower case
        self.used: set[str] = set()

    def add(self, content: Any, options: ReadOptions) -> None:
        """Add a table of models, or a dict of them by name."""
        models = content if isinstance(content, Mapping) else split_models(content, options)
        for name, table in models.items():
            if (key := str(name).casefold()) in self._models:
                raise InputError(f"Two models are called {name}. Rename one.", field="models")
            # A model that was cut from a table has its own plain layout.
            own = options if table is content else ReadOptions(decimal=options.decimal)
            self._models[key] = str(name), table, own

    @property
    def names(self) -> list[str]:
        """The models' names, as they were given."""
        return [name for name, *_ in self._models.values()]

    def unused(self) -> list[str]:
        """Return the models that no cell has named."""
        return [name for name in self.names if name.casefold() not in self.used]

    def model(self, text: str) -> tuple[Source, ReadOptions] | None:
        """Return the model of this name, which may be written as its file's."""
        for key in (text.casefold(), Source(text.replace("\\", "/"), b"").stem.casefold()):
            if key in self._models and (key == text.casefold() or is_table_name(text)):
                self.used.add(key)
                _, table, options = self._models[key]
                return as_source(table), options
        return None

    def table(self, text: str) -> tuple[Source, ReadOptions] | None:
        """Return the model of this name, or else the file, with the options to read it by."""
        if model := self.model(text):
            return model
        source = self._open_file(text)
        return None if source is None else (source, ReadOptions())


class OwnSettings:
    """Reads rows of settings. A text that many accounts have is read once."""

    def __init__(self, dataset: Dataset, date: datetime.date | None, shelf: Shelf) -> None:
        self._dataset, self._shelf = dataset, shelf
        self._known = dataset.tickers.tolist()
        dates = dataset.dates if date is None else dataset.dates[dataset.dates <= str(date)]
        self._close = dates[-1] if len(dates) else date
        self._cells: dict[tuple[str, str], Imported | InputError] = {}

    def read(self, row: Mapping[str, Any]) -> tuple[dict[str, Any], list[Message]]:
        """Return the changes to the shared settings, and what reading them had to say."""
        changes: dict[str, Any] = {}
        messages: list[Message] = []
        for heading, value in row.items():
            if is_blank(value) or (isinstance(value, float) and pd.isna(value)):
                continue
            name = "target" if "target" not in row and _is_portfolio(heading, value) else heading
            if isinstance(value, str | os.PathLike):
                read = self._cell(name, os.fspath(value).strip())
            elif name in TABLE_FILES and isinstance(value, pd.DataFrame):
                read = self._table(name, as_source(value), ReadOptions())
            else:
                read = Imported({name: value}, ())
            changes |= read.changes
            messages += [each for each in read.notes if each.is_warning]
        return changes, messages

    def _cell(self, name: str, text: str) -> Imported:
        if (name, text) not in self._cells:
            try:
                self._cells[name, text] = self._text(name, text)
            except InputError as error:
                self._cells[name, text] = InputError(f"Its own {name}: {error}", field=name)
        if isinstance(read := self._cells[name, text], InputError):
            raise read
        return read

    def _text(self, name: str, text: str) -> Imported:
        if name in TABLE_FILES and "=" not in text:
            if found := self._shelf.table(text):
                return self._table(name, *found)
            if text in self._dataset.tables:
                return Imported({name: text}, ())
            if is_table_name(text) or (name == "target" and not _has_weights(text)):
                models = [*self._shelf.names, *self._dataset.tables]
                remedy = f"Choose from {some(models, 12)}" if models else "Add it to the models"
                raise InputError(f"There is no model or file called {text}. {remedy}.")
            if name == "target":  # as it is pasted on a page: KO 60%, PG 40%
                rows = Source.from_text(re.sub(r"%[\s,;]+", "%\n", text), "the cell")
                return self._table(name, rows, ReadOptions())
        return Imported(typed_changes(name, text, self._dataset), ())

    def _table(self, name: str, source: Source, options: ReadOptions) -> Imported:
        read = TABLE_FILES[name].read(source, options, self._known)
        if not isinstance(table := read.changes.get(name), DatedTable):
            return read
        if self._close is None:
            raise InputError(f"{source.name} is dated, but this dataset has no dates.", field=name)
        return read._replace(changes={name: table.value_at(self._close)})


def _is_portfolio(heading: str, value: Any) -> bool:
    """The setting `model` is the estimator, but advisers head their model portfolios so too."""
    estimators = SETTINGS["model"].type
    assert isinstance(estimators, Choice)
    return heading == "model" and isinstance(value, str) and value not in estimators.options


def _has_weights(text: str) -> bool:
    return text.endswith("%") and " " in text
