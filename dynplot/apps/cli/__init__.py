"""The command line. It parses options and prints; nothing heavy is imported until a command runs."""

import argparse
import atexit
import gc
import logging
import os
import re
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from dynplot._version import __version__
from dynplot.apps.cli import (
    batch,
    beats,
    compare,
    demo,
    figure,
    inspect,
    measure,
    render,
    scenes,
    simulate,
    story,
    teach,
)
from dynplot.apps.cli import open as explore
from dynplot.core.errors import DynplotError, DynplotWarning, InputError, log
from dynplot.core.runtime.progress import showing_reading

_COMMANDS = (demo, explore, story, render, figure, inspect, measure, beats, simulate, compare, batch, teach, scenes)
_EXAMPLES = """examples:
  dynplot demo
  dynplot open beats.txt
  dynplot story beats.txt -o story.mp4
  dynplot render beats.txt -o beats.mp4
  dynplot render rest.rea --window 5min -o rest.gif
  dynplot measure beats.txt --window 5min --step 30s -o table.csv

Run 'dynplot COMMAND --help' for a command's options. For research and teaching, not diagnosis."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -3s is a value

    def error(self, message: str) -> NoReturn:
        if "required: FILE" in message:
            message += " (put it before --detrend, which would take it for a value)" * ("--detrend" in sys.argv)
        raise InputError(f"{message}. See '{self.prog} --help'")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="dynplot", description="Films of Poincaré plots from beat-to-beat recordings.", epilog=_EXAMPLES
    )
    parser.add_argument("--version", action="version", version=f"dynplot {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for module in _COMMANDS:
        summary, _, examples = (module.__doc__ or "").partition("\n\n")
        command = commands.add_parser(
            module.__name__.rpartition(".")[2], help=summary, description=summary, epilog=examples
        )
        command.set_defaults(run=module.run)
        command.add_argument("-q", "--quiet", action="store_true", help="show only warnings and errors")
        module.add_options(command)
    return parser


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {message}", file=sys.stderr)


@contextmanager
def _talking(quiet: bool) -> Iterator[None]:
    """Notes and warnings go to standard error, each once."""
    said = set()

    def once(kind: str, message: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            _say(kind, message)

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            once("note", record.getMessage())

    log.addHandler(handler := Notes())
    level = log.level
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", DynplotWarning)
            warnings.showwarning = lambda message, *_, **__: once("warning", message)
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """A request to terminate unwinds as Ctrl-C does, so that no partial file or encoder is left."""
    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [
        number
        for name in names
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL
    ]
    for number in numbers:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Into a file or a pipe, Windows would write its old code page, which has no λ or α.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # The arrays here are small; a second BLAS thread would only spin beside the encoder.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # the libraries' imports make many objects and no garbage
    atexit.register(gc.freeze)
    try:
        parser = _parser()
        options = vars(parser.parse_args(arguments))
        if options.pop("command") is None:
            parser.print_help()
            return 0
        with _talking(options["quiet"]), _stopping_cleanly(), showing_reading(not options["quiet"]):
            status = options.pop("run")({key: value for key, value in options.items() if value is not None})
            sys.stdout.flush()
            return status or 0
    except KeyboardInterrupt:
        _say("interrupted", "no unfinished output was kept, and older files are as they were")
        return 130
    except BrokenPipeError:  # as in: dynplot measure ... | head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if os.environ.get("DYNPLOT_DEBUG"):
            raise
        _say("error", _explained(error))
        return 2 if isinstance(error, InputError) else 1


def _explained(error: Exception) -> str:
    if isinstance(error, DynplotError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory. Take an excerpt with --start and --end, or a smaller --size"
    return f"unexpected {type(error).__name__}: {error}. This is a fault in dynplot; DYNPLOT_DEBUG=1 shows where"
