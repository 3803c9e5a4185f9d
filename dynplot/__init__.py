"""Films of Poincaré plots from beat-to-beat recordings.

Start with `read` and `render`; `measure` gives the numbers, and `Scene` your own arrangement.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dynplot._version import __version__ as __version__

if TYPE_CHECKING:
    pass

# Imported on first use, so that `dynplot --help` does not wait for NumPy.
_EXPORTS = {
    "errors": "DynplotError DynplotWarning InputError OutputError",
    "signals": "Event",
    "recording": "Recording read",
    "simulation": "simulate",
    "measuring": "Table delays measure",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dynplot' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"dynplot.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
