"""Which of several settings files is each recording's own."""

import dataclasses
from contextlib import suppress

from dynplot.apps.studies.inputs import Item
from dynplot.core.errors import DynplotError, muted, warn
from dynplot.core.options.declaring import Chosen
from dynplot.core.options.settings import Saving, Settings
from dynplot.core.runtime.progress import showing_reading
from dynplot.data.recordings.reading import read_unfiltered
from dynplot.data.recordings.saved import fitted


def each_with_its_own(chosen: Chosen, items: list[Item]) -> list[Chosen]:
    """By name where that is clear, and else by the samples. A recording with none takes what all share."""
    settings = chosen.of(Saving).settings
    if settings is None or not settings.each:
        return [chosen] * len(items)
    shared = dataclasses.replace(settings, each=())
    found = [_by_name(settings.each, item, items) for item in items]
    for place, item in enumerate(items):
        if found[place] is None:
            unclaimed = (own for own in settings.each if all(own is not other for other in found))
            found[place] = next((own for own in unclaimed if _fits(own.over(shared), item, chosen)), None)
    for own in settings.each:
        if all(own is not other for other in found):
            warn(f"{own.path} belongs to none of these recordings, so its edits are not used")
    return [chosen.with_settings(shared if own is None else own.over(shared)) for own in found]


def _by_name(each: tuple[Settings, ...], item: Item, items: list[Item]) -> Settings | None:
    named = [own for own in each if own.path and own.path.stem == item.name]
    if not named and sum(other.path.name == item.path.name for other in items) == 1:
        named = [own for own in each if _made_on(own) == item.path.name]
    # A file that is named after one recording and was made on another is left to the samples.
    return named[0] if len(named) == 1 and _made_on(named[0]) in ("", item.path.name) else None


def _made_on(own: Settings) -> str:
    return own.place.file or (own.owner.name if own.owner else "")


def _fits(own: Settings, item: Item, chosen: Chosen) -> bool:
    with suppress(DynplotError), muted(), showing_reading(False):
        return (
            own.owner is not None and fitted(own, read_unfiltered([item.path], chosen.with_settings(own))) is not None
        )
    return False
