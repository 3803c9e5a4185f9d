"""Stored edits and events, put on the recording that they were made on and on no other."""

import dataclasses

from dynplot.core.errors import InputError, muted
from dynplot.core.messages import caution
from dynplot.core.options.cleaning import EDITS, Cleaning
from dynplot.core.options.declaring import Chosen
from dynplot.core.options.settings import FORMAT, Owner, SavedEvent, Saving, Settings
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.spans import by_time


def owner_of(contents: Contents) -> Owner:
    origin = contents.origin
    return Owner(origin.name, len(origin.as_read[0]), origin.fingerprint, round(origin.start, 6))


def fitted(settings: Settings, contents: Contents) -> Settings | None:
    """In today's format, with events that count as the recording's times do. None if they are another's."""
    if settings.owner is None:
        return dataclasses.replace(settings, format=FORMAT)
    owner = settings.owner
    if settings.format == 1:
        if (made_on := _made_on(owner, contents)) is None:
            return None
        exclude, keep = (by_time(made_on, ranges) for ranges in (settings.exclude, settings.keep))
        settings = dataclasses.replace(settings, exclude=exclude, keep=keep, owner=owner_of(made_on), format=FORMAT)
    elif not contents.origin.is_known_as(owner.fingerprint):
        return None
    assert settings.owner is not None
    shift = settings.owner.zero - owner_of(contents).zero
    events = tuple(_shifted(event, shift) for event in settings.events) if shift else settings.events
    return dataclasses.replace(settings, events=events, owner=owner_of(contents))


def _made_on(owner: Owner, contents: Contents) -> Contents | None:
    """Format 1 knows a recording by its beats, and counts their rows, so those very beats are found again."""
    origin = contents.origin
    if origin.rows_fingerprint == owner.fingerprint:
        time = origin.as_read[0]
        unedited = dataclasses.replace(origin, start=origin.start + origin.first, first=0.0)
        return dataclasses.replace(contents, time=time, first_row=0, origin=unedited)
    if origin.as_format_1 is None or not origin.detected_in:
        return None
    try:
        with muted():
            earlier = Contents.of(origin.as_format_1(), origin.name)
    except InputError:
        return None
    return earlier if earlier.origin.rows_fingerprint == owner.fingerprint else None


def _shifted(event: SavedEvent, shift: float) -> SavedEvent:
    """Times that were typed with their units are left as typed."""
    start, end, label = event
    if not isinstance(start, str):
        start = round(max(0.0, start + shift), 6)
    if end is not None and not isinstance(end, str):
        end = round(max(end + shift, 1e-3), 6)
    return start, end, label


def with_saved(contents: Contents, chosen: Chosen, cleaning: Cleaning) -> tuple[Contents, Chosen, Cleaning]:
    settings = chosen.of(Saving).settings
    if settings is None:
        return contents, chosen, cleaning
    if settings.each:
        raise InputError(
            "--settings names those of several recordings, which is for batch and compare. Give this recording's own",
            options=("settings",),
        )
    contents = contents.made_from([settings.path] if settings.path else [])
    if (own := fitted(settings, contents)) is not None:
        edits = {name: getattr(own, name) + getattr(cleaning, name) for name in EDITS}
        chosen = chosen.changed(events=list(own.events)) if "events" in chosen.saved else chosen
        return contents, chosen, dataclasses.replace(cleaning, **edits)
    assert settings.owner is not None
    other = f"were made on other beats ({settings.owner.name}, {settings.owner.rows} rows)"
    warnings = [f"the saved events {other}: check that they fit"] if "events" in chosen.saved else []
    if settings.has_edits:
        if not settings.for_many:
            raise InputError(
                f"{settings.path}: its edits {other} than those of {contents.origin.name or 'this recording'} as it is "
                "read now. Give that file and the same reading options, or delete the [edits] section"
            )
        warnings.append(f"the saved edits {other}, and are not applied")
    return contents.saying(*(caution("other-beats", text) for text in warnings)), chosen, cleaning
