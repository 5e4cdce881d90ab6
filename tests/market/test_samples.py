import itertools

import numpy as np
import pytest

from sbdash.estimates import estimate_dataset
from sbdash.market import catalogue, samples
from sbdash.market.dataset import Entry
from sbdash.market.simulated import simulated_market


@pytest.mark.parametrize("entry", samples.LOADERS, ids=lambda entry: entry.key)
def test_each_sample_is_as_listed(entry):
    dataset = catalogue.load(entry.key)
    assert Entry.of(dataset) == entry
    assert set(dataset.sectors) == set(dataset.tickers)


def test_the_asset_classes_give_the_papers_optimum():
    estimates = estimate_dataset(samples.asset_classes())
    mu, cov = estimates.mu.to_numpy(), estimates.cov.matrix
    subsets = map(np.array, itertools.product((0, 1), repeat=7))
    assert max(w @ mu - w @ cov @ w / 2 for w in subsets) == pytest.approx(0.130978, abs=1e-6)
    assert (cov == cov.T).all()


def test_the_simulated_market_follows_its_seed():
    first, again, other = (simulated_market(8, 50, seed).fingerprint for seed in (1, 1, 2))
    assert first == again != other


def test_the_simulated_market_behaves_like_stocks():
    market = simulated_market(80)
    returns = market.prices.pct_change().iloc[1:]
    correlation = np.corrcoef(returns.T)
    sectors = np.array(list(market.sectors.values()))
    same = sectors[:, None] == sectors
    across, within = correlation[~same].mean(), correlation[same & (correlation < 0.999)].mean()
    assert 0.2 < across < within - 0.1
    assert 0.2 < returns.std().median() * 252**0.5 < 0.35
    assert returns.kurt().median() > 3
    assert market.simulated
