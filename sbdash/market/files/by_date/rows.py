"""Read a dated table into rows of date, ticker and figures."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.dated import CASH, DatedKind
from sbdash.market.files import weights
from sbdash.market.files.by_date.layout import FLAGS, Layout
from sbdash.market.files.by_ticker import views, words
from sbdash.market.files.by_ticker.entries import NOT_A_NUMBER
from sbdash.market.files.by_ticker.finding import spelled
from sbdash.market.files.cells.decimal_mark import settled_numbers
from sbdash.market.files.cells.kinds import Kind, kinds_of
from sbdash.market.files.cells.numbers import Form, read_numbers
from sbdash.market.files.cells.vocabulary import (
    TICKER_WORDS,
    all_labelled,
    best_labelled,
    key,
    ranked,
)
from sbdash.market.files.layout.names import looks_like_ticker
from sbdash.market.files.options import ChoiceError, ReadOptions, flags
from sbdash.market.files.pointing import pointed_column
from sbdash.market.files.tickers import parse_tickers
from sbdash.market.files.wording import doubt, listed, quoted, too_many_cells
from sbdash.market.tickers import Spelling, view_key
from sbdash.messages import Message
from sbdash.wording import counted

HEADINGS = weights.HEADINGS | views.HEADINGS | {"universe": [words.MEMBER_WORDS], "exposures": []}
_END_WORDS = ranked("end enddate to todate thru until removed dateremoved exitdate")
_CHANGE = re.compile(r"(?i)add(ed|ition)?|remov(e|ed|al)|delet(e|ed|ion)|drop(ped)?|in|out")


class RowReader:
    """Reads one table, and adds to `notes` whatever it leaves out."""

    def __init__(
        self,
        layout: Layout,
        kind: DatedKind,
        options: ReadOptions,
        known: list[str],
        notes: list[Message],
    ) -> None:
        self.kind, self.options, self.known, self.notes = kind, options, known, notes
        self.grid, self.header, self.spelling = layout.grid, layout.header, Spelling(known)
        days = layout.days(layout.date_column, options, notes)
        self._check_undated(layout, layout.rows[np.isnat(days)])
        self.layout, self.days = (
            replace(layout, rows=layout.rows[~np.isnat(days)]),
            days[~np.isnat(days)],
        )
        self.rows = self.layout.rows
        self.percent = self.are_sizes = False

    def frame(self) -> pd.DataFrame:
        """Return the rows in the form that a `DatedTable` takes."""
        frame = self._wide() if self.layout.ticker_column is None else self._long()
        if frame.empty:
            raise InputError(
                f"{self.grid.name} has dates but no figures. Add some.", field=self.kind
            )
        frame = self._once_each(frame)
        if self.kind == "benchmark" or self.kind == "target":
            return weights.whole_weights(
                frame,
                self.kind,
                self.grid.name,
                self.notes,
                percent=self.percent,
                are_sizes=self.are_sizes,
            )
        return frame

    def _check_undated(self, layout: Layout, rows: np.ndarray) -> None:
        """Notices and repeated headers are passed over. A row that has lost its date is not."""
        rows = rows[
            (kinds_of(self.grid, rows, np.arange(self.grid.width)) > Kind.MISSING).any(axis=1)
        ]
        ceilings.STATEMENT_ROWS.check(len(rows), field=self.kind)
        has_figures = (
            read_numbers(self.grid, rows, np.arange(self.grid.width)).forms >= Form.PLAIN
        ).any(axis=1)
        lost = []
        for row, line, figured in zip(
            rows.tolist(), self.grid.lines(rows), np.ravel(has_figures), strict=True
        ):
            label = "" if layout.ticker_column is None else line[layout.ticker_column]
            is_entry = (
                figured or looks_like_ticker(label) or re.match(r"\d", line[layout.date_column])
            )
            if is_entry and line != self.header and not any(map(words.TOTAL.fullmatch, line)):
                lost.append((self.grid.locate(row, layout.date_column), line[layout.date_column]))
        if lost and not self.options.bad_cells:
            where, text = lost[0]
            what = f"{quoted(text)}, which is not a date," if text else "no date"
            raise InputError(
                f"{self.grid.name} has {what} in {where}. Fix it, or leave such rows out, with "
                f"{flags('bad_cells')}.",
                field="bad_cells",
            )
        if lost:
            self.notes.append(doubt(f"Left out for having no date: {listed(w for w, _ in lost)}."))

    def _label(self, text: str) -> str:
        """A ticker in the dataset's spelling. Empty for a total."""
        if self.kind == "views":
            text = views.view_label(text, self.spelling) if re.search(r"\w", text) else ""
        label = text if " > " in text else spelled(text, self.spelling)
        if label != CASH and self.spelling.find(label):
            return label
        is_cash = words.CASH.fullmatch(label) or label in words.MAIN_CURRENCIES
        if self.kind in weights.HEADINGS and (is_cash or words.MONEY_FUND.fullmatch(label)):
            return CASH
        return "" if words.TOTAL.fullmatch(label) else label

    def _wide(self) -> pd.DataFrame:
        layout = self.layout
        columns = [
            c for c, name in enumerate(self.header) if c != layout.date_column and self._label(name)
        ]
        self._refuse_figures(
            [c for c in range(layout.date_column + 1, self.grid.width) if not self.header[c]]
        )
        if remarks := [] if self.kind == "universe" else layout.columns_of(Kind.TEXT):
            remarks = [c for c in remarks if not looks_like_ticker(self.header[c])]
            columns = [column for column in columns if column not in remarks]
        values = self._figures(columns, "")
        empty = [c for c, own in zip(columns, values.T, strict=True) if np.isnan(own).all()]
        if left := listed(self.header[column] for column in remarks + empty):
            self.notes.append(doubt(f"Left out for having no figures: {left}."))
        if self.kind == "universe":
            kept = values > 0
            kept[:, :1] |= ~kept.any(axis=1, keepdims=True)  # A date with no member is a date.
        else:
            kept = ~np.isnan(values)
            if self.kind in weights.HEADINGS:
                kept &= values != 0
            if (idle := ~kept.any(axis=1) & np.logical_or.accumulate(kept.any(axis=1))).any():
                dates = listed(self.days[idle].astype(str))
                self.notes.append(
                    doubt(f"These dates have no figures, so earlier ones hold: {dates}.")
                )
        rows, at = np.nonzero(kept)
        tickers = pd.array([self._label(self.header[column]) for column in columns], "str").take(at)
        name = "Score" if self.kind == "exposures" else "value"
        return pd.DataFrame({"date": self.days[rows], "ticker": tickers, name: values[rows, at]})

    def _long(self) -> pd.DataFrame:
        assert self.layout.ticker_column is not None
        texts, codes = self.grid.distinct(self.rows, self.layout.ticker_column)
        labels = pd.array([self._label(text) for text in texts], "str")
        frame = pd.DataFrame({"date": self.days, "ticker": labels.take(codes)})
        columns = self._value_columns()
        for name, column in columns.items():
            frame[name] = self._figures([column], self.header[column])[:, 0]
        if self.kind == "universe":
            return self._members(frame if columns else frame.assign(value=1.0), texts, codes)
        if (
            versus := best_labelled(self.header, words.VERSUS_WORDS)
        ) is not None and self.kind == "views":
            others, at = self.grid.distinct(self.rows, versus)
            frame["ticker"] = [
                view_key(ticker, self._label(others[n]) or None)
                for ticker, n in zip(frame["ticker"], at, strict=True)
            ]
        has_figure = frame[list(columns)].notna().any(axis=1).to_numpy()
        is_blank = np.array([not re.search(r"\w", text) for text in texts])[codes]
        self._note_left_out("no ticker", is_blank & has_figure)
        named = (frame["ticker"] != "").to_numpy()
        if self.kind in weights.HEADINGS:
            self._note_left_out("no weight", named & ~has_figure)
        return frame[named & has_figure]

    def _refuse_figures(self, unnamed: list[int]) -> None:
        """A figure under no heading may be half of one that has lost its quotes."""
        cells = read_numbers(self.grid, self.rows, unnamed).forms >= Form.PLAIN
        for n, at in np.argwhere(cells)[:1].tolist():
            raise too_many_cells(self.grid.name, self.grid.locate(self.rows[n], unnamed[at]))

    def _note_left_out(self, why: str, which: np.ndarray) -> None:
        if which.any():
            places = listed(self.grid.locate(row, 0) for row in self.rows[which][:1000])
            self.notes.append(
                doubt(f"Left out {counted(int(which.sum()), 'row')} with {why}: {places}.")
            )

    def _value_columns(self) -> dict[str, int]:
        """The columns of figures in a long table, under the names that they get."""
        grid, header, layout = self.grid, self.header, self.layout
        numeric = [c for c in layout.columns_of(Kind.NUMBER) if header[c] or c > layout.date_column]
        headed = [column for column in numeric if header[column]]
        if headed and grid.separator:
            self._refuse_figures([c for c in range(headed[-1], grid.width) if not any(header[c:])])
        numeric = [c for c in numeric if c not in all_labelled(header, TICKER_WORDS)]
        if self.options.quantity_column:
            numeric = named = [pointed_column(grid, header, "quantity_column", self.options)]
        else:
            named = [c for kind in HEADINGS[self.kind] for c in all_labelled(header, kind)]
            named.sort(key=lambda column: column not in numeric)
        if self.kind == "exposures" and numeric:
            scores = {header[column] or "Score": column for column in numeric}
            if len(scores) < len(numeric):
                raise InputError(
                    f"{grid.name} needs its own heading for each score.", field=self.kind
                )
            return scores
        plain = [
            c
            for c in range(grid.width)
            if key(header[c]) in ("value", "")
            and layout.kinds[:, c].max() > Kind.MISSING
            and c > layout.date_column
            and c != layout.ticker_column
        ]
        if self.kind == "universe":
            return dict(
                zip(
                    ["value"],
                    (named + plain + all_labelled(header, words.WEIGHT_WORDS)),
                    strict=False,
                )
            )
        is_other = numeric and key(header[numeric[0]]) in words.HEADER_WORDS - {"value"}
        if not named and (len(numeric) != 1 or is_other):
            choices = [header[column] or str(column + 1) for column in numeric or range(grid.width)]
            message = f"{grid.name} does not show which column has the {self.kind}."
            raise ChoiceError(message, "quantity_column", choices)
        column = (named or numeric)[0]
        # A plain Value, as pandas writes it, says nothing about the figures.
        self.are_sizes = (
            any(all_labelled([header[column]], kind) for kind in weights.SIZES)
            and key(header[column]) != "value"
        )
        return {"value": column}

    def _figures(self, columns: list[int], heading: str) -> np.ndarray:
        """Returns and scores as fractions, weights as written, and members as 1 or 0."""
        numbers = settled_numbers(self.grid, self.rows, columns, self.options.decimal)
        bad = np.isin(numbers.forms, (Form.WORD, Form.BROKEN))
        for n in np.flatnonzero(bad.any(axis=0)).tolist():
            texts, codes = self.grid.distinct(self.rows, columns[n])
            read = np.array([self._spelt_out(text) for text in texts])[codes]
            numbers.values[bad[:, n], n] = read[bad[:, n]]
        self._refuse(
            bad & np.isnan(numbers.values) & (not self.options.bad_cells), columns, NOT_A_NUMBER
        )
        if self.kind == "universe":
            return (numbers.values > 0).astype(float)
        if self.kind in views.HEADINGS:
            fractions, unsure = views.as_fractions(
                numbers, heading, self.grid, self.options, self.kind == "alphas"
            )
            self._refuse(unsure, columns, views.PERCENT_OR_FRACTION)
            return fractions
        if self.kind == "exposures":
            return numbers.as_fractions()
        self.percent = bool(numbers.percent.any())
        bare = (numbers.forms >= Form.PLAIN) & ~numbers.percent & (numbers.values != 0)
        self._refuse(
            bare & self.percent, columns, "Other weights have a % sign: write them all so."
        )
        return numbers.values

    def _spelt_out(self, text: str) -> float:
        """TRUE in a universe, and a weight such as <0.01%."""
        if self.kind == "universe":
            return FLAGS.get(text.casefold(), np.nan)
        bound = words.UPPER_BOUND.fullmatch(text) if self.kind in weights.HEADINGS else None
        return float(bound[1].replace(",", ".")) / 2 if bound else np.nan

    def _refuse(self, cells: np.ndarray, columns: list[int], remedy: str) -> None:
        if cells.any():
            n, at = np.argwhere(cells)[0]
            row, column = self.rows[n], columns[at]
            tickers = self.layout.ticker_column
            ticker = self.header[column] if tickers is None else self.grid.cell(row, tickers)
            raise InputError(
                f"{ticker or 'A row'} has {quoted(self.grid.cell(row, column))} on {self.days[n]} "
                f"({self.grid.name}, {self.grid.locate(row, column)}). {remedy}",
                field=self.kind,
            )

    def _members(self, frame: pd.DataFrame, texts: list[str], codes: np.ndarray) -> pd.DataFrame:
        """A row is a member on a date, a list of them, or a member from its date to an end."""
        for other in self.layout.columns_of(Kind.TEXT):
            own = self.grid.distinct(self.rows, other)[0]
            if all(map(_CHANGE.fullmatch, filter(None, own))) or (
                not self.header[other] and not {t.casefold() for t in own} <= {"", *FLAGS}
            ):
                raise InputError(
                    f"{self.grid.name} seems not to list each date's members. Give a row for each "
                    "date and member, or the columns ticker, start and end.",
                    field=self.kind,
                )
        if any(re.search("[,;|]", text) for text in texts):
            lists = [parse_tickers(text, self.known) for text in texts]
            frame = frame.assign(ticker=[lists[code] for code in codes]).explode("ticker").dropna()
        frame = frame[frame["ticker"] != ""]
        if (column := best_labelled(self.header, _END_WORDS)) is None:
            return frame
        ends = self.layout.days(column, self.options, [])
        filled = kinds_of(self.grid, self.rows, [column]) > Kind.MISSING
        self._refuse(
            filled & np.isnat(ends)[:, None], [column], "That is not a date: fix or empty the cell."
        )
        starts, after = self.days[frame.index], ends[frame.index] + 1
        dates = np.unique(np.r_[starts, after[~np.isnat(after)]])
        ceilings.CELLS.check(len(dates) * len(frame), field=self.kind)
        inside = (starts <= dates[:, None]) & ~(after <= dates[:, None])
        kept = inside | (~inside.any(axis=1, keepdims=True) & (np.arange(len(frame)) == 0))
        at, spells = np.nonzero(kept)
        tickers = frame["ticker"].to_numpy()[spells]
        return pd.DataFrame(
            {"date": dates[at], "ticker": tickers, "value": inside[at, spells] * 1.0}
        )

    def _once_each(self, frame: pd.DataFrame) -> pd.DataFrame:
        keys = ["date", "ticker"]
        if not frame.duplicated(keys).any():
            return frame
        if self.kind in weights.HEADINGS:
            cash = frame[frame["ticker"] == CASH].groupby(keys, as_index=False).sum()
            frame = pd.concat([frame[frame["ticker"] != CASH], cash], ignore_index=True)
        distinct = frame.drop_duplicates()
        if len(distinct) < len(frame) and self.kind != "universe":
            self.notes.append(
                doubt(f"Counted once {counted(len(frame) - len(distinct), 'row')} that came again.")
            )
        twice = distinct.duplicated(keys)
        if twice.any() and not self.options.duplicates:
            date, ticker = distinct.loc[twice.to_numpy(), keys].iloc[0]
            raise InputError(
                f"{ticker} has two different figures on {date:%Y-%m-%d} in {self.grid.name}. "
                "Remove "
                f"one, or say which to keep, with {flags('duplicates')}.",
                field="duplicates",
            )
        return frame.drop_duplicates(keys, keep=self.options.duplicates or "first")
