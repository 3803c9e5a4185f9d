"""A folder that holds the signals of one recording."""

import re
from dataclasses import replace
from pathlib import Path

from dynplot.core.errors import InputError
from dynplot.core.options.reading import Reading
from dynplot.data.readers import limits
from dynplot.data.readers.empatica import read_tags
from dynplot.data.readers.format import Format, ReadFiles, naming
from dynplot.data.readers.nova import read_nova_markers
from dynplot.data.readers.registry import data_files, device_files
from dynplot.data.signals import Event
from dynplot.data.signals.stages import Beats


def read_folder(folder: Path, options: Reading, read_files: ReadFiles) -> Beats:
    own = device_files(folder)
    files = own or data_files(folder)
    if not files:
        raise InputError("is a folder with no data files directly in it. Name the files, or use batch for a study")
    if not own and len(files) > 16:
        raise InputError(f"holds {len(files)} data files, which is not one recording. Name one, or use batch")
    extras = [path for path in own if re.fullmatch(r"tags|(.*[ _])?markers?", path.stem, re.I)]
    if not (files := [path for path in files if path not in extras]):
        raise InputError("holds only markers. Export the beat-to-beat signals too")
    beats = read_files(files, options)
    for path in extras:
        with naming(path):
            known = {event.label for event in beats.events}
            new = [event for event in _device_events(path, options) if event.label not in known]
            beats = replace(beats, events=(*beats.events, *new))
    return beats


def _device_events(path: Path, options: Reading) -> list[Event]:
    reader = read_tags if path.stem.lower() == "tags" else read_nova_markers
    return reader(limits.read_bytes(path), options) if path.stat().st_size else []


FOLDER = Format(
    lambda source: read_folder(source.file.path, source.options, source.read_files), lambda file: file.path.is_dir()
)
