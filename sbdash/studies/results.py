"""What every study is told as it runs."""

from sbdash.studies.progress import Progress, no_progress

__all__ = ["Progress", "no_progress"]
