"""How dynplot speaks: errors, warnings and notes."""

import importlib
import logging
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from types import ModuleType

from dynplot.core.messages import Message, caution

Remarks = list[tuple[str, str]]
"""Notes and warnings that were kept back, each with its kind."""
log = logging.getLogger("dynplot")
_heard: ContextVar[Remarks | None] = ContextVar("heard", default=None)


class DynplotError(Exception):
    """Base of every error that dynplot raises."""

    def __init__(self, *args: object, options: tuple[str, ...] = ()) -> None:
        first = args[0] if args else ""
        if isinstance(first, Message):
            args = (str(first),)
        super().__init__(*args)
        self._message = first if isinstance(first, Message) else Message("refused", str(first), options)


def message_of(error: DynplotError) -> Message:
    return error._message  # noqa: SLF001


def reworded(error: DynplotError, before: str = "", *, without: Iterable[str] = ()) -> Message:
    """The error's message on one line, after a prefix, and with the pieces of text `without` taken out."""
    message = message_of(error)
    text = " ".join(message.text.splitlines())
    for piece in without:
        text = text.replace(piece, "")
    return replace(message, text=before + text)


class InputError(DynplotError, ValueError):
    """The data, an option or a custom scene is wrong. The message names the cause and the way out."""


class OutputError(DynplotError):
    """Writing failed: a full disk, a dead encoder, a lost worker."""


class DynplotWarning(UserWarning):
    """The result stands, but may not be what was meant."""


def warn(message: str) -> None:
    if (heard := _heard.get()) is not None:
        heard.append(("warning", message))
    else:
        warnings.warn(message, DynplotWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """How far up the stack the user's own line is."""
    frame, level = sys._getframe(1), 1  # noqa: SLF001
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("dynplot."):
        frame, level = frame.f_back, level + 1
    return level


@contextmanager
def muted() -> Iterator[Remarks]:
    """No warnings or notes from this thread: they go into the list, each with its kind."""
    heard: Remarks = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)


def note(message: str) -> None:
    """Record a choice made for the user. The command line shows these; the library only logs them."""
    if (heard := _heard.get()) is not None:
        heard.append(("note", message))
    else:
        log.info("%s", message)


def one_of(option: str, value: object, choices: Iterable[str]) -> str:
    """Return the choice that `value` names, in any letter case."""
    by_lower = {choice.lower(): choice for choice in choices}
    key = str(value).strip().lower()
    if key in by_lower:
        return by_lower[key]
    close = get_close_matches(key, by_lower, n=1)
    hint = f" Did you mean {by_lower[close[0]]}?" if close else ""
    raise InputError(f"unknown {option} {value!r}: choose from {', '.join(by_lower.values())}.{hint}")


def refuse_unknown(options: Iterable[str], known: Iterable[str]) -> None:
    known = tuple(known)
    for option in options:
        if option not in known:
            close = get_close_matches(option, known, n=1)
            hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
            raise InputError(f"unknown option {option!r}: {hint}")


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module that an extra provides."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the '{extra}' extra ({module} is missing). "
            f'Run: pip install {_packages_of(extra)} (or, in a clone: pip install ".[{extra}]")'
        ) from error


def _packages_of(extra: str) -> str:
    """Named one by one: dynplot is not on PyPI, so its own name could fetch a stranger's package."""
    from importlib import metadata

    try:
        needs = [need.partition(";") for need in metadata.requires("dynplot") or ()]
    except metadata.PackageNotFoundError:
        return f'".[{extra}]"'
    return " ".join(f'"{package.strip()}"' for package, _, when in needs if extra in when)


def users_line(error: BaseException) -> str:
    """The file and line of the user's own code where `error` arose; empty if it never passed through any."""
    import sysconfig
    import traceback

    libraries = (
        Path(__file__).parents[1],
        *(Path(sysconfig.get_path(key)) for key in ("stdlib", "purelib", "platlib")),
    )
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
    for file, line in reversed(places):
        if not file.startswith("<frozen") and not any(Path(file).is_relative_to(folder) for folder in libraries):
            return f"{file}, line {line}: "
    return ""


def blame(error: BaseException, culprit: str, when: str = "") -> InputError:
    """An error that points at the user's own code."""
    detail = error.msg if isinstance(error, SyntaxError) else str(error)
    cause = detail if isinstance(error, DynplotError) else f"{type(error).__name__}: {detail}"
    return InputError(f"{users_line(error)}{culprit} failed{when and ' '}{when}: {cause}")


@contextmanager
def library_errors(format: str, said: list[Message], also: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    """The libraries raise whatever a damaged byte leads them into, and warn of a file cut short."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except Exception as error:
        if isinstance(error, InputError | OSError) and not isinstance(error, also):
            raise
        raise InputError(f"is a damaged or incomplete {format} ({str(error)[:120]}). Copy it again") from error
    texts = dict.fromkeys(str(warning.message) for warning in caught if warning.category is UserWarning)
    said += [caution("library", text) for text in texts]
