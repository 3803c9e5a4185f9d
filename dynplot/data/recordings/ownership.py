"""Whose settings a file holds. Groups, studies and the explorer all decide it here."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from dynplot.core.errors import DynplotError, InputError, muted, warn
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.cleaning import EDITS
from dynplot.core.options.settings import Settings, laid_over
from dynplot.core.runtime.progress import showing_reading
from dynplot.data.recordings.saved import file_options, migrated
from dynplot.data.recordings.sources import Source, stem_of


def settings_of_each(sources: Sequence[Source], chosen: Chosen, *, trust_names: bool = False) -> list[Settings]:
    """Each recording's own settings, over those that all share. Own settings are known by their fingerprint.

    With `trust_names`, a file that clearly names its recording is taken without reading that, as a study needs.
    """
    saved = chosen.saving.settings or Settings()
    if not saved.each and not saved.made_on:
        return [saved] * len(sources)
    files = list(saved.each or [saved])
    by_hand = [each for each in files if each.is_general]
    named = [each for each in by_hand if any(_is_named_after(each, source) for source in sources)]
    candidates = [each for each in files if not each.is_general] + named
    shared = _shared([each for each in by_hand if each not in named], among_named=bool(named))
    lone = next((each for each in files if each.made_on), None) if saved.made_on else None
    if lone:  # one saved file, and no folder: its options serve the others too
        lent = Settings({name: value for name, value in lone.options.items() if name not in EDITS}, path=lone.path)
        shared = lent.over(shared)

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
        if found[place] is None and unclaimed:
            found[place] = next((own for own in unclaimed if fits(own, source)), None)
            unclaimed = [own for own in unclaimed if own is not found[place]]
            if trust_names:  # a whole study's samples may not fit in memory
                source.free_samples()
    for own in unclaimed:
        made_on = own.made_on or "another"
        warn(f"{own.path} belongs to none of these recordings, but to {made_on}: its edits and events are not used")
    if lone and None in found and (names := sorted(file_options(lent))):
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in names)
        warn(f"the saved {flags} described {lone.made_on}, and is now used for other files: check that it fits them")
    return [shared if own is None else own.over(shared) for own in found]


def _shared(files: list[Settings], *, among_named: bool) -> Settings:
    """What the hand-written files that are named after no recording give to all."""
    personal = [each for each in files if each.events or each.options.keys() & EDITS]
    if personal[1:] and not among_named:
        raise InputError(
            f"{personal[0].path} and {personal[1].path} both hold events or edits, and neither says whose. "
            "Name each after its recording, as ann.toml for ann.csv"
        )
    for each in (each for each in files if among_named and each.path):
        effect = "is not used" if each in personal else "applies to all"
        warn(f"{each.path} is named after none of these recordings, so it {effect}")
    return laid_over([each for each in files if not (among_named and each in personal)])


def _is_named_after(settings: Settings, source: Source) -> bool:
    name = source.name or (stem_of(source.paths[0]) if source.paths else Path(source.file_name).stem)
    return settings.path is not None and settings.path.stem == name


def _by_name(candidates: list[Settings], source: Source, sources: Sequence[Source]) -> Settings | None:
    named = [own for own in candidates if _is_named_after(own, source)]
    if not named and sum(other.file_name == source.file_name for other in sources) == 1:
        named = [own for own in candidates if own.made_on and own.made_on == source.file_name]
    # A file that is named after one recording and was made on another is left to the fingerprint.
    return named[0] if len(named) == 1 and named[0].made_on in ("", source.file_name) else None
