"""Imports only the Mantine components that are used. All 190 would be a quarter of the start-up."""

import sys
from importlib import import_module
from types import ModuleType

_PACKAGE = "dash_mantine_components"


def import_components_on_use() -> None:
    """Call it before anything imports the package, whose layout is held by its major version.

    Dash tells the browser of the components that it has met, so each must be used in some layout.
    """
    if _PACKAGE in sys.modules:
        return
    listing = ModuleType(f"{_PACKAGE}._imports_")  # the real one imports every component
    vars(listing)["__all__"] = []
    sys.modules[listing.__name__] = listing
    names = vars(import_module(_PACKAGE))

    def component(name: str) -> type:
        if not name[0].isupper():
            raise AttributeError(f"module {_PACKAGE!r} has no attribute {name!r}")
        names[name] = getattr(import_module(f"{_PACKAGE}.{name}"), name)
        return names[name]

    names["__getattr__"] = component
