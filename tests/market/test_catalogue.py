import errno
import json
import os
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sbdash import InputError
from sbdash.market import atomic, catalogue, samples, store
from sbdash.market.dataset import Request
from sbdash.market.dated import DatedTable
from sbdash.market.simulated import simulated_market

FORMAT_1 = Path(__file__).parent / "stored" / "saved-000000000001.sbdash"


@pytest.fixture
def saved():
    return catalogue.save(replace(simulated_market(4, 30), name="Mine"))


def saved_names():
    return [entry.name for entry in catalogue.entries() if entry.saved]


def in_another_process(code):
    prelude = "import os; from sbdash.market import catalogue, store\n"
    return subprocess.run([sys.executable, "-c", prelude + code], check=False).returncode


def test_prices_come_back_exactly_whatever_the_tickers_are_called():
    market = simulated_market(4, 30)
    prices = market.prices.set_axis(["Date", "NA", "0700", "=1+1"], axis=1).copy()
    prices.iloc[3, 1] = np.nan
    dataset = replace(market, prices=prices, traded=prices * 2, sectors={"NA": "<b>x"})
    loaded = catalogue.load(catalogue.save(replace(dataset, names={"NA": "Nano Labs"})).key)
    assert loaded.names == {"NA": "Nano Labs"}
    pd.testing.assert_frame_equal(loaded.prices, prices)
    assert loaded.fingerprint == dataset.fingerprint
    assert loaded.simulated


def test_moments_come_back_exactly():
    loaded = catalogue.load(catalogue.save(samples.asset_classes()).key)
    assert loaded.fingerprint == samples.asset_classes().fingerprint
    assert loaded.prices is None


def test_the_fingerprint_follows_the_data_and_not_the_name(saved):
    assert replace(saved, name="Other").fingerprint == saved.fingerprint
    assert replace(saved, prices=saved.prices * (1 + 1e-15)).fingerprint != saved.fingerprint
    assert replace(saved, sectors={}).fingerprint != saved.fingerprint


def test_rename_edit_and_delete(saved):
    catalogue.rename(saved.key, " ../Yours ")
    catalogue.update(saved.key, lambda now: replace(now, sectors={"SIM1": "Gold"}))
    assert saved_names() == ["../Yours"]
    assert catalogue.load(saved.key).sectors == {"SIM1": "Gold"}
    with pytest.raises(InputError, match="no name"):
        catalogue.rename(saved.key, " ")
    catalogue.delete(saved.key)
    assert saved_names() == []
    with pytest.raises(InputError, match="deleted"):
        catalogue.load(saved.key)


def test_samples_cannot_be_changed():
    with pytest.raises(InputError, match="Only saved"):
        catalogue.delete("stocks")


def test_a_key_never_names_a_path(saved, data_dir):
    for key in (f"../datasets/{saved.key}", str(data_dir / "datasets" / saved.key), ""):
        with pytest.raises(InputError, match="no dataset"):
            catalogue.load(key)


def test_another_process_is_seen_and_its_death_in_mid_write_harms_nothing(saved, data_dir):
    assert catalogue.load(saved.key) is catalogue.load(saved.key)
    died = in_another_process(
        f"catalogue.rename({saved.key!r}, 'Theirs')\n"
        "store._packed = lambda table: os._exit(9)\n"
        f"catalogue.rename({saved.key!r}, 'Half written')"
    )
    assert died == 9
    assert saved_names() == ["Theirs"]
    assert catalogue.load(saved.key).name == "Theirs"
    assert catalogue.load(saved.key).fingerprint == saved.fingerprint

    (draft,) = (data_dir / "datasets").glob(".*.draft")
    os.utime(draft, (0, 0))
    catalogue.rename(saved.key, "Mine")
    assert not draft.exists()


def test_readers_never_see_half_a_file(saved):
    def rename_and_read(number):
        catalogue.rename(saved.key, f"Name {number}")
        return catalogue.load(saved.key).fingerprint

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(rename_and_read, range(12))) == {saved.fingerprint}


def test_a_folder_that_cannot_be_written_is_explained(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SBDASH_DATA_DIR", str(tmp_path / "file"))
    with pytest.raises(InputError, match="Could not write"):
        catalogue.save(samples.asset_classes())


def test_a_dataset_that_cannot_be_deleted_is_explained_and_stays(saved, monkeypatch):
    def refuse(*_, **__):  # File modes do not stop root.
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "unlink", refuse)
    with pytest.raises(InputError, match=r"Could not delete.*Read-only file system"):
        catalogue.delete(saved.key)
    assert saved_names() == ["Mine"]


def test_damaged_and_newer_files_are_explained_and_hide_no_others(saved, data_dir):
    damaged, newer = store.new_key(), store.new_key()
    (data_dir / "datasets" / f"{damaged}.sbdash").write_bytes(FORMAT_1.read_bytes()[:500])
    with zipfile.ZipFile(data_dir / "datasets" / f"{newer}.sbdash", "w") as archive:
        archive.writestr("dataset.json", json.dumps({"format": store.FORMAT + 1}))
    assert saved_names() == ["Mine"]
    assert store.unreadable().keys() == {damaged, newer}
    for key, message in ((damaged, "damaged"), (newer, "Upgrade")):
        with pytest.raises(InputError, match=message):
            catalogue.load(key)


def test_a_registered_file_is_the_default_and_can_be_shared():
    dataset = catalogue.register(simulated_market(3, 20))
    assert catalogue.default_key() == catalogue.entries()[0].key == dataset.key
    catalogue.share_registered()
    catalogue._registered.clear()
    assert catalogue.load(dataset.key).fingerprint == dataset.fingerprint
    assert dataset.key not in [entry.key for entry in catalogue.entries()]


def test_format_1_still_opens(data_dir):
    """Never regenerate this file: users have others like it, and run files hold its fingerprint."""
    shutil.copytree(FORMAT_1.parent, data_dir / "datasets")
    dataset = catalogue.load(FORMAT_1.stem)
    assert saved_names() == ["Format 1", "Format 1, μ and Σ"]
    assert dataset.prices["A"].tolist() == [10, 11, 12.5]
    assert dataset.traded.loc["2021-03-03", "B.L"] == 8
    assert dataset.index.to_dict() == dict(zip(dataset.dates, [100, 101, 99], strict=True))
    assert (dataset.sectors, dataset.currency) == ({"A": "Energy"}, "USD")
    assert dataset.names == {}
    assert dataset.request == Request(("A", "B.L"), "2021-03-01", None, "^GSPC")
    assert dataset.fingerprint == "728d3bca1ac1f7fc"


def test_moments_of_format_1_still_open_and_outlast_a_rename(data_dir):
    shutil.copytree(FORMAT_1.parent, data_dir / "datasets")
    key = "saved-000000000002"
    for dataset in (catalogue.load(key), catalogue.load(catalogue.rename(key, "New").key)):
        assert dataset.moments.mu.to_dict() == {"NA": 0.08, "0700": 0.12}
        assert dataset.moments.cov.frame().to_numpy().tolist() == [[0.04, 0.01], [0.01, 0.09]]
        assert (dataset.sectors, dataset.fingerprint) == ({"NA": "Banks"}, "f252dd9917906d1b")


def test_format_2_still_opens(data_dir):
    shutil.copytree(FORMAT_1.parent / "format-2", data_dir / "datasets")
    dataset = catalogue.load("saved-000000000003")
    assert (dataset.names, dataset.prices["NA"].tolist()) == ({"NA": "Nano Labs"}, [5, 4, 0])
    assert dataset.fingerprint == "2e98d807222857e8"


def test_two_datasets_never_share_a_name(saved):
    assert [catalogue.save(replace(saved, name="mine")).name for _ in "ab"] == [
        "mine (2)",
        "mine (3)",
    ]
    with pytest.raises(InputError, match="Another dataset"):
        catalogue.rename(saved.key, "Mine (2)")
    assert catalogue.rename(saved.key, "MINE").name == "MINE"


def test_changes_that_overlap_all_stand(saved):
    def label(ticker):
        catalogue.update(saved.key, lambda now: replace(now, names={**now.names, ticker: "Ltd"}))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(label, saved.tickers))
    assert set(catalogue.load(saved.key).names) == set(saved.tickers)


def test_a_file_that_a_scanner_holds_is_waited_for_and_then_named(saved, monkeypatch):
    """On Windows, replacing a file that is open raises PermissionError."""
    refusals, plain_replace = [True, True], Path.replace

    def held(draft, path):
        if refusals and refusals.pop():
            raise PermissionError(errno.EACCES, "Access is denied")
        return plain_replace(draft, path)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(atomic, "_PAUSES_SECONDS", (0, 0, 0))
    catalogue.rename(saved.key, "Yours")
    refusals += [True] * 4
    with pytest.raises(InputError, match="another program has it open"):
        catalogue.rename(saved.key, "Theirs")
    assert saved_names() == ["Yours"]


def test_format_3_opens_and_its_tables_outlast_every_other_change(data_dir):
    shutil.copytree(FORMAT_1.parent / "format-3", data_dir / "datasets")
    key = "saved-000000000004"
    assert catalogue.load(key).fingerprint == "fa5614b82c41010f"
    catalogue.rename(key, "New")
    catalogue.update(key, lambda now: replace(now, sectors={}))
    tables = catalogue.load(key).tables
    assert [(name, table.kind) for name, table in tables.items()] == [
        ("../momentum", "alphas"),
        ("ESG", "exposures"),
    ]
    assert tables["../momentum"].value_at("2021-03-02") == {"A": 0.05, "NA": -0.01}
    assert tables["ESG"].value_at("2021-03-03") == {"E": {"A": 70}, "S": {}}


def test_the_fingerprint_follows_the_dated_tables(saved):
    def with_table(value=1.0, date="2021-03-01", ticker="A", kind="alphas"):
        frame = pd.DataFrame({"date": [date], "ticker": [ticker], "value": [value]})
        return replace(saved, tables={"signal": DatedTable(kind, frame)})

    changes = [{}, {"value": 2}, {"date": "2021-03-02"}, {"ticker": "B"}, {"kind": "views"}]
    assert len({saved.fingerprint, *(with_table(**c).fingerprint for c in changes)}) == 6
    assert catalogue.load(catalogue.save(with_table()).key).fingerprint == with_table().fingerprint


def test_a_backup_copy_beside_a_dataset_is_neither_listed_nor_called_damaged(saved, data_dir):
    (path,) = data_dir.rglob("*.sbdash")
    shutil.copy(path, path.with_stem(f"{path.stem} - Copy"))
    assert (saved_names(), store.unreadable()) == (["Mine"], {})


def test_a_disk_that_fills_up_during_a_change_leaves_the_dataset_whole(saved, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(atomic.os, "fsync", full)
    with pytest.raises(InputError, match=r"No space left.*SBDASH_DATA_DIR"):
        catalogue.rename(saved.key, "Other")
    assert saved_names() == ["Mine"]
    assert catalogue.load(saved.key).fingerprint == saved.fingerprint
