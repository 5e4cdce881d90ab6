"""The run file: settings, version and a fingerprint of the data, as JSON, to repeat a run."""

import json
from dataclasses import dataclass
from typing import Any

from sbdash import __version__, ceilings
from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.settings.formats import FORMAT, migrated
from sbdash.settings.schema import Settings


@dataclass(frozen=True)
class Run:
    """A run file as it was read: its settings, and the data that it used."""

    settings: Settings
    data_name: str | None = None  # both None in a file that holds settings alone
    fingerprint: str | None = None

    def difference(self, dataset: Dataset) -> str | None:
        """A warning, if these are not the data that the run used."""
        if self.fingerprint in (None, dataset.fingerprint):
            return None
        return (
            f"The data differ from those of the run file, so the weights may too. It used "
            f"“{self.data_name}” (fingerprint {self.fingerprint}); this is “{dataset.name}” "
            f"({dataset.fingerprint})."
        )


def run_record(settings: Settings, dataset: Dataset) -> dict[str, Any]:
    """What a run file holds. Any JSON object that includes it can be loaded as one."""
    return {
        "format": FORMAT,
        "version": __version__,
        "data": {
            "name": dataset.name,
            "fingerprint": dataset.fingerprint,
            "simulated": dataset.simulated,
        },
        "settings": settings.as_json(),
    }


def write_run(settings: Settings, dataset: Dataset) -> bytes:
    """Return the bytes of a run file."""
    return json.dumps(run_record(settings, dataset), indent=2).encode() + b"\n"


def read_run(content: bytes) -> Run:
    """Read a run file, or a JSON object of settings alone."""
    ceilings.SETTINGS_BYTES.check(len(content), field="settings")
    try:
        record = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise _not_a_run(f"it is not valid JSON ({error})") from None
    if not isinstance(record, dict):
        raise _not_a_run("it is not a JSON object")
    if "settings" not in record:
        return Run(Settings(**record))
    settings, data = record["settings"], record.get("data", {})
    if not (isinstance(settings, dict) and isinstance(data, dict)):
        raise _not_a_run("its settings and data must be JSON objects")
    name, fingerprint = (data.get(key) for key in ("name", "fingerprint"))
    if not (isinstance(name, str | None) and isinstance(fingerprint, str | None)):
        raise _not_a_run("the name and fingerprint of its data must be text")
    settings = migrated(settings, record.get("format", FORMAT), "run file")
    return Run(Settings(**settings), name, fingerprint)


def _not_a_run(cause: str) -> InputError:
    return InputError(
        f"This is not a run file: {cause}. Export one from the dashboard, or with --out run.json.",
        field="settings",
    )
