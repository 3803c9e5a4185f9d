"""The same tasks on this machine's cores, on a user's executor, or on a Dask cluster."""

import logging
import math
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from itertools import count, islice
from typing import Any

from dynplot.core.errors import InputError, OutputError, require, warn

_PATIENCE = 60  # seconds


def cores() -> int:
    """How many cores this process may use, which a container or a job scheduler can limit."""
    from loky import cpu_count

    return int(cpu_count())


class Pool:
    """Runs tasks on an executor, a few more at a time than it has workers, so that results do not pile up."""

    def __init__(self, executor: Any, size: int, *, local: bool = False) -> None:
        self._executor, self.size, self.local = executor, size, local

    def share(self, payload: bytes) -> Any:
        """What to pass to tasks in place of a large argument."""
        return payload

    def run(self, function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]]) -> Iterator[tuple[int, Any]]:
        """Each task's index and result, as they finish. A task that raises stops the run."""
        for index, result in self.attempt(function, tasks):
            if isinstance(result, BaseException):
                raise result
            yield index, result

    def attempt(self, function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]]) -> Iterator[tuple[int, Any]]:
        """Like `run`, but a task's exception is its result."""
        waiting, running = enumerate(tasks), dict[Any, int]()
        try:
            while True:
                for index, arguments in islice(waiting, 2 * self.size - len(running)):
                    running[self._submit(function, arguments)] = index
                if not running:
                    return
                for future in self._finished(running):
                    yield running.pop(future), _outcome(future)
        except futures.BrokenExecutor as error:
            raise _lost(error) from error
        finally:
            for future in running if not self.local else ():  # our own workers are killed instead
                with suppress(Exception):  # the cluster may be gone
                    future.cancel()

    def _submit(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        return self._executor.submit(function, *arguments)

    def _finished(self, running: Iterable[Any]) -> Iterable[Any]:
        # With a time limit, since on Windows an endless wait would not notice Ctrl-C.
        return futures.wait(running, 1, futures.FIRST_COMPLETED).done


def _outcome(future: Any) -> Any:
    try:
        return future.result()
    except Exception as error:
        lost = (
            isinstance(error, futures.BrokenExecutor | futures.CancelledError) or type(error).__name__ == "KilledWorker"
        )
        return _lost(error) if lost else error


def _lost(error: BaseException) -> OutputError:
    return OutputError(
        f"a worker was lost ({type(error).__name__}), perhaps for lack of memory. Run it again, or with fewer --workers"
    )


class _InlinePool(Pool):
    def attempt(self, function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]]) -> Iterator[tuple[int, Any]]:
        for index, arguments in enumerate(tasks):
            try:
                result = function(*arguments)
            except Exception as error:
                result = error
            yield index, result


class _Cluster(Pool):
    def __init__(self, client: Any, *, wait: bool = False) -> None:
        """A user's own client is not waited for, since its cluster may start workers only when there is work."""
        self._executor, self._address = client, getattr(client.scheduler, "address", "its address")
        super().__init__(client, max(2, self._threads(_PATIENCE) if wait else sum(client.nthreads().values())))

    def _check_scheduler(self) -> None:
        if self._executor.status != "running":
            raise self._gone()

    def _gone(self) -> OutputError:
        return OutputError(f"the Dask scheduler at {self._address} stopped answering. Start it, and run this again")

    def _threads(self, patience: float = math.inf) -> int:
        """The workers' in all. If there are none, it says so, and waits so many seconds for one."""
        deadline, way_out = None, f"Start some with: dask worker {self._address}"
        while True:
            self._check_scheduler()
            try:
                if threads := sum(self._executor.nthreads(callback_timeout=_PATIENCE).values()):
                    return threads
            except OSError as error:
                raise self._gone() from error
            if deadline is None:
                deadline = time.monotonic() + patience
                warn(f"the scheduler has no workers, so dynplot is waiting for one. {way_out}")
            if time.monotonic() > deadline:
                raise InputError(f"the scheduler at {self._address} has no workers. {way_out}")
            time.sleep(0.2)

    def share(self, payload: bytes) -> Any:
        # Submitted, not scattered: the scheduler can make it again if the worker that holds it dies.
        return self._submit(bytes, (payload,))

    def _submit(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        self._check_scheduler()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(function, *arguments, pure=False)

    def _finished(self, running: Iterable[Any]) -> Iterable[Any]:
        for turn in count(1):
            done = [future for future in running if future.done()]
            self._check_scheduler()  # its loss cancels every task, which must not pass for each one's own failure
            if done:
                break
            time.sleep(0.02)
            if turn % 100 == 0:
                self._threads()
        return done


def _serve(parent: int) -> None:
    """Set up a local worker: Ctrl-C is the parent's to handle, and the worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_parent() -> None:
        while os.name == "nt" or os.getppid() == parent:  # on Windows the number stays; idle workers time out
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


@contextmanager
def open_pool(workers: int, executor: Any = None) -> Iterator[Pool]:
    """`executor` is a concurrent.futures executor, a Dask client or a Dask scheduler's address."""
    if isinstance(executor, str):
        with _connect(executor) as client:
            yield _Cluster(client, wait=True)
    elif hasattr(executor, "nthreads"):
        yield _Cluster(executor)
    elif executor is not None:
        if not hasattr(executor, "submit"):
            raise InputError(
                f"executor takes a concurrent.futures executor, a Dask client or an address, not {executor!r}"
            )
        yield Pool(executor, getattr(executor, "_max_workers", None) or max(workers, cores()))
    elif workers == 1:
        yield _InlinePool(None, 1, local=True)
    else:
        # loky's workers never import the main script, so it needs no __main__ guard.
        from loky import ProcessPoolExecutor

        processes = ProcessPoolExecutor(workers, timeout=60, initializer=_serve, initargs=(os.getpid(),))
        try:
            yield Pool(processes, workers, local=True)
        finally:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                processes.shutdown(kill_workers=True)


@contextmanager
def _connect(address: str) -> Iterator[Any]:
    distributed = require("distributed", "cluster", "--scheduler")
    # The client logs a traceback for each try to reach a lost scheduler; we give one error instead.
    levels = {log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))}
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}). Start one with: dask scheduler") from error
    try:
        for log in levels:
            log.setLevel(logging.CRITICAL + 1)
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=15)
        for log, level in levels.items():
            log.setLevel(level)
