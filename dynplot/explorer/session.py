"""One open recording: its settings, and what they give."""

import dataclasses
import itertools
import re
import shlex
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.beats.filters import REASONS
from dynplot.errors import DynplotError, InputError, message_of, muted
from dynplot.explorer.preview import Preview
from dynplot.explorer.storage import Drafts
from dynplot.measures.descriptors import Describer
from dynplot.measures.paragraph import worded
from dynplot.messages import Message
from dynplot.options.analysis import Analysis
from dynplot.options.cleaning import Cleaning
from dynplot.options.commands import MEASURE, READ, RENDER
from dynplot.options.declaring import Chosen, spell
from dynplot.options.reading import Excerpt, Reading
from dynplot.options.settings import Settings, checked_options, savable
from dynplot.readers.events import as_entries
from dynplot.recordings.contents import Contents
from dynplot.recordings.placing import with_entries
from dynplot.recordings.reading import prepared, read_unfiltered
from dynplot.recordings.recording import Recording, contents_of
from dynplot.runtime.progress import showing_reading
from dynplot.signals import Bools

_LONGEST_TRACE = 40.0  # seconds
_TRACE_COLUMNS = 3000
_VERSIONS = itertools.count(1)  # the page fetches the beats again only when theirs is new
_EVENTS_APART = ". If one of the files holds phases, open the others alone, and add it under Check the beats"


def _pairs(rows: Bools | None) -> list[list[int]]:
    """The first and last of each run, counted from 1."""
    edges = np.flatnonzero(np.diff(np.pad(np.zeros(0, bool) if rows is None else rows, 1)))
    return (edges.reshape(-1, 2) + np.array([1, 0])).tolist()


def _of_beats(settings: Settings) -> Settings:
    """Without the options that leave the beats and their filtering as they are."""
    options = {each.name: settings.options[each.name] for each in READ if each.name in settings.options}
    return dataclasses.replace(settings, options=options)


class Session:
    def __init__(self, paths: list[Path], hidden: Path) -> None:
        """`hidden` is the folder of uploads, which messages leave out of their files' names."""
        self.paths, self._hidden, self._drafts = paths, hidden, Drafts(paths)
        draft = self._drafts.load()
        self.settings = dataclasses.replace(draft, path=None) if draft else Settings()
        self.news = [("note", "your earlier settings and edits for this recording are restored")] if draft else []
        self.recording: Recording | None = None
        self.problem: Message | None = None
        self._said: list[tuple[str, str]] = []
        self._said_of_beats: list[tuple[str, str]] = []
        self._version = 0
        self._numbers: dict[int, dict[str, float | None]] = {}
        """Of the whole recording, by ddof."""
        self._unfiltered: tuple[tuple[Reading, str], Contents] | None = None
        self._preview: tuple[object, Preview] | None = None

    def _chosen(self) -> Chosen:
        return Chosen({"settings": self.settings}, (*RENDER, *MEASURE))

    def _read(self) -> Contents:
        """Again only if an option that reading depends on has changed."""
        chosen = self._chosen()
        key = (chosen.of(Reading), chosen.of(Cleaning).species)
        if self._unfiltered is not None and {*key[0].channels} <= self._unfiltered[1].channels.keys():
            earlier = self._unfiltered[0]
            # A choice among channels that were read with none named needs no new reading.
            key = earlier if (dataclasses.replace(key[0], channels=()), key[1]) == earlier else key
        if self._unfiltered is None or self._unfiltered[0] != key:
            self._unfiltered = None
            with showing_reading(False):
                self._unfiltered = key, read_unfiltered(self.paths, chosen)
        return self._unfiltered[1]

    def change(self, settings: Settings) -> None:
        """A refusal is kept as the `problem`, with the settings, so that the user can settle it."""
        same_beats = self.recording is not None and _of_beats(settings) == _of_beats(self.settings)
        self.settings, self._preview = settings, None
        if not same_beats:
            self._prepare()
        self._said = self._said_of_beats.copy()
        try:
            self._drafts.save(self.settings)
        except (OSError, DynplotError) as error:
            self._said.append(("warning", f"edits cannot be kept between sessions ({error}): save the settings file"))

    def _prepare(self) -> None:
        self.recording, self.problem, self._numbers = None, None, {}
        self._version = next(_VERSIONS)
        with muted() as self._said_of_beats:
            try:
                unfiltered = self._read()
                self._tie_to(unfiltered)
                self.recording = prepared(unfiltered, self._chosen())
            except DynplotError as error:
                several = self._unfiltered is None and self.paths[1:]
                message = message_of(error)
                self.problem = dataclasses.replace(message, text=message.text + (_EVENTS_APART if several else ""))

    def _tie_to(self, unfiltered: Contents) -> None:
        """Edits for other beats are set aside, and any that were made on these come back."""
        settings, owner = self.settings, unfiltered.origin.owner
        if settings.owner and settings.owner.fingerprint != owner.fingerprint:
            if settings.exclude or settings.keep:
                self.news.append(("warning", "the edits were made on other beats than these, so they are set aside"))
            earlier = self._drafts.load(owner.fingerprint) or Settings()
            settings = dataclasses.replace(settings, exclude=earlier.exclude, keep=earlier.keep)
        self.settings = dataclasses.replace(settings, owner=owner)

    def take_options(self, chosen: Chosen) -> None:
        """Those of the command line, over the draft's."""
        settings = dataclasses.replace(chosen.values.get("settings") or self.settings, path=None)
        typed = {name: value for name, value in chosen.given.items() if name in savable() and name not in chosen.saved}
        self.change(dataclasses.replace(settings, options=settings.options | checked_options(typed)))
        if "events" in chosen.given and "events" not in chosen.saved:
            self.take_events(Path(chosen.given["events"]))

    def take_events(self, path: Path) -> None:
        """They become settings, so that they can be edited, and need the file no more."""
        chosen, unfiltered = self._chosen(), self._read()
        part = chosen.of(Excerpt)
        with muted() as said:
            bare = dataclasses.replace(unfiltered, events=()).clocked(part.timezone, False)
            placed = with_entries(bare, as_entries(path, chosen.of(Reading), part.epoch))
        new = placed.origin.messages[len(unfiltered.origin.messages) :]
        self.news += [*said, *(("warning" if message.warns else "note", str(message)) for message in new)]
        inside = [event for event in placed.events if (event.end or event.time) >= 0]
        events = tuple(
            (round(max(0, event.time), 6), event.end and round(event.end, 6), event.label) for event in inside
        )
        self.change(dataclasses.replace(self.settings, events=events))

    def preview(self, box: tuple[int, int]) -> Preview:
        if self.recording is None:
            raise InputError(self.problem or "nothing is open")
        if self._preview is None or self._preview[0] != box:
            self._preview = None
            with muted() as said:
                self._preview = box, Preview(self.recording, self._chosen(), box)
            self._said += said
        return self._preview[1]

    def plainly(self, message: object) -> str:
        return re.sub(re.escape(str(self._hidden)) + r"[/\\]\w+[/\\]", "", str(message))

    def names(self) -> list[str]:
        return [self.plainly(path) for path in self.paths]

    @property
    def stem(self) -> str:
        return re.sub(r"[^\w-]+", "-", self.paths[0].name.partition(".")[0])[:60].strip("-") or "recording"

    def command(self) -> str:
        """Edits and events are too many for a line, so with them the line names the settings file."""
        settings, words = self.settings, ["dynplot", "render", *self.names()]
        if settings.exclude or settings.keep or settings.events:
            return shlex.join([*words, "--settings", f"{self.stem}.toml", "-o", f"{self.stem}.mp4"])
        chosen = Chosen({"settings": settings}, RENDER).without_saved(
            each for each in RENDER if each.heading == "on paper"
        )
        for option in (each for each in RENDER if each.name in settings.options and each.name in chosen.given):
            value = settings.options[option.name]
            if isinstance(value, bool):
                words += [option.flag] if value else [f"--no-{option.flag[2:]}"] * (option.form == "switch")
            else:
                words += (
                    [f"{option.flag}={spell(value)}"] if spell(value).startswith("-") else [option.flag, spell(value)]
                )
        return shlex.join([*words, "-o", f"{self.stem}.mp4"])

    @property
    def channel(self) -> str:
        """The one whose beats are checked."""
        assert self.recording is not None
        return "IBI" if "IBI" in self.recording.shown else self.recording.shown[0]

    def described(self) -> dict[str, Any]:
        settings, unfiltered = self.settings, self._unfiltered and self._unfiltered[1]
        prefix = f"{unfiltered.origin.name}: " if unfiltered else ""
        said = dict.fromkeys(
            (kind, self.plainly(text).removeprefix(prefix)) for kind, text in (*self.news, *self._said)
        )
        facts: dict[str, Any] = {
            "names": [path.name for path in self.paths],
            "stem": self.stem,
            "fingerprint": settings.owner and settings.owner.fingerprint,
            "options": {
                name: value if isinstance(value, bool) else spell(value) for name, value in settings.options.items()
            },
            "events": settings.events,
            "said": sorted(said, key=lambda item: item[0] != "warning"),
            "command": self.command(),
            "channels": list(unfiltered.channels) if unfiltered else [],
        }
        for name, spans in (("exclude", settings.exclude), ("keep", settings.keep)):
            same_beats = unfiltered and settings.owner == unfiltered.origin.owner
            facts[name] = _pairs(unfiltered.rows_in(spans, spans, name)) if unfiltered and same_beats else None
        return facts | ({} if self.recording is None else {"recording": self._about(self.recording)})

    def _about(self, recording: Recording) -> dict[str, Any]:
        contents, chosen, rows = contents_of(recording), self._chosen(), np.array([[0], [len(recording)]])
        if (ddof := chosen.of(Analysis).ddof) not in self._numbers:
            table = Describer(recording, self.channel, 1, ddof).columns("sd1", *rows)
            self._numbers[ddof] = {
                key: None if np.isnan(table[key][0]) else table[key].item() for key in ("sd1", "sd2", "points")
            }
        return {
            **{key: value for key, value in recording.summary().items() if key not in ("notes", "channels")},
            "first_row": recording.first_row,
            "channel": self.channel,
            "unit": recording.units[self.channel],
            "numbers": self._numbers[ddof],
            "version": self._version,
            "reason_names": REASONS,
            "trace": contents.origin.trace and contents.origin.trace.name,
            "methods": worded(contents, chosen),
        }

    def beats(self) -> bytes:
        """Times and values as doubles, and then a byte each for the reason and for a gap before the row."""
        if self.recording is None:
            return b""
        contents = contents_of(self.recording)
        values = contents.channels[self.channel].values - contents.trends.get(self.channel, 0.0)
        parts = ((contents.time, "<f8"), (values, "<f8"), (contents.verdict.reasons, "u1"), (contents.gaps, "u1"))
        return b"".join(part.astype(kind).tobytes() for part, kind in parts)

    def trace(self, start: float, end: float) -> dict[str, list[float | None]]:
        """The wave under some beats, thinned to its extremes."""
        origin = contents_of(self.recording).origin if self.recording is not None else None
        if origin is None or origin.trace is None or not 0 < end - start <= _LONGEST_TRACE:
            return {"time": [], "values": []}
        wave = origin.trace
        first, stop = np.clip(wave.sample_at(np.array([start, end]) + origin.zero), 0, wave.length).astype(int).tolist()
        values, every = wave.read(first, stop), (stop - first) // _TRACE_COLUMNS + 1
        blocks = np.nan_to_num(values[: len(values) // every * every]).reshape(-1, every)
        shown = np.unique(np.arange(len(blocks)) * every + [blocks.argmin(axis=1), blocks.argmax(axis=1)])
        return {
            "time": (wave.time_of(shown + float(first)) - origin.zero).tolist(),
            "values": [value if np.isfinite(value) else None for value in values[shown].tolist()],
        }
