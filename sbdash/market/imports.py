"""Datasets made from the analyst's own files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sbdash.errors import InputError
from sbdash.market import files
from sbdash.market.dataset import Dataset, Moments
from sbdash.market.files.by_ticker.companies import require_sectors
from sbdash.market.files.wording import doubt, remark
from sbdash.messages import Message
from sbdash.model.moments import moments
from sbdash.wording import counted


def of_prices(name: str, reading: files.Reading) -> Dataset:
    """Return a dataset of the prices that were read."""
    return Dataset(
        name=name,
        prices=reading.prices,
        traded=reading.closes,
        sectors=reading.sectors,
        names=reading.names,
    )


def of_moments(name: str, sources: Sequence[files.Source], options: files.ReadOptions) -> Dataset:
    """Read and check μ and Σ, and return them as a dataset."""
    mu, cov = files.read_moments(sources, options)
    _, checked = moments(mu, cov)
    return Dataset(name=name, moments=Moments(mu, checked))


def labelled(dataset: Dataset, sectors: Mapping[str, str], names: Mapping[str, str]) -> Dataset:
    """Tickers that these do not list keep their sector and their name."""
    return replace(
        dataset,
        sectors={**dataset.sectors, **_of_tickers(dataset, sectors)},
        names={**dataset.names, **_of_tickers(dataset, names)},
    )


def _of_tickers(dataset: Dataset, labels: Mapping[str, str]) -> dict[str, str]:
    return {ticker: str(labels[ticker]) for ticker in dataset.tickers if ticker in labels}


def with_sectors(
    dataset: Dataset,
    source: files.Source,
    notes: list[Message],
    options: files.ReadOptions | None = None,
    *,
    names_will_do: bool = False,
) -> Dataset:
    """The dataset with a table's sectors and names."""
    companies = files.read_companies(source, options, dataset.tickers.tolist())
    if not names_will_do:
        require_sectors(companies, source)
    sectors, names = _of_tickers(dataset, companies.sectors), _of_tickers(dataset, companies.names)
    if not (sectors or names):
        raise InputError(f"{source.name} lists none of the dataset's tickers.", field="sectors")
    given = [
        f"the {what} of {len(own):,}"
        for what, own in (("sectors", sectors), ("names", names))
        if own
    ]
    assets = counted(len(dataset.tickers), "asset")
    notes.append(remark(f"{source.name} gave {' and '.join(given)} of {assets}."))
    notes += companies.notes
    return labelled(dataset, sectors, names)


def with_side_tables(
    dataset: Dataset,
    tables: Sequence[files.SideTable],
    notes: list[Message],
    pointed: Mapping[str, files.ReadOptions] | None = None,
) -> Dataset:
    """The dataset with the sectors and names of these tables. `pointed` goes by a file's name."""
    with_labels = (table for table in tables if table.kind in ("sectors", "benchmark"))
    # A table of sectors comes last, and so overrides those of a fund.
    for table in sorted(with_labels, key=lambda table: table.kind == "sectors"):
        options = (pointed or {}).get(table.source.name, files.ReadOptions(sheet=table.sheet))
        if table.kind != "sectors":
            options = replace(options, quantity_column=None)
        try:
            dataset = with_sectors(dataset, table.source, notes, options, names_will_do=True)
        except InputError as error:
            # The prices stand without it, and a table of weights need have no sectors.
            if table.kind == "sectors":
                notes.append(doubt(f"Left out {table.name}. {error}"))
    return dataset
