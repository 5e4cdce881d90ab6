"""Datasets made from the analyst's own files."""

from collections.abc import Sequence
from dataclasses import replace

from sbdash.errors import InputError
from sbdash.market import files
from sbdash.market.dataset import Dataset, Moments
from sbdash.model.checks import moments


def of_prices(name: str, reading: files.Reading) -> Dataset:
    return Dataset(
        name=name,
        prices=reading.prices,
        traded=reading.closes,
        sectors=reading.sectors,
        names=reading.names,
    )


def of_moments(name: str, sources: Sequence[files.Source], options: files.ReadOptions) -> Dataset:
    mu, cov = files.read_moments(sources, options)
    _, checked = moments(mu, cov)
    return Dataset(name=name, moments=Moments(mu, checked))


def with_sectors(dataset: Dataset, source: files.Source) -> Dataset:
    """The dataset with the sectors of a table. Tickers that it does not list keep theirs."""
    listed = files.read_sectors(source, known=dataset.tickers.tolist())
    sectors = {ticker: listed[ticker] for ticker in dataset.tickers if ticker in listed}
    if not sectors:
        raise InputError(f"{source.name} lists none of the dataset's tickers.", field="sectors")
    return replace(dataset, sectors={**dataset.sectors, **sectors})
