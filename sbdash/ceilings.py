"""The largest inputs that sbdash takes. Check one before allocating anything of that size."""

from dataclasses import dataclass

from sbdash.errors import InputError


@dataclass(frozen=True)
class Ceiling:
    """The most that is taken of something, and what to do about a larger input."""

    most: int
    what: str
    remedy: str

    def check(self, size: float, *, field: str | None = None) -> None:
        """Raise `InputError` if the size is past the limit."""
        if size > self.most:
            raise InputError(
                f"The limit is {self.most:,} {self.what}, and this has {size:,.0f}. {self.remedy}",
                field=field,
            )


FILE_BYTES = Ceiling(500_000_000, "bytes in a file", "Split it, or save it as Parquet.")
UNPACKED_BYTES = Ceiling(2_000_000_000, "bytes in a file once unpacked", "Split it.")
ASSETS = Ceiling(10_000, "assets", "Choose fewer tickers.")
ROWS = Ceiling(100_000, "dates", "Shorten the span, or use one row per day.")
STATEMENT_ROWS = Ceiling(100_000, "rows in a table by ticker", "Split it.")
BOOK_ROWS = Ceiling(2_000_000, "rows in a book of accounts", "Split it.")
CELLS = Ceiling(100_000_000, "cells in a table", "Use fewer tickers or a shorter span.")
EMPTY_CELLS = Ceiling(
    5_000_000, "empty cells in a sheet", "Delete the stray cells, or copy the table to a new file."
)
BITS = Ceiling(16, "bits per asset", "Use fewer bits, or a larger unit.")
GROUPS = Ceiling(500, "groups with limits", "Merge some groups.")
LOTS = Ceiling(1_000_000, "tax lots in an account", "Merge lots of like cost and term.")
ACCOUNTS = Ceiling(100_000, "accounts in a batch", "Split the file.")
PERIODS = Ceiling(60, "periods in a plan", "Plan fewer, longer periods.")
PLAN_POSITIONS = Ceiling(50_000, "assets × periods in a plan", "Use fewer tickers or periods.")
AGENTS = Ceiling(4_096, "agents", "Use fewer agents.")
STEPS = Ceiling(100_000, "steps in a round", "Use fewer steps.")
EFFORT = Ceiling(1_000, "times the proof's usual effort", "Ask for less effort.")
ADIABATIC_ASSETS = Ceiling(2_000, "assets for the adiabatic engine", "Use the ballistic engine.")
BRUTE_FORCE_BITS = Ceiling(26, "assets × bits for brute force", "Use fewer assets or bits.")
ISING_SPINS = Ceiling(16_000, "assets × bits for a whole Ising matrix", "Use fewer assets or bits.")
LP_RISK_TERMS = Ceiling(
    2_300_000,  # a full covariance of 1,500 assets, which takes about 90 MB
    "terms of risk in an LP file",
    "Choose fewer tickers or periods, a factor model, or for CVaR a shorter window.",
)
FRONTIER_POINTS = Ceiling(200, "points on a frontier", "Ask for fewer points.")
ACCURACY_RUNS = Ceiling(1_000, "runs per cell of an accuracy study", "Ask for fewer runs.")
SETTINGS_BYTES = Ceiling(20_000_000, "bytes in a link or run file", "Check that it is one.")
PIN_BYTES = Ceiling(20_000_000, "bytes in a file of pins", "Check that it is one.")
WAITING_JOBS = Ceiling(32, "jobs waiting in one queue", "Try again in a moment.")
NAME_LENGTH = Ceiling(200, "characters in a name", "Shorten it.")
FILES = Ceiling(20_000, "files or tables read at once", "Use fewer.")
COLUMNS = Ceiling(100_000, "columns in a table", "Use fewer tickers or fields.")
