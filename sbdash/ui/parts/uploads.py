"""Files as `dcc.Upload` sends them."""

import base64

from dash import dcc, html
from dash.development.base_component import Component

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market.files import Source


def labelled(upload: dcc.Upload) -> Component:
    """Its file input takes no attributes, so a label around it gives it its button's text."""
    return html.Label(upload, style={"display": "block"})


def uploaded(contents: str, filename: str) -> Source:
    encoded = str(contents).partition(",")[2]
    ceilings.FILE_BYTES.check(len(encoded) * 3 // 4, field="file")
    try:
        return Source(str(filename), base64.b64decode(encoded))
    except ValueError:
        raise InputError(f"{filename} arrived damaged. Upload it again.", field="file") from None
