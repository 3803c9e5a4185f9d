"""Compilation of the pixel loops. Machine code is cached on disk after the first run."""

from collections.abc import Callable
from typing import Any

from numba import njit, types


def array(dtype: str, dimensions: int, *, writable: bool = False) -> Any:
    return types.Array(getattr(types, dtype), dimensions, "C", readonly=not writable)


PIXELS, TILES = array("uint32", 2, writable=True), array("uint8", 2, writable=True)
FLOATS, COLORS = array("float64", 1), array("uint32", 1)
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def helper(function: Callable[..., Any]) -> Any:
    """A function for kernels to call."""
    return njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def kernel(*arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """A function for Python to call, compiled for these types alone. It may not allocate."""
    types_ = tuple({int: types.int64, float: types.float64}.get(argument, argument) for argument in arguments)

    def compile_(function: Callable[..., Any]) -> Any:
        try:
            return njit(types_, cache=True, **_OPTIONS)(function)
        except (RuntimeError, OSError):  # nowhere to keep the cache, or no room
            return njit(types_, **_OPTIONS)(function)

    return compile_
