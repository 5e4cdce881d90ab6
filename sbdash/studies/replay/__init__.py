"""Walk forward through history, choosing each portfolio from what was known at the time."""

from sbdash.studies.replay.result import Replay
from sbdash.studies.replay.study import replay, replay_study

__all__ = ["Replay", "replay", "replay_study"]
