"""The progress bar."""

import os
import sys
import time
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
        bar_format="{percentage:3.0f} % |{bar}| {n_fmt}/{total_fmt}{unit}{desc}" if total else None,
        mininterval=0.2 if live else 5,
        miniters=0,
        delay=0.01 if live else 1,  # so that nothing shows before the first count
        ncols=72,
        nrows=24,  # some terminals report none, and would get no bar
        leave=notebook or not live,
    ) as bar:
        pace = _Pace(total or 0)

        def advance(count: int) -> None:
            bar.desc = pace.left(bar.n + count)
            bar.update(count)

        yield advance


class _Pace:
    """The time left, by the pace since the first count: that one bears all the start-up."""

    def __init__(self, total: int) -> None:
        self._total, self._first, self._since = total, 0, 0.0

    def left(self, done: int) -> str:
        if not self._first:
            self._first, self._since = done, time.monotonic()
        elapsed = time.monotonic() - self._since
        if elapsed < 1 or not self._first < done < self._total:
            return ""
        minutes, seconds = divmod(round((self._total - done) * elapsed / (done - self._first)), 60)
        return f", {minutes}:{seconds:02} left"
