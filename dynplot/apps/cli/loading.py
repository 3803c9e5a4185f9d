"""Loading the drawing libraries quickly. It changes the whole process, so only the command line does it."""

import gc
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any


@contextmanager
def _replaced(owner: object, name: str, stand_in: object) -> Iterator[None]:
    original = vars(owner).get(name)
    if original is not None:
        setattr(owner, name, stand_in)
    try:
        yield
    finally:
        if original is not None:
            setattr(owner, name, original)


def load_drawing() -> None:
    """Imports make no garbage to collect, and a third of matplotlib's goes on writing help that nobody will ask for."""
    if "matplotlib" in sys.modules:
        return
    gc.disable()
    try:
        artist: Any = import_module("matplotlib.artist")
        with ExitStack() as shortcuts:
            shortcuts.enter_context(_replaced(artist, "kwdoc", lambda _: ""))
            nothing: Any = classmethod(lambda _: None)
            shortcuts.enter_context(_replaced(artist.Artist, "_update_set_signature_and_docstring", nothing))
            import_module("dynplot.film.rendering")
    finally:
        gc.freeze()
        gc.enable()
