"""Every recording that is open. A few are in memory; of the others only their drafts and a line for the list."""

import dataclasses
import secrets
import threading
from collections import OrderedDict
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from dynplot.apps.explorer.session import Beside, Session, chosen_of, for_any_recording
from dynplot.apps.explorer.storage import Drafts
from dynplot.apps.studies.inputs import name_recordings
from dynplot.core.errors import DynplotError, InputError, log, muted
from dynplot.core.messages import Message
from dynplot.core.options.commands import OPEN
from dynplot.core.options.declaring import Chosen
from dynplot.core.options.settings import Place, Settings
from dynplot.core.runtime.progress import showing_reading
from dynplot.data.recordings.reading import read_chosen
from dynplot.data.recordings.recording import contents_of
from dynplot.data.recordings.report import need_kept_rows
from dynplot.measures.quality.catalogue import QUALITIES
from dynplot.measures.quality.verdicts import judge_whole
from dynplot.media.footage.probing import probe

_IN_MEMORY = 3


@dataclass(eq=False)
class Entry:
    paths: list[Path]
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    name: str = ""
    place: Place = field(default_factory=Place)
    phased: bool = False
    video: Path | None = None
    beside: Beside | None = None
    facts: dict[str, Any] | None = None
    """For the list; None until it has been looked at with its present settings."""
    changes: int = 0

    @cached_property
    def drafts(self) -> Drafts:
        return Drafts(self.paths)

    def note(self, settings: Settings) -> None:
        self.place, self.phased = settings.place, bool(settings.events)

    def settings(self) -> Settings:
        return dataclasses.replace(self.drafts.load() or Settings(), path=None)


class Shelf:
    """Only the server's one worker calls this. The survey, which has a thread of its own, only reads drafts."""

    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}
        self.latest = ""
        self._sessions: OrderedDict[str, Session] = OrderedDict()
        self._wake = threading.Event()
        threading.Thread(target=self._survey, daemon=True).start()

    def add(self, recordings: list[list[Path]]) -> list[Entry]:
        """One that is here already, under the same name, is not added twice."""
        added = []
        for paths in recordings:
            entry = Entry(paths)
            namesakes = (each for each in self.entries.values() if each.paths[0].name == paths[0].name)
            entry = next((each for each in namesakes if each.drafts.key == entry.drafts.key), entry)
            added.append(self.entries.setdefault(entry.id, entry))
        items = name_recordings([each.paths[0] for each in self.entries.values()], Chosen({}, OPEN))
        for each in added:
            each.note(each.settings())
        for each, item in zip(self.entries.values(), items):
            each.name = item.name
        self._wake.set()
        return added

    def entry(self, id: str) -> Entry:
        if id not in self.entries:
            raise InputError(Message("stale", "this page shows a recording that is no longer open. Reload it"))
        return self.entries[id]

    def remove(self, id: str) -> None:
        self._sessions.pop(self.entry(id).id, None)
        del self.entries[id]
        for each in self.entries.values():  # there is one pair at most, and it may be broken now
            if each.beside:
                each.beside = self.session(each.id).beside = None

    def session(self, id: str, *, started: bool = True) -> Session:
        entry = self.entry(id)
        if id not in self._sessions:
            while len(self._sessions) >= _IN_MEMORY:
                self._sessions.popitem(last=False)
            self._sessions[id] = Session(entry.paths, entry.drafts, entry.video, entry.beside)
            if started:
                self._sessions[id].start()
        self._sessions.move_to_end(id)
        return self._sessions[id]

    def give_video(self, id: str, video: Path | None) -> None:
        if video:
            probe(video)
        self.entry(id).video = video
        self.session(id).film_beside(video)

    def put_beside(self, id: str, other: str, align: str | None) -> None:
        self.entry(id).beside = self.session(id).beside = Beside(partial(self.session, other), align)

    def changed(self, id: str) -> None:
        entry = self.entry(id)
        entry.note(self.settings(id))
        entry.facts, entry.changes = None, entry.changes + 1
        self._wake.set()

    def settings(self, id: str) -> Settings:
        return self._sessions[id].settings if id in self._sessions else self.entry(id).settings()

    def rewrite(self, id: str, settings: Settings) -> None:
        """Without reading a recording that is not in memory."""
        entry, before = self.entry(id), self.settings(id)
        anew = dataclasses.replace(settings, place=before.place) != before
        if id in self._sessions:
            self._sessions[id].change(settings)
        else:
            if anew:
                entry.drafts.remember(before)
            entry.drafts.save(settings)
        entry.note(settings)
        if anew:
            self.changed(id)

    def give_all(self, source: Settings, *, events: bool) -> None:
        """The phases, with what their times count from; or else the options."""
        for id in self.entries:
            own = self.settings(id)
            if events:
                options = own.options | {"origin": source.options.get("origin", "beat")}
                # Its zero must go with the origin, or the phases would be moved as its own are.
                moved = options["origin"] != own.options.get("origin", "beat") and own.owner
                if moved:
                    self.session(id).change(dataclasses.replace(own, options=options))
                    own = self.settings(id)
                self.rewrite(id, dataclasses.replace(own, options=options, events=source.events))
            else:
                shared = {key: value for key, value in for_any_recording(source.options).items() if key != "origin"}
                self.rewrite(id, dataclasses.replace(own, options=own.options | shared))

    def listed(self) -> list[dict[str, Any]]:
        """The worst first: what cannot be read, and then by verdict and by the share rejected."""

        def badness(entry: Entry) -> tuple[int, float]:
            facts = entry.facts or {"quality": "good"}
            level = QUALITIES.index(facts["quality"]) if "quality" in facts else len(QUALITIES)
            return -level, -facts.get("rejected", 0)

        return [
            {"id": each.id, "name": each.name, "facts": each.facts} | vars(each.place)
            for each in sorted(self.entries.values(), key=badness)
        ]

    def _survey(self) -> None:
        while self._wake.wait():
            self._wake.clear()
            entries = list(self.entries.values())
            for entry in entries if entries[1:] else ():
                if entry.facts is None:
                    changes, facts = entry.changes, _looked_at(entry)
                    entry.facts = facts if changes == entry.changes else None


def _looked_at(entry: Entry) -> dict[str, Any]:
    try:
        with muted(), showing_reading(False):
            settings = dataclasses.replace(entry.settings(), for_many=True)
            contents = contents_of(read_chosen(entry.paths, chosen_of(settings)))
            need_kept_rows(contents)
        verdict = judge_whole(contents, contents.shown[0])
    except DynplotError as error:
        return {"error": str(error)}
    except Exception as error:  # one bad file stops nothing
        log.exception("%s could not be looked at", entry.name)
        return {"error": f"unexpected {type(error).__name__}: {error}"}
    return {
        "quality": verdict.quality[0],
        "reason": verdict.reason[0],
        "rows": len(contents),
        "rejected": float(contents.rejected.mean()),
    }
