"""One open recording: its settings, and what they give."""

import dataclasses
import itertools
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from dynplot.apps.explorer.preview import Preview
from dynplot.apps.explorer.storage import Drafts
from dynplot.core.errors import DynplotError, InputError, message_of, muted
from dynplot.core.messages import Message
from dynplot.core.options.cleaning import EDITS, Cleaning
from dynplot.core.options.commands import MEASURE, READ, RENDER
from dynplot.core.options.declaring import Chosen
from dynplot.core.options.reading import Excerpt, Reading, reading_of
from dynplot.core.options.settings import FORMAT, Place, Settings, checked_options, savable, settings_text
from dynplot.core.runtime.progress import showing_reading
from dynplot.data.readers.events import as_entries
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.derived import offered
from dynplot.data.recordings.pairs import pair_of
from dynplot.data.recordings.placing import with_entries
from dynplot.data.recordings.reading import clocked, prepared, read_unfiltered
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.recordings.saved import fitted, owner_of
from dynplot.data.recordings.spans import by_time

Said = list[tuple[str, str]]
"""Notes and warnings, each with its kind."""
_VERSIONS = itertools.count(1)


def chosen_of(settings: Settings, video: Path | None = None) -> Chosen:
    return Chosen({"settings": settings, "video": video}, (*RENDER, *MEASURE))


def _of_beats(settings: Settings) -> Settings:
    """Without what leaves the beats and their filtering as they are."""
    options = {each.name: settings.options[each.name] for each in READ if each.name in settings.options}
    return dataclasses.replace(settings, options=options, place=Place())


def _edits_of(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in EDITS}


class Beside(NamedTuple):
    """Another open recording, whose own session holds its edits."""

    session: Callable[[], "Session"]
    align: str | None


class Session:
    def __init__(self, paths: list[Path], drafts: Drafts, video: Path | None, beside: Beside | None) -> None:
        self.paths, self.drafts, self.video, self.beside = paths, drafts, video, beside
        draft = drafts.load()
        self.settings = dataclasses.replace(draft, path=None) if draft else Settings()
        self.news: Said = [("note", "your earlier settings and edits for this recording are restored")] if draft else []
        self.of_events: Said = []
        """What reading a file of them showed. It holds for as long as they are not changed."""
        self.recording: Recording | None = None
        self.problem: Message | None = None
        self.said: Said = []
        self.version = 0
        """Of the beats. The page fetches them again only when it is new."""
        self._said_of_beats: Said = []
        self._unfiltered: tuple[Reading, Contents] | None = None
        self._preview: tuple[object, Preview] | None = None

    @property
    def revision(self) -> int:
        """The same for the same settings, also after the recording has left memory and come back."""
        settings, other = dataclasses.replace(self.settings, place=Place()), self.beside and self.beside.session()
        return zlib.crc32(ascii((settings_text(settings), self.video, other and other.revision)).encode())

    @property
    def chosen(self) -> Chosen:
        return chosen_of(self.settings, self.video)

    @property
    def unfiltered(self) -> Contents | None:
        return None if self._unfiltered is None else self._unfiltered[1]

    @property
    def channels(self) -> list[str]:
        """Those that it has, and those that its waves can give."""
        return [] if self.unfiltered is None else [*self.unfiltered.channels, *offered(self.unfiltered)]

    def _read(self) -> Contents:
        """Again only if an option that reading depends on has changed."""
        key = reading_of(self.chosen)
        if self._unfiltered is not None and {*key.channels} <= {*self.channels}:
            earlier = self._unfiltered[0]
            # A choice among channels that were read with none named needs no new reading.
            key = earlier if dataclasses.replace(key, channels=()) == earlier else key
        if self._unfiltered is None or self._unfiltered[0] != key:
            self._unfiltered = None
            with showing_reading(False):
                self._unfiltered = key, read_unfiltered(self.paths, self.chosen)
        return self._unfiltered[1]

    def film_beside(self, video: Path | None) -> None:
        self.video, self._preview = video, None

    def start(self) -> None:
        self._apply(self.settings)

    def change(self, settings: Settings) -> None:
        """A step that Undo takes back."""
        before, self.news = self.settings, []
        self.of_events = self.of_events if settings.events == before.events else []
        if dataclasses.replace(settings, place=before.place) != before:
            self._keeping(lambda: self.drafts.remember(before))
        self._apply(settings)

    def travel(self, way: str) -> None:
        self.news, self.of_events = [], []
        self._apply(dataclasses.replace(self.drafts.travel(way, self.settings), place=self.settings.place))

    def _apply(self, settings: Settings) -> None:
        """A refusal is kept as the `problem`, with the settings, so that the user can settle it."""
        same_beats = self.recording is not None and _of_beats(settings) == _of_beats(self.settings)
        self.settings, self._preview = settings, None
        if not same_beats:
            self._prepare()
        self.said = self._said_of_beats.copy()
        self._keeping(lambda: self.drafts.save(self.settings))

    def _keeping(self, write: Callable[[], None]) -> None:
        try:
            write()
        except (OSError, DynplotError) as error:
            self.news.append(("warning", f"edits cannot be kept between sessions ({error}): save the settings file"))

    def _prepare(self) -> None:
        self.recording, self.problem, self.version = None, None, next(_VERSIONS)
        with muted() as self._said_of_beats:
            try:
                unfiltered = self._read()
                self._start_on_the_files_clock(unfiltered)
                self._tie_to(clocked(unfiltered, self.chosen))
                self.recording = prepared(unfiltered, self.chosen)
                self._take_typed_edits(self.recording)
            except DynplotError as error:
                self.problem = message_of(error)

    def _start_on_the_files_clock(self, unfiltered: Contents) -> None:
        """For new work on a wave. Its first beat may come late, and moves with the lead and the detector."""
        settings = self.settings
        timed = settings.events or settings.options.keys() & {"origin", "start", "end", "exclude", "keep", "at"}
        if unfiltered.origin.detected_in and settings.owner is None and not timed:
            self.settings = dataclasses.replace(settings, options=settings.options | {"origin": "file"})

    def _tie_to(self, contents: Contents) -> None:
        """Edits for other beats are set aside, and any that were made on these come back."""
        owner, own = owner_of(contents), fitted(self.settings, contents)
        if own is None:
            if self.settings.has_edits:
                self.news.append(("warning", "the edits were made on other beats than these, so they are set aside"))
                self._keeping(lambda: self.drafts.save(self.settings))
            earlier = fitted(self.drafts.load(owner.fingerprint) or Settings(), contents) or Settings()
            own = dataclasses.replace(self.settings, **_edits_of(earlier), format=FORMAT)
        for draft in self.drafts.of_format_1():
            if taken := fitted(draft, contents):
                both = {name: tuple(dict.fromkeys(getattr(own, name) + getattr(taken, name))) for name in EDITS}
                own = dataclasses.replace(own, **both)  # type: ignore[arg-type]
                self.drafts.retire(draft)
        self.settings = dataclasses.replace(own, owner=owner)

    def _take_typed_edits(self, recording: Recording) -> None:
        """Those that came as options become edits like any other, which the page can take back."""
        options = self.settings.options
        contents = contents_of(recording)
        if options.keys() & EDITS:
            whole = contents if contents.whole is None else contents.whole
            cleaning: Cleaning = whole.cleaning
            self.settings = dataclasses.replace(
                self.settings,
                options={name: value for name, value in options.items() if name not in EDITS},
                exclude=by_time(whole, cleaning.exclude),
                keep=by_time(whole, cleaning.keep),
                add_beat=cleaning.add_beat,
                remove_beat=cleaning.remove_beat,
            )

    def take_file(self, saved: Settings) -> None:
        """It changes only what it holds. Another recording's gives its options, and nothing that was done by hand."""
        mine, saved = self.settings, dataclasses.replace(saved, path=None)
        trial = dataclasses.replace(mine, options=mine.options | saved.options)
        if saved.owner and "origin" not in saved.options:  # it counts from the first beat, as its commands do
            trial.options.pop("origin", None)
        self.change(trial)
        if saved.owner is None:
            own: Settings | None = saved
        elif self.unfiltered is None:
            own = saved if not mine.has_edits else None
        else:
            own = fitted(saved, clocked(self.unfiltered, self.chosen))
        if own is None:
            self._apply(dataclasses.replace(mine, options=mine.options | for_any_recording(saved.options)))
            assert saved.owner is not None
            self.news = [("warning", f"those settings were made on {saved.owner.name}: only their options are taken")]
            return
        now = self.settings
        edits = _edits_of(own if own.has_edits else now)
        owner, format = (own.owner, own.format) if own.owner else (now.owner, now.format)
        self._apply(dataclasses.replace(own.over(now), **edits, owner=owner, format=format))
        self.news.append(("note", "the settings file is taken; Undo brings back what it replaced"))

    def take_options(self, chosen: Chosen) -> None:
        """Those of the command line, over the draft's."""
        typed = {name: value for name, value in chosen.given.items() if name in savable() and name not in chosen.saved}
        if chosen.values.get("settings"):
            self.settings = dataclasses.replace(self.settings, options=self.settings.options | checked_options(typed))
            self.take_file(chosen.values["settings"])
        news, wanted = self.news, self.settings.options | checked_options(typed)
        if wanted != self.settings.options or not self.version:
            self.change(dataclasses.replace(self.settings, options=wanted))
            self.news = news + self.news
        if "events" in chosen.given and "events" not in chosen.saved:
            self.take_events(Path(chosen.given["events"]))

    def take_events(self, path: Path) -> None:
        """They become settings, so that they can be edited, and need the file no more."""
        chosen, unfiltered = self.chosen, self._read()
        with muted() as said:
            bare = clocked(dataclasses.replace(unfiltered, events=()), chosen)
            placed = with_entries(bare, as_entries(path, chosen.of(Reading), chosen.of(Excerpt).epoch))
        new = placed.origin.messages[len(unfiltered.origin.messages) :]
        inside = [event for event in placed.events if (event.end or event.time) >= 0]
        events = tuple(
            (round(max(0, event.time), 6), event.end and round(event.end, 6), event.label) for event in inside
        )
        self.change(dataclasses.replace(self.settings, events=events))
        self.of_events = [*said, *(("warning" if message.warns else "note", str(message)) for message in new)]

    def need_recording(self) -> Recording:
        if self.recording is None:
            raise InputError(self.problem or "nothing is open")
        return self.recording

    def preview(self, box: tuple[int, int]) -> Preview:
        recording = self.need_recording()
        other = self.beside and self.beside.session().need_recording()
        if self._preview is None or self._preview[0] != (box, other):
            self._preview, pair = None, None
            with muted() as said:
                if self.beside and other is not None:
                    pair = pair_of(recording, other, self.beside.align)
                self._preview = (box, other), Preview(pair.first if pair else recording, pair, self.chosen, box)
            self.said += said
        return self._preview[1]

    @property
    def channel(self) -> str:
        """The one whose beats are checked."""
        shown = self.need_recording().shown
        return "IBI" if "IBI" in shown else shown[0]


def for_any_recording(options: dict[str, Any]) -> dict[str, Any]:
    """Without those that name one recording's own beats."""
    return {name: value for name, value in options.items() if name not in EDITS}
