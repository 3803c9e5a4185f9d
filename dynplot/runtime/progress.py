"""The progress bar."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

AS_LINES = "DYNPLOT_PROGRESS_LINES"
"""Set by the explorer, which runs commands and reads their progress."""
Advance = Callable[[int], object]


_shown_in_reading: ContextVar[bool | None] = ContextVar("shown_in_reading", default=None)


@contextmanager
def showing_reading(show: bool | None) -> Iterator[None]:
    """Whether long reads, which lie deep in every command, show a bar."""
    token = _shown_in_reading.set(show)
    try:
        yield
    finally:
        _shown_in_reading.reset(token)


def _in_lines(total: int | None, unit: str) -> Advance:
    done = 0

    def advance(count: int) -> None:
        nonlocal done
        before, done = done, done + count
        if total and 100 * done // total > 100 * before // total:
            print(f"progress {done} {total} {unit}", file=sys.stderr, flush=True)

    return advance


def reading_bar(total: int, unit: str) -> AbstractContextManager[Advance]:
    return progress_bar(total, unit, _shown_in_reading.get() if total else False)


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def progress_bar(total: int | None, unit: str, show: bool | None) -> Iterator[Advance]:
    """Yield a function that counts work done. Unless `show` says otherwise, only a notebook gets a bar."""
    notebook = in_notebook()
    if not (notebook if show is None else show):
        yield lambda count: None
        return
    if os.environ.get(AS_LINES):
        yield _in_lines(total, unit)
        return
    from tqdm import tqdm

    live = notebook or sys.stderr.isatty()  # a log gets a line now and then
    with tqdm(
        total=total,
        unit=f" {unit}",
        file=sys.stdout if notebook else sys.stderr,
        bar_format="{percentage:3.0f} % |{bar}| {n_fmt}/{total_fmt}{unit}, {remaining} left" if total else None,
        mininterval=0.2 if live else 5,
        delay=0 if live else 1,
        ncols=72,
        nrows=24,  # some terminals report none, and would get no bar
        leave=notebook or not live,
    ) as bar:
        yield bar.update
