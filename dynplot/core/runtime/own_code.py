"""Running a user's own Python file."""

import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from dynplot.core.errors import InputError, blame

_HELPERS: set[str] = set()
"""The modules that users' files imported from their own folders. They are read anew with those files."""


def stamp_of(path: Path) -> tuple[tuple[int, int], ...]:
    """It changes when a user's file is saved, or one beside it that it might import."""
    stamps = []
    for file in sorted({path, *path.parent.glob("*.py")}):
        with suppress(OSError):  # an editor may be replacing it
            status = file.stat()
            stamps.append((status.st_mtime_ns, status.st_size))
    return tuple(stamps)


def load_function(path: Path, name: str, expected: str) -> Callable[..., Any]:
    """Run a user's file, and return the function of that name."""
    import cloudpickle

    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the {name} file: {error.strerror}") from error
    module = sys.modules[f"_dynplot_{name}"] = ModuleType(f"_dynplot_{name}")
    module.__file__ = str(path)
    cloudpickle.register_pickle_by_value(module)  # other machines do not have the file
    sys.path.insert(0, folder := str(path.resolve().parent))
    while _HELPERS:
        sys.modules.pop(_HELPERS.pop(), None)
    before = set(sys.modules)
    try:
        exec(compile(source, str(path), "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise blame(error, f"the {name} file") from error
    finally:
        sys.path.remove(folder)
        for key in set(sys.modules) - before:
            if Path(getattr(sys.modules[key], "__file__", None) or "/").parent == Path(folder):
                cloudpickle.register_pickle_by_value(sys.modules[key])
                _HELPERS.add(key)
    if not callable(function := getattr(module, name, None)):
        raise InputError(f"{path} must define a function {expected}")
    return function


def call_function(function: Callable[..., Any], name: str, options: dict[str, Any], *first: Any) -> Any:
    """Call a user's function with those of the options that it takes."""
    parameters = inspect.signature(function).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    try:
        return function(*first, **{key: value for key, value in options.items() if takes_all or key in parameters})
    except (Exception, SystemExit) as error:
        raise blame(error, f"the {name} function") from error
