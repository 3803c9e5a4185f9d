"""Running a user's own Python file."""

import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from dynplot.core.errors import InputError, blame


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
    before = set(sys.modules)
    try:
        exec(compile(source, str(path), "exec"), module.__dict__)
    except Exception as error:
        raise blame(error, f"the {name} file") from error
    finally:
        sys.path.remove(folder)
    for imported in (sys.modules[key] for key in set(sys.modules) - before):
        if Path(getattr(imported, "__file__", None) or "/").parent == Path(folder):
            cloudpickle.register_pickle_by_value(imported)
    if not callable(function := getattr(module, name, None)):
        raise InputError(f"{path} must define a function {expected}")
    return function


def call_function(function: Callable[..., Any], name: str, options: dict[str, Any], *first: Any) -> Any:
    """Call a user's function with those of the options that it takes."""
    parameters = inspect.signature(function).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    try:
        return function(*first, **{key: value for key, value in options.items() if takes_all or key in parameters})
    except Exception as error:
        raise blame(error, f"the {name} function") from error
