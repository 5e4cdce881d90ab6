"""The installed plotly.js, made to start only the kinds of trace that our figures use.

Whole, it keeps the browser busy for a second, mostly with maps and 3D scenes. No code is removed.
In a release that is laid out otherwise, the patterns find nothing, and it starts whole.
"""

import re
from importlib.resources import files
from pathlib import Path

import plotly

TRACES = {"scatter", "bar", "heatmap"}

_NAME = r"[\w$]+"
# The last statement registers every module but scatter, each by a call that first runs its code.
_REGISTERED = re.compile(rf"\.register\(\[((?:{_NAME}\(\),)+{_NAME}\(\))\]\)")
_WRAPPERS = re.compile(rf'\(\) => \{{\s*"use strict";var ({_NAME})=\(\(\)=>\{{')
_END = "}));"
_LOOK_AT = 20_000  # characters at either end


def plotly_script() -> str:
    whole = files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")
    return _compiled_at_once(with_fewer_traces(whole))


def recipe() -> bytes:
    """All that the script depends on."""
    return plotly.__version__.encode() + Path(__file__).read_bytes()


def with_fewer_traces(script: str) -> str:
    registered = _REGISTERED.search(script, len(script) - _LOOK_AT)
    if registered is None:
        return script
    missing, kept = TRACES - {"scatter"}, []
    for call in registered[1].split(","):
        if missing and (trace := _trace_of(script, call.removesuffix("()"))) in missing:
            missing.remove(trace)
            kept.append(call)
    if missing:
        return script
    return script[: registered.start(1)] + ",".join(kept) + script[registered.end(1) :]


def _trace_of(script: str, module: str) -> str | None:
    """A registered module only passes on the one that declares the trace."""
    passing_on = rf"var {re.escape(module)}={_NAME}\([^}}]*exports=({_NAME})\(\)\}}"
    if not (inner := re.search(passing_on, script)) or (at := script.find(f"var {inner[1]}=")) < 0:
        return None
    declared = re.compile(r'moduleType:"trace",name:"(\w+)"').search(script, at)
    return declared and declared[1]


def _compiled_at_once(script: str) -> str:
    """Browsers compile a function in brackets as it downloads. Each of the two arrow functions
    around the code would instead have all 5 MB of it parsed again, on the page's own thread."""
    wrappers, script = _WRAPPERS.search(script, 0, _LOOK_AT), script.rstrip()
    if wrappers is None or not script.endswith(_END):
        return script
    opening = f'(function(){{"use strict";var {wrappers[1]}=(function(){{'
    return f"{script[: wrappers.start()]}{opening}{script[wrappers.end() : -len(_END)]}}})));"
