import pytest

from sbdash.cli import main
from sbdash.market import samples


@pytest.fixture
def sbdash(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder, beside a small prices.csv."""
    monkeypatch.chdir(tmp_path)
    samples.stocks().prices.loc["2019":"2021-06", :"JPM"].to_csv("prices.csv")

    def run(line, *more, code=0):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *more])
        printed = capsys.readouterr()
        assert stop.value.code == code, printed.err
        return printed

    return run
