"""Compilation of the pixel loops. Machine code is cached on disk after the first run."""

from collections.abc import Callable
from typing import Any

from numba import config, njit, types, version_info
from numba.core import event

from dynplot.core.errors import note


def array(dtype: str, dimensions: int, *, writable: bool = False) -> Any:
    return types.Array(getattr(types, dtype), dimensions, "C", readonly=not writable)


PIXELS, TILES = array("uint32", 2, writable=True), array("uint8", 2, writable=True)
FLOATS, COLORS = array("float64", 1), array("uint32", 1)
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def helper(function: Callable[..., Any]) -> Any:
    """A function for kernels to call."""
    return njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def _from_cache(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    """A cached kernel, or None. numba's own way first loads all that compiling needs, scipy included.

    This takes a private way round, so only in the versions that it was tried with.
    """
    if not (0, 60) <= version_info.short <= (0, 68) or config.DISABLE_JIT:
        return None
    dispatcher = njit(cache=True, **_OPTIONS)(function)
    if compiled := dispatcher._cache._load_overload(signature, dispatcher.targetctx):  # noqa: SLF001
        dispatcher.targetctx.insert_user_function(compiled.entry_point, compiled.fndesc, [compiled.library])
        dispatcher.add_overload(compiled)
        dispatcher.disable_compile()
    return compiled and dispatcher


def _cached(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    try:
        return _from_cache(function, signature) or njit(signature, cache=True, **_OPTIONS)(function)
    except Exception:  # a damaged cache can fail in any way; a fault of ours will fail again
        njit(cache=True, **_OPTIONS)(function).recompile()  # which empties the cache
        return njit(signature, cache=True, **_OPTIONS)(function)


class _Announcer(event.Listener):
    said = False

    def on_start(self, _: Any) -> None:
        if not self.said:
            self.said = True
            note("compiling the painter, which takes some seconds. Later films start at once")

    def on_end(self, _: Any) -> None:
        pass


_ANNOUNCER = _Announcer()


def kernel(*arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """A function for Python to call, compiled for these types alone. It may not allocate."""
    types_ = tuple({int: types.int64, float: types.float64}.get(argument, argument) for argument in arguments)

    def compile_(function: Callable[..., Any]) -> Any:
        with event.install_listener("numba:compile", _ANNOUNCER):
            try:
                return _cached(function, types_)
            except (RuntimeError, OSError):  # nowhere to keep the cache, or no room
                return njit(types_, **_OPTIONS)(function)

    return compile_
