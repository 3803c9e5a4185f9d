"""Empatica E4 files. Each opens with its start time; IBI.csv is otherwise a table like any other."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from dynplot.core.errors import InputError
from dynplot.core.options.reading import Reading
from dynplot.data.readers.cells.decoding import decode
from dynplot.data.readers.cells.stamps import parse_stamps
from dynplot.data.readers.format import File, Format, Input
from dynplot.data.readers.text import read_text
from dynplot.data.signals import Channel, Event
from dynplot.data.signals.stages import IN_UTC, Beats, Stage

_OPENING = re.compile(
    rb'\s*"?(1\d{9}[.,]?\d*|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)"?\s*([,;\t]\s*"?IBI\b|\s+(1|4|32|64)\.0+\s)', re.I
)
_SAMPLED = {"TEMP": "°C", "EDA": "µS"}


def _read(source: Input) -> Stage:
    first, *lines = decode(source.file.content, source.options, []).strip().splitlines() or [""]
    if "ibi" in first.lower():
        stage = read_text(source)
        return replace(stage, pulse=True) if isinstance(stage, Beats) else stage
    start = _moment(first)
    if not np.isfinite(start):
        raise InputError(f"line 1: {first[:40]!r} is not the start time that an Empatica file opens with")
    return _sampled(lines, source.file.path.stem.upper(), start)


def _moment(text: str) -> float:
    text = text.strip(' "')
    if re.fullmatch(r"\d+([.,]\d*)?", text):
        return float(text.replace(",", "."))
    return float(parse_stamps([text], None, [])[0][0])


def _sampled(lines: list[str], stem: str, start: float) -> Beats:
    signal = next((name for name in _SAMPLED if name in stem), None)
    if signal is None:
        raise InputError("is an Empatica file of samples or averages, not of beats. Give IBI.csv, or the whole zip")
    try:
        numbers = np.array([line for line in lines if line.strip()], float)
    except ValueError as error:
        raise InputError(f"is a damaged Empatica file ({error}). Download it again") from error
    if len(numbers) < 2 or not numbers[0] > 0:
        raise InputError("has no data rows. Download it again")
    rate, values = numbers[0], np.where(np.isfinite(numbers[1:]), numbers[1:], np.nan)
    time = start + np.arange(len(values)) / rate
    channels = {signal: Channel(values, _SAMPLED[signal])}
    return Beats(format="empatica-e4", channels=channels, time=time, clock=IN_UTC, time_base=f"sampled at {rate:g} Hz")


def read_tags(content: bytes, options: Reading) -> list[Event]:
    moments = [_moment(line) for line in decode(content, options, []).splitlines() if line.strip()]
    return [Event(moment, f"tag {number}") for number, moment in enumerate(moments, 1) if np.isfinite(moment)]


def _recognises(file: File) -> bool:
    return bool(_OPENING.match(file.opening))


def _in_folder(files: list[Path]) -> list[Path]:
    by_name = {path.name.lower(): path for path in files}
    if "ibi.csv" not in by_name or not _recognises(File(by_name["ibi.csv"])):
        return []
    return [by_name[name] for name in ("ibi.csv", "temp.csv", "eda.csv", "tags.csv") if name in by_name]


E4 = Format(_read, _recognises, in_folder=_in_folder)
