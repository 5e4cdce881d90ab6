"""The errors that a user can mend."""

from typing import Any


class InputError(ValueError):
    """Something in the user's input is wrong. The message names the cause and the remedy.

    `field` names the argument or setting at fault, so that a page can show the message beside it.
    Each of `remedies` is a change to the settings that may mend it, which a page offers.
    """

    def __init__(
        self, message: str, *, field: str | None = None, remedies: tuple[dict[str, Any], ...] = ()
    ) -> None:
        super().__init__(message)
        self.field, self.remedies = field, remedies


class InfeasibleError(InputError):
    """No portfolio meets the limits.

    `clashing` names the arguments that cannot hold together, and `conflicts` has their terms.
    """

    def __init__(self, message: str, clashing: tuple[str, ...] = (), conflicts: tuple = ()) -> None:
        super().__init__(message, field="limits")
        self.clashing, self.conflicts = clashing, conflicts


class NotFoundError(InputError):
    """The search met no portfolio within the limits, though one may exist."""

    def __init__(self, message: str) -> None:
        super().__init__(message, field="limits")
