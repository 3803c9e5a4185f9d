"""What a caller passes for a recording: files, data in memory, or a Recording."""

import copy
import dataclasses
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from dynplot.core.errors import InputError, muted
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.cleaning import Cleaning
from dynplot.core.options.commands import FOR_ARRAYS
from dynplot.core.options.declaring import declared
from dynplot.core.options.reading import Reading
from dynplot.core.options.settings import Settings
from dynplot.data.readers.files import as_paths, read_files
from dynplot.data.recordings.contents import Contents, find_beats
from dynplot.data.recordings.derived import offered
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.signals.stages import Beats


class _Read(NamedTuple):
    options: Reading
    beats: Beats
    contents: Contents

    def serves(self, wanted: Reading) -> bool:
        """A choice among channels that were read with none named needs no new reading."""
        if wanted == self.options:
            return True
        known = {*self.contents.channels, *offered(self.contents)}
        return dataclasses.replace(wanted, channels=()) == self.options and known >= set(wanted.channels)


class Source:
    """One recording's files, which are read again only if an option that reading depends on has changed."""

    def __init__(self, given: Any, name: str = "") -> None:
        self.given, self.name = given, name
        self.paths = as_paths([given]) if _names_files(given) else []
        self.settings: Settings | None = None
        """Its own, where the caller knows them."""
        self.latest: _Read | None = None

    @property
    def file_name(self) -> str:
        return self.paths[0].name if self.paths else getattr(self.given, "name", "")

    def read(self, chosen: Chosen, parts: Sequence["Source"] = ()) -> Contents:
        """All its rows and channels, unfiltered. `parts` are its single files, which `chosen` may have read already."""
        if not self.paths:
            return self._from_memory(chosen.without_saved(declared(Reading)))
        options = chosen.for_readers()
        if self.latest is None or not self.latest.serves(options):
            self.latest = None  # it stays so if reading fails
            known = {part.paths[0]: part.latest.beats for part in parts if part.latest}
            self.latest = _from_files(self.paths, options, known)
        return self.latest.contents

    def free_samples(self) -> None:
        """Keeps the beats alone. A copy of a wave fetches its samples from the file, if they are ever needed."""
        self.latest = copy.deepcopy(self.latest)

    def _from_memory(self, chosen: Chosen) -> Contents:
        for_arrays = {} if isinstance(self.given, Recording) else chosen.among(FOR_ARRAYS)
        if extra := sorted(chosen.among(declared(Reading)).keys() - {"channels", *for_arrays}):
            raise InputError(f"{', '.join(extra)} can only be set when a file is read: pass it to dynplot.read")
        if isinstance(self.given, Recording):
            return contents_of(self.given)
        with muted():  # what it has to say stays with it, and is announced once it is filtered
            contents = contents_of(
                Recording(self.given, **for_arrays, filter="none", species=chosen.given.get("species"))
            )
        return dataclasses.replace(contents, cleaning=Cleaning(species=contents.cleaning.species))


def as_sources(given: Any) -> list[Source]:
    """A list of paths is one recording's files. A list with Recordings or lists of paths in it is several."""

    def is_whole(item: Any) -> bool:
        return isinstance(item, Recording | Source) or (isinstance(item, list | tuple) and _names_files(item))

    several = isinstance(given, list | tuple) and any(map(is_whole, given[:100]))
    return [each if isinstance(each, Source) else Source(each) for each in (given if several else [given])]


def stem_of(path: Path) -> str:
    if path.is_dir():
        return path.resolve().name
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def own_events_file(path: Path, chosen: Chosen) -> Path | None:
    """The recording's own events beside it, if --events is a pattern such as ``{}_events.csv``."""
    return path.parent / str(chosen.excerpt.events).replace("{}", stem_of(path)) if each_has_events(chosen) else None


def each_has_events(chosen: Chosen) -> bool:
    return isinstance(events := chosen.excerpt.events, str | os.PathLike) and "{}" in str(events)


def _names_files(given: Any) -> bool:
    return isinstance(given[0] if isinstance(given, list | tuple) and given else given, str | os.PathLike)


def _from_files(paths: list[Path], options: Reading, known: dict[Path, Beats]) -> _Read:
    name = paths[0].resolve().name if paths[0].is_dir() else paths[0].name
    beats = read_files(paths, options, find_beats, known)
    absolute = [path.absolute() for path in paths]
    again = partial(read_files, absolute, dataclasses.replace(options, as_format_1=True), find_beats)
    unfiltered = Contents.of(beats, name + (f" + {len(paths) - 1}" if paths[1:] else ""), tuple(paths), again)
    return _Read(options, beats, dataclasses.replace(unfiltered, cleaning=Cleaning(species=beats.species or "human")))
