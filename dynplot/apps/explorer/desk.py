"""What becomes of files that are opened: new recordings, or more for those on the shelf."""

import dataclasses
import os
from pathlib import Path
from typing import Any

from dynplot.apps.explorer import arrivals, views
from dynplot.apps.explorer.exports import STUDY_KINDS, study_command
from dynplot.apps.explorer.session import for_any_recording
from dynplot.apps.explorer.shelf import Entry, Shelf
from dynplot.apps.studies.inputs import Item, name_recordings, without_events_files
from dynplot.apps.studies.own_settings import each_with_its_own
from dynplot.core.errors import DynplotError, InputError, muted
from dynplot.core.options.cleaning import EDITS
from dynplot.core.options.commands import OPEN
from dynplot.core.options.declaring import Chosen
from dynplot.core.options.reading import Pairing
from dynplot.core.options.settings import Settings, checked_options, read_settings, savable
from dynplot.data.readers.files import as_paths
from dynplot.data.readers.registry import device_files


class Desk:
    def __init__(self, uploads: Path) -> None:
        self.shelf, self._uploads = Shelf(), uploads
        self._news: list[str] = []
        self._waiting: list[Path] = []
        """Events that came before their recording."""
        self._folder: Path | None = None
        """The study's, while the list holds just what was found in it."""
        self._found = 0

    def take_news(self) -> list[str]:
        news, self._news = self._news, []
        return [views.plainly(each, self._uploads) for each in news]

    def to_show(self) -> str:
        return self.shelf.latest if self.shelf.latest in self.shelf.entries else next(iter(self.shelf.entries), "")

    def begin(self, paths: list[Path], chosen: Chosen) -> None:
        """With what the command line names."""
        try:
            if len(paths) == 1 and paths[0].is_dir() and not device_files(paths[0]):
                found = without_events_files([each for (each,) in arrivals.in_folder(paths[0])], chosen)
                self._folder, self._found = paths[0], len(found)
                self._begin_study(self.shelf.add([[path] for path in found]), chosen)
            elif paths:
                (entry,) = self.shelf.add([paths])
                self.shelf.session(entry.id, started=False).take_options(chosen)
                self.shelf.give_video(entry.id, Path(chosen.given["video"]) if "video" in chosen.given else None)
                self._begin_pair(entry, chosen)
        except DynplotError as error:
            self._news.append(str(error))

    def _begin_pair(self, entry: Entry, chosen: Chosen) -> None:
        """The second is a recording in the list like any other, so that its beats can be checked too."""
        pairing = chosen.of(Pairing)
        if pairing.beside is None:
            return
        (other,) = self.shelf.add([as_paths([pairing.beside])])
        if other is entry:
            raise InputError("--beside names the same recording: give another")
        not_its_own = dict.fromkeys((*EDITS, "events", "settings", *chosen.saved))
        self.shelf.session(other.id, started=False).take_options(chosen.changed(**not_its_own))
        self.shelf.put_beside(entry.id, other.id, pairing.align)

    def _begin_study(self, entries: list[Entry], chosen: Chosen) -> None:
        if saved := chosen.values.get("settings"):
            self._give_settings(entries, saved)
        typed = {name: value for name, value in chosen.given.items() if name in savable() and name not in chosen.saved}
        for entry in entries if typed else ():
            own = self.shelf.settings(entry.id)
            self.shelf.rewrite(entry.id, dataclasses.replace(own, options=own.options | checked_options(typed)))
        if "events" in chosen.given and "events" not in chosen.saved:
            for entry, item in zip(entries, name_recordings([each.paths[0] for each in entries], chosen)):
                self._give_events(entry, item.events or Path(chosen.given["events"]))

    def take(self, folder: Path, id: str, as_events: bool) -> str:
        """The files of one drop, on the page that shows the recording `id`. Returns the one to show next."""
        shown = self.shelf.entry(id) if id else None
        if shown and not as_events and shown.paths[0].is_relative_to(self._uploads):
            unread = self.shelf.session(id).recording is None
            if arrivals.belongs_to(folder, shown.paths) and (unread or not arrivals.only_events(folder, shown.paths)):
                return self._completed(shown, folder)
        recordings, settings, events, videos = arrivals.sorted_out(
            folder, shown.paths if shown else None, as_events=as_events
        )
        entries = self.shelf.add(recordings) or ([shown] if shown else [])
        if not entries:
            self._waiting += events
            if settings or videos or not events:
                raise InputError("no recording is open. Drop one, with or before its settings or video")
            self._news.append(f"{events[0].name} holds events. Now drop their recording")
            return ""
        if len(settings) == 1 and len(entries) == 1:
            self.shelf.session(entries[0].id).take_file(settings[0])
        elif settings:
            everyone = entries if recordings else list(self.shelf.entries.values())
            self._give_settings(everyone, read_settings([each.path for each in settings]))
        for entry in entries:
            for path in (*self._waiting, *events):
                self._give_events(entry, path, quietly=len(entries) > 1 or bool(recordings))
            self.shelf.changed(entry.id)
        self._waiting = []
        if videos:
            self.shelf.give_video(entries[0].id, videos[0])
        return entries[0].id

    def _completed(self, entry: Entry, folder: Path) -> str:
        """Its files are others now, and so is its draft, which starts as the old one was."""
        settings = self.shelf.settings(entry.id)
        self.shelf.remove(entry.id)
        (whole,) = self.shelf.add([arrivals.joined(folder, entry.paths)])
        if whole.drafts.load() is None:
            whole.drafts.save(settings)
        return whole.id

    def _give_events(self, entry: Entry, path: Path, *, quietly: bool = True) -> None:
        try:
            self.shelf.session(entry.id).take_events(path)
            self.shelf.changed(entry.id)
        except DynplotError as error:
            if not quietly:
                raise
            self._news.append(f"{entry.name} did not get the events: {error}")

    def _give_settings(self, entries: list[Entry], saved: Settings) -> None:
        if saved.owner and not saved.each:
            saved = Settings(options=for_any_recording(saved.options), each=(saved,))
        with muted() as said:
            owns = each_with_its_own(Chosen({"settings": saved}, OPEN), [Item(e.paths[0], e.name) for e in entries])
        self._news += [text for _, text in said]
        for entry, own in zip(entries, owns):
            mine, theirs = self.shelf.settings(entry.id), own.values["settings"]
            if mine.has_edits or mine.events:
                self.shelf.session(entry.id).take_file(theirs)
                self.shelf.changed(entry.id)
            else:
                self.shelf.rewrite(entry.id, dataclasses.replace(theirs.over(mine), path=None))

    def revision(self) -> str:
        """Of the study: it changes with any recording's settings."""
        return str(hash(tuple((each.id, each.changes, each.place) for each in self.shelf.entries.values())))

    def study(self) -> dict[str, Any]:
        entries = list(self.shelf.entries.values())
        inputs = [views.without_folders(each.paths[0], self._uploads) for each in entries]
        if (
            self._folder
            and len(entries) == self._found
            and all(e.paths[0].is_relative_to(self._folder) for e in entries)
        ):
            inputs = [str(self._folder)]
        elif len(tops := {name.partition(os.sep)[0] for name in inputs}) == 1 and all(
            os.sep in name[1:] for name in inputs
        ):
            inputs = list(tops) if all(tops) else inputs
        listed = self.shelf.listed()
        for row in listed:
            if row["facts"] and "error" in row["facts"]:
                row["facts"] = {"error": views.plainly(row["facts"]["error"], self._uploads)}
        commands = {kind: study_command(kind, entries, inputs) for kind in STUDY_KINDS}
        return {"recordings": listed, "commands": commands, "revision": self.revision()}
