"""Whatever is done to a file's bytes, each reader gives a sound result or an InputError."""

import contextlib
import math
import os
import random
from functools import partial
from pathlib import Path
from typing import get_args

import pytest

from sbdash import InputError
from sbdash.market import files
from sbdash.market.dated import DatedKind, DatedTable
from sbdash.market.files.formats.frames import as_source
from sbdash.market.files.options import CHOICES, COLUMNS
from tests.market.files import test_accounts, test_dated_tables, test_lots
from tests.market.files.layouts.funds import FUNDS
from tests.market.files.layouts.statements import STATEMENTS

# Raise this for a longer search.
SEEDS = range(int(os.environ.get("SBDASH_FUZZ_SEEDS", "4")))
FILES_A_SEED = 60
ANSWERS = CHOICES | dict.fromkeys((*COLUMNS, "header_row"), ("1", "2", "3")) | {"ticker": ["KO"]}


def data_of(tables):
    return [table if isinstance(table, bytes) else as_source(table).data for table in tables]


STORED = data_of(sorted(Path(__file__).parent.glob("*/*-a.*")))
OF_ACCOUNTS = data_of(
    [*STATEMENTS.values(), *test_lots.LAYOUTS.values(), *test_accounts.LAYOUTS.values()]
)
OF_SETTINGS = data_of(
    [
        *FUNDS.values(),
        *test_dated_tables.LAYOUTS.values(),
        "ticker,start,end\nKO,2024-01-31,\nPG,2024-01-31,2024-02-28",
    ]
)
OF_A_BOOK = data_of(
    [
        "account,date,ticker,shares,gain\nAnn,2024-01-15,KO,-10,-55.5\nBob,2024-01-22,PG,3,",
        'account,max_weight,cash,date\n007,12.5%,"25,000.00",2024-01-15\nBob,,-,',
    ]
)


def check_holdings(read, source, options):
    held = read(source, options)
    for one in held.accounts.values() if isinstance(held, files.Book) else [held, *held.accounts]:
        if not isinstance(one, InputError):
            assert one.positions or one.cash is not None
            assert all(one.positions) and all(map(math.isfinite, one.positions.values()))
            for ticker in {lot.ticker for lot in one.lots}:
                shares = sum(lot.shares for lot in one.lots if lot.ticker == ticker)
                assert shares == pytest.approx(one.positions[ticker], abs=0.01)
            assert all(0 <= lot.cost < math.inf for lot in one.lots)


def check_table(kind, source, options):
    value = files.read_table(kind, source, options).value
    forms = [value.value_at(d) for d in value.dates] if isinstance(value, DatedTable) else [value]
    for form in forms:
        assert all(form)
        if kind in ("benchmark", "target"):
            assert sum(form.values()) == pytest.approx(1)


def read_prices(source, options):
    return files.read_files([source], options)


HOLDINGS = [
    partial(check_holdings, read)
    for read in (files.read_holdings, files.read_lots, files.read_book)
]
TABLES = [partial(check_table, kind) for kind in get_args(DatedKind)]
OTHERS = [files.read_trades, files.read_account_settings, read_prices]


def damaged(data, rng):
    """Cut, flipped or shuffled: by bytes, or by the lines and cells that keep a file readable."""
    start, end = sorted(rng.randrange(len(data) + 1) for _ in range(2))
    match rng.choice(["cut short", "cut", "flip", "bytes", b"\n", b","]):
        case "cut short":
            return data[:end]
        case "cut":
            return data[:start] + data[min(end, start + rng.choice([1, 8, 80])) :]
        case "flip":
            flipped = bytearray(data)
            for _ in range(rng.randint(1, 4)):
                flipped[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
            return bytes(flipped)
        case "bytes":
            part = data[start : start + 12]
            return data[:start] + bytes(rng.sample(part, len(part))) + data[start + 12 :]
        case joint:
            parts = data.split(joint)
            at = rng.randrange(len(parts))
            parts[at : at + 4] = rng.sample(parts[at : at + 4], len(parts[at : at + 4]))
            return joint.join(parts)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_a_result_or_a_clear_error(seed):
    rng = random.Random(seed)
    suited = [
        (STORED, HOLDINGS + OTHERS[2:] * 3),
        (OF_ACCOUNTS, HOLDINGS),
        (OF_SETTINGS, TABLES),
        (OF_A_BOOK, OTHERS[:2]),
    ]
    read = 0
    for _ in range(FILES_A_SEED):
        fixtures, checks = rng.choices(suited, [3, 3, 3, 1])[0]
        source = files.Source("f.csv", damaged(rng.choice(fixtures), rng))
        answers = {
            name: rng.choice(among) for name, among in ANSWERS.items() if rng.random() < 0.06
        }
        options = files.ReadOptions(**answers)
        for check in (rng.choice(checks), rng.choice(HOLDINGS + TABLES + OTHERS)):
            with contextlib.suppress(InputError):
                check(source, options)
                read += 1
    assert read > FILES_A_SEED / 4  # or the checks of what was read would seldom run
