"""Doing the same work on each of a study's recordings, here or on other machines."""

import copy
import dataclasses
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TypeVar

import cloudpickle

from dynplot.apps.studies.inputs import Item
from dynplot.core.errors import DynplotError, InputError, muted
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.declaring import declared
from dynplot.core.options.picture import Running
from dynplot.core.runtime.parallel import open_pool
from dynplot.core.runtime.progress import progress_bar, showing_reading
from dynplot.core.runtime.unpacked import private_folder
from dynplot.data.readers import limits
from dynplot.data.readers.events import Entries, as_entries
from dynplot.data.recordings.loading import as_recording
from dynplot.data.recordings.recording import Recording
from dynplot.data.recordings.sources import Source, each_has_events

Result = TypeVar("Result")


@dataclass
class Study:
    """What `batch` or `compare` did.

    Attributes
    ----------
    folder : Path
    done, skipped : list of str
        The recordings that were worked on, and those whose results were up to date.
    failed : dict
        The error of each recording that could not be used.
    status : int
        The command's exit status: 0; 2 if only inputs were at fault; else 1.
    """

    folder: Path
    done: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)
    status: int = 0


def record_failure(study: Study, item: Item, error: BaseException) -> None:
    cause = str(error) if isinstance(error, DynplotError | OSError) else f"{type(error).__name__}: {error}"
    cause = cause.removeprefix(f"{item.path}: ").removeprefix(f"{item.path.name}: ")
    study.failed[item.name] = f"{item.path}: {cause}"
    study.status = study.status if study.status == 1 else 2 if isinstance(error, InputError) else 1


def work_on_each(
    work: Callable[[Recording, Chosen], Result],
    jobs: Sequence[tuple[Item, Chosen]],
    study: Study,
    running: Running,
    workers: int,
) -> Iterator[tuple[int, Result]]:
    """Yields each job's index and result as it finishes. One that fails is recorded in the study instead."""
    with (
        progress_bar(len(jobs), "recordings", running.shows_progress if jobs else False) as advance,
        open_pool(max(1, min(running.workers or workers, len(jobs))), running.place) as pool,
    ):
        pickled = cache(lambda own: cloudpickle.dumps(for_workers(own)))
        tasks = ((work, _packed(item, own, pool.local), pickled(own)) for item, own in jobs)
        for index, result in pool.attempt(_in_a_worker, tasks):
            if isinstance(result, BaseException):
                record_failure(study, jobs[index][0], result)
            else:
                yield index, result
            advance(1)


@dataclass(frozen=True)
class _Parcel:
    """A recording's path or, for a machine that may not share our disk, its files."""

    path: Path
    files: dict[Path, bytes] = field(default_factory=dict)
    problem: str = ""
    events: Entries | None = None
    """Its own, where each recording has a file of them."""
    source: Source | None = None
    """What has been read of it already, for a worker on this machine."""

    @contextmanager
    def opened(self, chosen: Chosen) -> Iterator[Recording]:
        """Reads the recording. Its files last as long as the block, since waves are read as they are needed."""
        if self.problem:
            raise InputError(self.problem)
        with private_folder() as scratch:
            for name, content in self.files.items():
                (scratch / name).parent.mkdir(exist_ok=True)
                (scratch / name).write_bytes(content)
            path = scratch / self.path  # an absolute path stays as it is
            chosen = chosen.changed(events=self.events) if self.events else chosen
            try:
                recording = as_recording(self.source or path, chosen)
            except InputError as error:
                raise InputError(str(error).removeprefix(f"{path}: ")) from None
            yield recording


def _packed(item: Item, chosen: Chosen, local: bool) -> _Parcel:
    try:
        events = as_entries(item.events, chosen.reading, chosen.excerpt.epoch) if item.events else None
    except InputError as error:
        return _Parcel(item.path, problem=str(error))
    if local:
        # A copy, so that the study does not keep what a worker in this process reads.
        return _Parcel(item.path.absolute(), events=events, source=copy.copy(item.source))
    folder = item.path.name if item.path.is_dir() else ""
    try:
        limits.check(sum(path.stat().st_size for path in item.files()), limits.MOST_BYTES, "bytes")
        files = {Path(folder, path.name): path.read_bytes() for path in item.files()}
    except (OSError, InputError) as error:
        return _Parcel(item.path, problem=f"cannot be sent to a worker: {error}")
    return _Parcel(Path(item.path.name), files, events=events)


def _in_a_worker(work: Callable[[Recording, Chosen], Result], parcel: _Parcel, options: bytes) -> Result:
    chosen: Chosen = pickle.loads(options)
    with muted(), showing_reading(False), parcel.opened(chosen) as recording:
        return work(recording, chosen)


def for_workers(chosen: Chosen) -> Chosen:
    """Leaves out the options that stay on this machine, and reads a file of events that all share."""
    here: dict[str, object] = dict.fromkeys(each.name for each in declared(Running))
    part = chosen.excerpt
    if settings := chosen.saving.settings:
        chosen = copy.copy(chosen)
        chosen.values = chosen.values | {"settings": dataclasses.replace(settings, for_many=True)}
    if chosen.is_typed("events"):
        here["events"] = None if each_has_events(chosen) else as_entries(part.events, chosen.reading, part.epoch)
    return chosen.changed(**here)
