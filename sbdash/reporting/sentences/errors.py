"""Limits that clash, in the analyst's own terms."""

from collections.abc import Iterator
from contextlib import contextmanager

from sbdash.errors import InputError
from sbdash.model.conflicts import clash_message
from sbdash.reporting.sentences.limits import limit_phrase
from sbdash.settings.schema import title
from sbdash.studies.notes import ClashError


def error_sentence(error: InputError) -> str:
    if not isinstance(error, ClashError):
        return str(error)
    message = clash_message([limit_phrase(limit) for limit in error.limits], error.assets)
    unset = dict.fromkeys(title(limit.setting) for limit in error.limits if limit.automatic)
    return message + f" You never set {' or '.join(f'“{name}”' for name in unset)}." * bool(unset)


@contextmanager
def worded_errors() -> Iterator[None]:
    try:
        yield
    except ClashError as error:
        error.args = (error_sentence(error),)
        raise
