"""The commands. Each imports its work when it runs, so that `--help` answers at once."""

import copy
import sys
from typing import Annotated, Any

import typer

from sbdash import __version__
from sbdash.cli import flags
from sbdash.cli.flags import Flag, with_flags
from sbdash.errors import InputError
from sbdash.settings.declarations import SETTINGS

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_SERVED: flags.Panel = ("Data to offer first", [flags.PRICES, flags.SECTORS])

_OF_PRICES_ONLY = ("duplicates", "values", "column")
_READING_HOLDINGS: flags.Panel = (
    flags.READING[0],
    [flag for flag in flags.READING[1] if flag.name not in _OF_PRICES_ONLY],
)
_BOOK = [
    Flag("holdings", "FILE", "Every account's positions and cash, perhaps by lot."),
    Flag("holdings_in", "UNIT", "shares, weights or amounts. Default: the file's own."),
    Flag("accounts", "FILE", "A row for each account that has its own settings, by their names."),
    Flag("models", "FILE", "Models that an account's target names. Repeat for more.", repeats=True),
    Flag("recent_trades", "FILE", "The accounts' recent trades, for the wash-sale rule."),
]
_BOOK_OUTPUT = [
    Flag("summary", "FILE", "Write a row for each account as CSV."),
    Flag("lots_sold", "FILE", "Write the lots that the orders sell as CSV."),
]


def _batch_flags() -> list[flags.Panel]:
    """A study's flags, less those that describe one account."""

    def is_shared(flag: Flag) -> bool:
        setting = SETTINGS.get(flag.name)
        return setting is None or setting.condition.holds({"page": "accounts"})

    shared = [(title, [*filter(is_shared, own)]) for title, own in flags.study("accounts")]
    return [("Accounts", _BOOK), *shared, (flags.OUTPUT[0], _BOOK_OUTPUT)]


@app.callback(invoke_without_command=True)
@with_flags(_SERVED, flags.READING)
def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(help="The port to listen on.")] = 8050,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    behind_proxy: Annotated[
        bool, typer.Option("--behind-proxy", help="A proxy in front does the authentication.")
    ] = False,
    url_prefix: Annotated[
        str | None, typer.Option(metavar="PATH", help="The path under which a proxy serves it.")
    ] = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    **given: Any,
) -> None:
    """Proven whole-unit portfolios from Simulated Bifurcation.

    With no command, serve the dashboard.
    """
    if version:
        print(f"sbdash {__version__}")
        raise typer.Exit
    if command := context.invoked_subcommand:
        if any(given.values()):
            raise InputError(f"Put the flags after the command: sbdash {command} --prices FILE")
        return
    if any(given.values()):
        from sbdash.cli.data import dataset_from

        dataset_from(given)
    from sbdash.ui import server

    server.serve(
        host=host,
        port=port,
        open_browser=not no_browser,
        behind_proxy=behind_proxy,
        prefix=url_prefix,
    )


@app.command()
@with_flags(*flags.study("allocate"), flags.TRADE_LIST)
def solve(**given: Any) -> None:
    """Find the best portfolio on one date."""
    _run("solve", given)


@app.command()
@with_flags(*flags.study("replay"))
def replay(**given: Any) -> None:
    """Walk through history, rebalancing on what was known at each date."""
    _run("replay", given)


@app.command()
@with_flags(*flags.study("plan"))
def plan(**given: Any) -> None:
    """Plan the trades of the next few periods in one problem."""
    _run("plan", given)


@app.command()
@with_flags(*flags.study("frontier"))
def frontier(**given: Any) -> None:
    """Sweep the risk aversion γ under the same limits."""
    _run("frontier", given)


@app.command()
@with_flags(*_batch_flags())
def batch(**given: Any) -> None:
    """Rebalance every account of a file, and write one file of orders."""
    from sbdash.cli.batch import run_batch

    run_batch(given)


@app.command()
@with_flags(("In place of files", [flags.DATASET, *flags.YAHOO]), flags.READING)
def prices(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE...", help="Price files, or folders of them.")
    ] = None,
    **given: Any,
) -> None:
    """Print prices as clean CSV: a row for each date and a column for each ticker."""
    from sbdash.cli.data import dataset_from
    from sbdash.reporting.csv import csv_text

    if not (files or given["yahoo"] or given["dataset"]):
        raise InputError("Name at least one price file, or give --dataset or --yahoo.")
    dataset = dataset_from({**given, "prices": files or None})
    if dataset.prices is None:
        raise InputError(f"“{dataset.name}” has only μ and Σ, and no prices.", field="dataset")
    sys.stdout.write(csv_text(dataset.prices))


@app.command()
@with_flags(_READING_HOLDINGS)
def holdings(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A statement, or a typed list.")],
    holdings_in: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="shares, weights or amounts. Default: the file's own."),
    ] = None,
    account: Annotated[
        str | None, typer.Option(metavar="NAME", help="One account of a file that has several.")
    ] = None,
    lots: Annotated[
        bool, typer.Option("--lots", help="Print each lot's shares, cost per share and date.")
    ] = False,
    **given: Any,
) -> None:
    """Print the positions and the cash that --holdings would read from a file, as CSV."""
    from sbdash.cli.data import holdings_table, lots_table
    from sbdash.reporting.csv import csv_text

    if lots and holdings_in not in (None, "shares"):
        raise InputError("Lots are in shares. Leave out --holdings-in.")
    given |= {"account": account}
    table = lots_table(file, given) if lots else holdings_table(file, holdings_in, given)
    sys.stdout.write(csv_text(table))


@app.command()
def datasets() -> None:
    """List the samples and the saved datasets, with the keys that --dataset takes."""
    from sbdash.market import catalogue

    for entry in catalogue.entries():
        span = f"{entry.first} to {entry.last}" if entry.first else "μ and Σ only"
        print(f"{entry.key:<20}{entry.assets:>6,} assets  {span:<26}{entry.name}")


@app.command()
def worker() -> None:
    """Run the dashboard's jobs, from the Redis named by SBDASH_REDIS_URL."""
    from sbdash.ui import server

    server.work()


def app_for(arguments: list[str]) -> typer.Typer:
    """With only the command that is named first: Typer would build the flags of them all."""
    named = [
        command
        for command in app.registered_commands
        if command.callback and [command.callback.__name__] == arguments[:1]
    ]
    narrowed = copy.copy(app)
    narrowed.registered_commands = named or app.registered_commands
    return narrowed


def _run(command: str, given: dict[str, Any]) -> None:
    from sbdash.cli.studies import run_study

    run_study(command, given)
