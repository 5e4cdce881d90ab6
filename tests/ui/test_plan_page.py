import pytest

from sbdash.market import samples
from sbdash.reporting.plan import plan_study
from sbdash.settings.schema import Settings
from sbdash.ui.pages.plan import PAGE


@pytest.mark.parametrize("deposit", [0, 3_000, -500])
def test_the_cash_table_adds_up_from_the_cash_that_was_stated(deposit):
    settings = Settings(tickers=["KO", "PG"], periods=2, cash=20_000, deposit=deposit)
    (table,) = (part for part in PAGE.parts if part.id == "plan-cash")
    columns, (first, _) = table.content(plan_study(samples.stocks(), settings))
    shown = {column.title: first[column.name] for column in columns}
    assert (shown["Cash before"], shown.get("Deposit", 0)) == (20_000, deposit)
    spent = shown["Bought"] + shown["Costs"] - shown["Sold"]
    assert shown["Cash left"] == pytest.approx(20_000 + deposit - spent)
