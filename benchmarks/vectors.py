"""Which compiled functions use vector instructions."""

import re
import sys
from collections.abc import Iterator

from numba.core.dispatcher import Dispatcher

from benchmarks.attempts import ours
from benchmarks.bench import Bench, print_table

_FUNCTION = re.compile(r"^_?_ZN6sbdash6solver(\w+):\n(.*?)^\.?Lfunc_end", re.MULTILINE | re.DOTALL)
_ARITHMETIC = r"^\s*v?(?:add|sub|mul|div|min|max|fn?m(?:add|sub)\d*)"
_PACKED = re.compile(_ARITHMETIC + r"p([sd])\s.*([xyz])mm", re.MULTILINE)
_SCALAR = re.compile(_ARITHMETIC + r"s[sd]\s", re.MULTILINE)
_BITS = {"x": 128, "y": 256, "z": 512}
_LEAST_INSTRUCTIONS = 20


def run(bench: Bench) -> None:
    for family in ("subset", "ten-names"):  # loads the kernels
        ours(bench.cases_of(family)[0])
    functions = dict(pair for assembly in _assemblies() for pair in _FUNCTION.findall(assembly))
    rows = {}
    for symbol, body in functions.items():
        packed, scalar = _PACKED.findall(body), len(_SCALAR.findall(body))
        if len(packed) + scalar >= _LEAST_INSTRUCTIONS:
            single = sum(precision == "s" for precision, _ in packed)
            widest = max((_BITS[register] for _, register in packed), default="")
            rows[_name(symbol)] = single, len(packed) - single, scalar, widest
    print_table(
        "Vector instructions",
        "Arithmetic instructions in the x86 code of each compiled function, with what is inlined "
        "into it. A vectorised loop also keeps a scalar copy, for its remainder.",
        ["Function", "Vector, float32", "Vector, float64", "Scalar", "Widest, in bits"],
        ([f"`{name}`", *counts] for name, counts in sorted(rows.items())),
    )


def _assemblies() -> Iterator[str]:
    """`inspect_asm` refuses kernels from the cache, but the cache keeps their optimised IR."""
    modules = [module for name, module in sys.modules.items() if name.startswith("sbdash.solver")]
    kernels = {
        value for m in modules for value in vars(m).values() if isinstance(value, Dispatcher)
    }
    for kernel in kernels:
        for compiled in kernel.overloads.values():
            library = compiled.library
            yield library.codegen._tm.emit_assembly(library._get_module_for_linking().clone())


def _name(symbol: str) -> str:
    """A mangled name is each part's length, then the part."""
    parts = []
    while length := re.match(r"\d+", symbol):
        end = length.end() + int(length[0])
        parts.append(symbol[length.end() : end])
        symbol = symbol[end:]
    return ".".join(parts)
