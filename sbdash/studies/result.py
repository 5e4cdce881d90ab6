"""What every study's result has: its settings, and what it has to say."""

from dataclasses import dataclass

from sbdash.messages import Message
from sbdash.settings.schema import Settings


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    """The settings of a study, and its notes and warnings."""

    settings: Settings
    messages: tuple[Message, ...]

    @property
    def warnings(self) -> tuple[Message, ...]:
        """What changes how far to trust the result. Each has a `kind`, a `message` and `offers`."""
        return tuple(message for message in self.messages if message.is_warning)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the result came about, in sentences."""
        return tuple(message.message for message in self.messages if not message.is_warning)
