"""A table's sectors, read as `--sectors` reads them."""

from sbdash.market.files.by_ticker.companies import read_companies, require_sectors


def read_sectors(source, options=None):
    companies = read_companies(source, options)
    require_sectors(companies, source)
    return companies.sectors
