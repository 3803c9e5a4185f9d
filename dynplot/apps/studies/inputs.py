"""Finding a study's recordings, naming them, and carrying their files to other machines."""

import copy
import dataclasses
import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from dynplot.core.errors import DynplotError, InputError
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.declaring import declared
from dynplot.core.options.picture import Running
from dynplot.core.options.settings import Settings
from dynplot.core.options.values import PathLike
from dynplot.core.runtime.progress import showing_reading
from dynplot.core.runtime.unpacked import private_folder
from dynplot.data.readers import limits
from dynplot.data.readers.events import Entries, as_entries
from dynplot.data.readers.files import expanded
from dynplot.data.readers.registry import data_files, device_files, files_of, group_of
from dynplot.data.recordings.loading import as_recording
from dynplot.data.recordings.ownership import settings_of_each
from dynplot.data.recordings.recording import Recording
from dynplot.data.recordings.sources import Source

OUTPUT_MARK = ".dynplot"
"""In every folder of results, so that a later search does not take results for recordings."""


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


def record_failure(study: Study, item: "Item", error: BaseException) -> None:
    cause = str(error) if isinstance(error, DynplotError | OSError) else f"{type(error).__name__}: {error}"
    cause = cause.removeprefix(f"{item.path}: ").removeprefix(f"{item.path.name}: ")
    study.failed[item.name] = f"{item.path}: {cause}"
    study.status = study.status if study.status == 1 else 2 if isinstance(error, InputError) else 1


@dataclass(frozen=True)
class Item:
    """One recording: a file, a PhysioNet record, or a device's folder."""

    path: Path
    name: str
    events: Path | None = None

    def files(self) -> list[Path]:
        return files_of(self.path)

    def digest(self) -> str:
        """Of the content, so that a copied or touched file is not done again and an edited one is."""
        parts = []
        for path in [*self.files(), *([self.events] if self.events and self.events.is_file() else [])]:
            with path.open("rb") as stream:
                parts.append(hashlib.file_digest(stream, "sha256").hexdigest())
        return hashlib.sha256("".join(parts).encode()).hexdigest()

    def parcel(self, chosen: Chosen, *, local: bool) -> "Parcel":
        try:
            events = as_entries(self.events, chosen.reading, chosen.excerpt.epoch) if self.events else None
        except InputError as error:
            return Parcel(self.path, problem=str(error))
        return dataclasses.replace(self._parcel(local), events=events)

    def _parcel(self, local: bool) -> "Parcel":
        if local:
            return Parcel(self.path.absolute())
        try:
            limits.check(sum(path.stat().st_size for path in self.files()), limits.MOST_BYTES, "bytes")
            return Parcel(
                Path(self.path.name), {path.name: path.read_bytes() for path in self.files()}, self.path.is_dir()
            )
        except (OSError, InputError) as error:
            return Parcel(self.path, problem=f"cannot be sent to a worker: {error}")


@dataclass(frozen=True)
class Parcel:
    """A recording's path or, for a machine that may not share our disk, its files."""

    path: Path
    contents: dict[str, bytes] | None = None
    is_folder: bool = False
    problem: str = ""
    events: Entries | None = None
    """Its own, where each recording has a file of them."""

    @contextmanager
    def opened(self, chosen: Chosen) -> Iterator[Recording]:
        """Its files last while it is in use, since waves are read as they are needed."""
        if self.problem:
            raise InputError(self.problem)
        with private_folder() as scratch:
            path = self.path if self.contents is None else scratch / self.path
            folder = path if self.is_folder else scratch
            folder.mkdir(exist_ok=True)
            for name, content in (self.contents or {}).items():
                (folder / name).write_bytes(content)
            try:
                with showing_reading(False):
                    recording = as_recording(path, chosen.changed(events=self.events) if self.events else chosen)
            except InputError as error:
                raise InputError(str(error).removeprefix(f"{path}: ")) from None
            yield recording


def for_workers(chosen: Chosen) -> Chosen:
    """Leaves out the options that stay on this machine, and reads a file of events that all share."""
    here: dict[str, object] = dict.fromkeys(each.name for each in declared(Running))
    part = chosen.excerpt
    if settings := chosen.saving.settings:
        chosen = copy.copy(chosen)
        chosen.values = chosen.values | {"settings": dataclasses.replace(settings, for_many=True)}
    if chosen.is_typed("events"):
        here["events"] = None if _own_events(chosen) else as_entries(part.events, chosen.reading, part.epoch)
    return chosen.changed(**here)


def options_of_each(chosen: Chosen, items: list[Item]) -> list[Chosen]:
    """One settings file goes to all as it is, so that only the workers read the recordings."""
    if not (chosen.saving.settings or Settings()).each:
        return [chosen] * len(items)
    sources = [Source(item.path, item.name) for item in items]
    return [chosen.with_settings(own) for own in settings_of_each(sources, chosen, trust_names=True)]


def _own_events(chosen: Chosen) -> str | None:
    """The pattern, such as ``{}_events.csv``, if each recording has its own events beside it."""
    events = chosen.excerpt.events
    return str(events) if isinstance(events, str | os.PathLike) and "{}" in str(events) else None


def _events_file(path: Path, chosen: Chosen) -> Path | None:
    pattern = _own_events(chosen)
    return path.parent / pattern.replace("{}", stem_of(path)) if pattern else None


def without_events_files(paths: list[Path], chosen: Chosen) -> list[Path]:
    """A search finds them too, since they are tables."""
    given = chosen.excerpt.events
    files = [_events_file(path, chosen) for path in paths] + [
        Path(given) if isinstance(given, str | os.PathLike) else None
    ]
    events = {file.resolve() for file in files if file}
    return [path for path in paths if path.resolve() not in events]


def find_recordings(places: PathLike | Iterable[PathLike], output: Path) -> list[Path]:
    """Files as given, patterns expanded, and folders searched all the way down."""
    found: dict[Path, Path] = {}
    for place in [places] if isinstance(places, str | os.PathLike) else places:
        path = Path(place).expanduser()
        literal = path.exists() or group_of(path)
        matches = [path] if literal else expanded(path)
        recordings = [each for match in matches for each in _search(match, output.resolve())]
        if not recordings:
            raise InputError(
                f"{place}: no recordings were found there. Check the name; in a folder, only data files count"
            )
        for each in recordings:
            group = group_of(each)
            found.setdefault((group.name if group else each).resolve(), each)
    return list(found.values())


def _search(path: Path, output: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if path.resolve() == output:
        raise InputError(
            f"{path} is both an input and the output: choose another -o, so that results and data do not mix"
        )
    if device_files(path):
        return [path]
    folders = (
        each
        for each in sorted(path.iterdir())
        if each.is_dir() and not each.is_symlink() and not each.name.startswith(".")
    )
    below = [each for each in folders if each.resolve() != output and not (each / OUTPUT_MARK).exists()]
    return [*data_files(path), *(recording for folder in below for recording in _search(folder, output))]


def stem_of(path: Path) -> str:
    if path.is_dir():
        return path.resolve().name
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def name_recordings(paths: list[Path], chosen: Chosen) -> list[Item]:
    """Each by its stem; where that is not unique, with its suffix or as many of its folders as it takes."""

    def candidates(path: Path) -> Iterator[str]:
        parts = path.absolute().parts[1:]
        stem = stem_of(path)
        alike = sum(
            other.parent == path.parent and stem_of(other).casefold() == stem.casefold()
            for other in twins[stem.casefold()]
        )
        leaf = stem if alike < 2 else f"{stem}-{path.suffix.lstrip('.')}"
        yield from (
            "-".join([*parts[len(parts) - depth : -1], leaf]).replace("..", "up") for depth in range(1, len(parts) + 1)
        )
        while True:
            yield f"{leaf}-{hashlib.sha256(os.fsencode(path.absolute())).hexdigest()[:8]}"

    twins: dict[str, list[Path]] = {}
    for path in paths:
        twins.setdefault(stem_of(path).casefold(), []).append(path)
    choices = [candidates(path) for path in paths]
    names = [next(choice) for choice in choices]
    while clashes := {name for name, count in Counter(map(str.casefold, names)).items() if count > 1}:
        names = [next(choice) if name.casefold() in clashes else name for name, choice in zip(names, choices)]
    return [Item(path, name, _events_file(path, chosen)) for path, name in zip(paths, names)]
