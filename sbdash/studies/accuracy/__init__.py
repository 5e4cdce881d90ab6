"""The paper's checks of SB against brute force, run on our engines."""

from sbdash.studies.accuracy.study import Accuracy, accuracy

__all__ = ["Accuracy", "accuracy"]
