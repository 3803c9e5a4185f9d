"""Finding a study's recordings, naming them, and giving each its options."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from dynplot.core.errors import InputError
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.settings import Settings
from dynplot.core.options.values import PathLike
from dynplot.data.readers.files import expanded
from dynplot.data.readers.registry import data_files, device_files, file_set_of, files_of
from dynplot.data.recordings.ownership import settings_of_each
from dynplot.data.recordings.sources import Source, own_events_file, stem_of

OUTPUT_MARK = ".dynplot"
"""In every folder of results, so that a later search does not take results for recordings."""


@dataclass(frozen=True)
class Item:
    """One recording: a file, a PhysioNet record, or a device's folder."""

    path: Path
    name: str
    events: Path | None
    source: Source
    """Holds its beats if they were needed to find its settings, so that they are not found again."""

    def files(self) -> list[Path]:
        return files_of(self.path)

    def digest(self) -> str:
        """A hash of the files' content, so that a copied or touched file is not done again and an edited one is."""
        parts = []
        for path in [*self.files(), *([self.events] if self.events and self.events.is_file() else [])]:
            with path.open("rb") as stream:
                parts.append(hashlib.file_digest(stream, "sha256").hexdigest())
        return hashlib.sha256("".join(parts).encode()).hexdigest()


def options_of_each(chosen: Chosen, items: list[Item]) -> list[Chosen]:
    """The options for each recording. A lone settings file is passed on whole, so only workers read recordings."""
    if not (chosen.saving.settings or Settings()).each:
        return [chosen] * len(items)
    sources = [item.source for item in items]
    return [chosen.with_settings(own) for own in settings_of_each(sources, chosen, trust_names=True)]


def _without_events_files(paths: list[Path], chosen: Chosen) -> list[Path]:
    """A search finds them too, since they are tables."""
    given = chosen.excerpt.events
    files = [own_events_file(path, chosen) for path in paths]
    files += [Path(given)] if isinstance(given, str | os.PathLike) else []
    events = {file.resolve() for file in files if file}
    return [path for path in paths if path.resolve() not in events]


def find_recordings(places: PathLike | Iterable[PathLike], output: Path, chosen: Chosen) -> list[Path]:
    """Files as given, patterns expanded, and folders searched all the way down."""
    found: dict[Path, Path] = {}
    for place in [places] if isinstance(places, str | os.PathLike) else places:
        path = Path(place).expanduser()
        literal = path.exists() or file_set_of(path)
        matches = [path] if literal else expanded(path)
        recordings = [each for match in matches for each in _search(match, output.resolve())]
        if not recordings:
            raise InputError(
                f"{place}: no recordings were found there. Check the name; in a folder, only data files count"
            )
        for each in recordings:
            group = file_set_of(each)
            found.setdefault((group.name if group else each).resolve(), each)
    return _without_events_files(list(found.values()), chosen)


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


def name_recordings(paths: list[Path], chosen: Chosen) -> list[Item]:
    """Names each recording by its stem, adding its suffix or as many folders as it takes to make that unique."""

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
    return [
        Item(path, name, own_events_file(path, chosen), Source(path.absolute(), name))
        for path, name in zip(paths, names)
    ]
