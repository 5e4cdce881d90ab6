"""A replay in words, as JSON and as tables."""

from sbdash.reporting.replay.api import Replay, replay, replay_study

__all__ = ["Replay", "replay", "replay_study"]
