import os

import pytest

from sbdash import InputError
from sbdash.market import catalogue, previews
from sbdash.market.dataset import Dataset
from sbdash.market.files import Source
from tests.support.price_files import CLEAN

DATASET = Dataset(name="Mine", prices=CLEAN)


def files_in(folder):
    return [path for path in folder.rglob("[!.]*") if path.is_file()]


def test_held_files_come_back_under_their_own_names(data_dir):
    sources = [Source("../é.csv", b"1"), Source("../é.csv", b"2")]
    key = previews.hold_files(sources)
    assert previews.held_files(key) == sources
    previews.drop_files(key)
    assert files_in(data_dir) == []


@pytest.mark.parametrize("key", ["0" * 32, "../datasets/x"])
def test_an_unknown_key_asks_for_the_file_again(key):
    with pytest.raises(InputError, match="Choose the file again"):
        previews.held_files(key)


def test_a_preview_is_listed_only_once_it_is_saved(data_dir):
    listed = catalogue.entries()
    key = previews.hold(DATASET).key
    with pytest.raises(InputError, match="no name"):
        previews.save(catalogue.load(key), " ")
    assert catalogue.entries() == listed
    saved = previews.save(catalogue.load(key), "Kept")
    assert catalogue.load(saved.key).prices.equals(CLEAN)
    assert len(files_in(data_dir)) == 1


def test_old_previews_are_swept_and_old_datasets_are_not(data_dir):
    kept, old = catalogue.save(DATASET), previews.hold(DATASET)
    for path in files_in(data_dir):
        os.utime(path, (0, 0))
    previews.hold(DATASET)
    previews.drop(kept.key)
    assert catalogue.load(kept.key).name == "Mine"
    with pytest.raises(InputError, match=old.key):
        catalogue.load(old.key)
