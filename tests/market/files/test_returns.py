"""Tables of returns never pass for prices, and load once they are declared."""

import numpy as np
import pytest

from sbdash import InputError
from tests.support.price_files import days_of, random_prices, read

PRICES = random_prices(["AAA", "BBB"], 60)
RETURNS = PRICES.pct_change().dropna()
LIBRARY = """This file was created from a database.
Missing data are indicated by -99.99 or -999.

  Average Value Weighted Returns -- Monthly
,Food ,Steel
192607,   1.45, -99.99
192608,  -3.97,   3.00
192609,   1.14,  -4.00

  Average Equal Weighted Returns -- Monthly
,Food ,Steel
192607,   2.00, -99.99
192608,  -1.00,   5.00

  Average Value Weighted Returns -- Annual
,Food ,Steel
1927,  30.00,  10.00

Copyright 2024
"""


@pytest.mark.parametrize(
    ("values", "table"),
    [
        ("returns", RETURNS),
        ("percent-returns", RETURNS * 100),
        ("returns", RETURNS.map(lambda r: f"{100 * r:.12f}%")),
        ("log-returns", np.log1p(RETURNS)),
        ("gross-returns", RETURNS + 1),
        ("returns", RETURNS.stack().rename_axis(["date", "ticker"]).rename("ret")),
    ],
)
def test_returns_are_asked_about_and_then_compounded(values, table):
    with pytest.raises(InputError, match=r"looks like returns.*--values") as refusal:
        read(table.to_csv())
    assert refusal.value.field == "values"
    levels = read(table.to_csv(), values=values)
    assert levels.index.equals(PRICES.index)
    np.testing.assert_allclose(levels, 100 * PRICES / PRICES.iloc[0])


@pytest.mark.parametrize("scale", [1, 100])
def test_returns_that_are_all_positive_are_asked_about(scale):
    text = (RETURNS.abs() * scale).to_csv()
    with pytest.raises(InputError, match="looks like returns"):
        read(text)
    assert read(text, values="prices").shape == RETURNS.shape


@pytest.mark.parametrize("scale", [0.01, 1e-4, 1e-8])
def test_small_prices_are_prices(scale):
    np.testing.assert_allclose(read((PRICES * scale).to_csv()), PRICES * scale)


def test_a_library_file_gives_its_first_table():
    with pytest.raises(InputError, match="looks like returns"):
        read(LIBRARY)
    levels = read(LIBRARY, values="percent-returns")
    assert days_of(levels) == ["1926-06-30", "1926-07-31", "1926-08-31", "1926-09-30"]
    np.testing.assert_allclose(levels["Steel"], [np.nan, 100, 103, 98.88])


def test_percentages_declared_as_fractions_are_refused():
    with pytest.raises(InputError, match="use --values percent-returns"):
        read(LIBRARY, values="returns")
