"""Timing, and the peak memory of a process with all its children."""

import contextlib
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import psutil


class Run(NamedTuple):
    seconds: float
    megabytes: float


def timed(work: Callable[..., object], *arguments: object, repeats: int = 1, **options: object) -> float:
    """The best of several times, since other work on the machine only ever adds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work(*arguments, **options)
        times.append(time.perf_counter() - start)
    return min(times)


def python(*arguments: object, env: dict[str, str] | None = None) -> Run:
    """Run a whole Python process. Memory is the largest sum of resident sets, sampled four times a second."""
    start, peak = time.perf_counter(), 0
    with subprocess.Popen([sys.executable, *map(str, arguments)], env=env) as process:
        waiting, root = threading.Thread(target=process.wait), psutil.Process(process.pid)
        waiting.start()
        while waiting.is_alive():
            with contextlib.suppress(psutil.Error):
                # A child that has not yet started its own program shows its parent's memory again.
                family = [
                    root,
                    *(child for child in root.children(recursive=True) if child.cmdline() != child.parent().cmdline()),
                ]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            waiting.join(0.25)
    if process.returncode:
        raise SystemExit(f"failed: {arguments}")
    return Run(time.perf_counter() - start, peak / 1e6)


def dynplot(*arguments: object, env: dict[str, str] | None = None) -> Run:
    return python("-m", "dynplot", *arguments, "--quiet", env=env)


def report(
    what: str, value: float, unit: str, *, goal: float | None = None, least: float | None = None, lower: bool = False
) -> None:
    def meets(target: float | None) -> bool:
        return target is not None and (value <= target if lower else value >= target)

    verdict = "" if goal is None else f"goal of {goal:g} met" if meets(goal) else f"goal of {goal:g} MISSED"
    if least is not None and not meets(goal):
        verdict += f"; bound of {least:g} {'met' if meets(least) else 'MISSED'}"
    print(f"| {what} | {value:.{3 if value < 1000 else 5}g} {unit} | {verdict} |", flush=True)
