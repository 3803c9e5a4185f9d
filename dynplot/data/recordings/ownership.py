"""Whose settings a file holds. Groups, studies and the explorer all decide it here."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress

from dynplot.core.errors import DynplotError, muted, warn
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.cleaning import EDITS
from dynplot.core.options.settings import Settings, split_by_scope
from dynplot.core.runtime.progress import showing_reading
from dynplot.data.recordings.saved import migrated
from dynplot.data.recordings.sources import Source


def settings_of_each(sources: Sequence[Source], chosen: Chosen, *, trust_names: bool = False) -> list[Settings]:
    """Each recording's own settings, over those that all share. Own settings are known by their fingerprint.

    With `trust_names`, a file that clearly names its recording is taken without reading that, as a study needs.
    """
    saved = chosen.saving.settings or Settings()
    lone = not saved.each and bool(saved.made_on)
    candidates = [saved] if lone else list(saved.each)
    shared = dataclasses.replace(saved, each=())
    if lone:  # its options serve the others too
        shared = Settings({name: value for name, value in saved.options.items() if name not in EDITS}, path=saved.path)

    def fits(own: Settings, source: Source) -> bool:
        with suppress(DynplotError), muted(), showing_reading(False):
            return own.owner is not None and bool(migrated(own, source.read(chosen.with_settings(own.over(shared)))))
        return False

    found = [_by_name(candidates, source, sources) for source in sources]
    found = [
        own if own and (trust_names or not own.owner or fits(own, each)) else None for own, each in zip(found, sources)
    ]
    unclaimed = [own for own in candidates if all(own is not other for other in found)]
    for place, source in enumerate(sources):
        if found[place] is None and (own := next((own for own in unclaimed if fits(own, source)), None)):
            found[place], unclaimed = own, [other for other in unclaimed if other is not own]
    for own in unclaimed:
        made_on = own.made_on or "another"
        warn(f"{own.path} belongs to none of these recordings, but to {made_on}: its edits and events are not used")
    if lone and None in found:
        warn_of_file_options(shared.options, saved.made_on)
    return [shared if own is None else own.over(shared) for own in found]


def warn_of_file_options(options: dict[str, object], made_on: str) -> None:
    if names := [name for name in split_by_scope(options)[0] if name not in ("origin", "video_at")]:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in names)
        warn(f"the saved {flags} described {made_on}, and is now used for other files: check that it fits them")


def _by_name(candidates: list[Settings], source: Source, sources: Sequence[Source]) -> Settings | None:
    named = [own for own in candidates if own.path and own.path.stem == source.name]
    if not named and sum(other.file_name == source.file_name for other in sources) == 1:
        named = [own for own in candidates if own.made_on and own.made_on == source.file_name]
    # A file that is named after one recording and was made on another is left to the fingerprint.
    return named[0] if len(named) == 1 and named[0].made_on in ("", source.file_name) else None
