"""Stored edits and events, put on the recording that they were made on and on no other."""

import dataclasses
from collections.abc import Callable

from dynplot.core.errors import InputError, muted
from dynplot.core.messages import caution
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.cleaning import EDITS, Cleaning, RowRange, on_the_file
from dynplot.core.options.extents import Extent
from dynplot.core.options.settings import FORMAT, Owner, SavedEvent, Settings, split_by_scope
from dynplot.data.readers.events import as_entries
from dynplot.data.recordings.clock import Clock
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.placing import with_entries
from dynplot.data.recordings.spans import by_time
from dynplot.data.signals.waves import Earlier


def owner_of(contents: Contents) -> Owner:
    origin = contents.origin
    return Owner(origin.name, len(origin.as_read[0]), origin.fingerprint, round(contents.clock.zero, 6))


def migrated(settings: Settings, contents: Contents) -> Settings | None:
    """The settings in today's format, with events that count from the recording's zero. None if made on another."""
    if settings.owner is None:
        return dataclasses.replace(settings, format=FORMAT)
    zero, fingerprint = settings.owner.zero, settings.owner.fingerprint
    if settings.format == 1:
        if (made_on := _beats_of_format_1(settings.owner, contents)) is None:
            return None
        exclude, keep = (by_time(made_on, ranges) for ranges in (settings.exclude, settings.keep))
        settings = dataclasses.replace(settings, exclude=exclude, keep=keep)
        zero, fingerprint = owner_of(made_on).zero, made_on.origin.fingerprint
    known_as = (each for wave in contents.origin.waves for each in wave.earlier if each.fingerprint == fingerprint)
    if earlier := next(known_as, None):
        settings = _on_todays_clock(settings, earlier, zero)
    elif settings.format > 1 and not contents.origin.is_known_as(fingerprint):
        return None
    owner = owner_of(contents)
    return dataclasses.replace(
        settings, events=later_by(settings.events, zero - owner.zero), owner=owner, format=FORMAT
    )


def _on_todays_clock(settings: Settings, earlier: Earlier, zero: float) -> Settings:
    """Moves the stored times past the pauses and streams that an earlier reader left out. Events count from `zero`."""

    def edge(end: Extent | None) -> Extent | None:
        return on_the_file(earlier.today(end.amount)) if end and end.clock == "file" else end

    return dataclasses.replace(
        settings,
        exclude=tuple(RowRange(*map(edge, span)) for span in settings.exclude),
        keep=tuple(RowRange(*map(edge, span)) for span in settings.keep),
        add_beat=tuple(map(earlier.today, settings.add_beat)),
        remove_beat=tuple(map(earlier.today, settings.remove_beat)),
        events=_moved(settings.events, lambda time: earlier.today(time + zero) - zero),
    )


def _beats_of_format_1(owner: Owner, contents: Contents) -> Contents | None:
    """Format 1 knows a recording by its beats, and counts their rows, so those very beats are found again."""
    origin = contents.origin
    if origin.rows_fingerprint == owner.fingerprint:
        time = origin.as_read[0]
        return dataclasses.replace(
            contents, file_time=time, first_row=0, clock=Clock(time[0], wall=contents.clock.wall)
        )
    if origin.as_format_1 is None or not origin.detected_in:
        return None
    try:
        with muted():
            earlier = Contents.of(origin.as_format_1(), origin.name)
    except InputError:
        return None
    return earlier if earlier.origin.rows_fingerprint == owner.fingerprint else None


def later_by(events: tuple[SavedEvent, ...], seconds: float) -> tuple[SavedEvent, ...]:
    return _moved(events, lambda time: round(time + seconds, 6) if seconds else time)


def _moved(events: tuple[SavedEvent, ...], move: Callable[[float], float]) -> tuple[SavedEvent, ...]:
    """Moves the times that are numbers. Those that are text stay as typed."""

    def moved(time: float | str) -> float | str:
        return time if isinstance(time, str) else move(time)

    return tuple((moved(start), None if end is None else moved(end), label) for start, end, label in events)


def with_saved(contents: Contents, chosen: Chosen, cleaning: Cleaning) -> tuple[Contents, Cleaning]:
    """Places the saved events, and adds the saved edits to the cleaning. Their times are the recording's own."""
    settings = chosen.saving.settings
    if settings is None:
        return contents, cleaning
    contents = contents.made_from([settings.path] if settings.path else [])
    if (own := migrated(settings, contents)) is None:
        contents = contents.saying(*(caution("other-beats", text) for text in _misfits(settings, contents, chosen)))
        own = Settings(events=settings.events)
    edits = {name: getattr(own, name) + getattr(cleaning, name) for name in EDITS}
    edits |= {name: contents.pinned(edits[name], f"--{name}") for name in ("exclude", "keep") if name in chosen.saved}
    if "events" in chosen.saved:
        contents = with_entries(contents, as_entries(own.events, signed=True))
    return contents, dataclasses.replace(cleaning, **edits)


def file_options(settings: Settings) -> set[str]:
    """The saved options that would change another file's numbers if they did not fit it."""
    return split_by_scope(settings.options)[0].keys() - {"origin", "video_at"}


def _misfits(settings: Settings, contents: Contents, chosen: Chosen) -> list[str]:
    """What to say of settings that were made on another recording. Outside a study, their edits are refused."""
    assert settings.owner is not None
    other = f"were made on other beats ({settings.owner.name}, {settings.owner.rows} rows)"
    if settings.has_edits and not settings.for_many:
        raise InputError(
            f"{settings.path}: its edits {other} than those of {contents.origin.name or 'this recording'} as it is "
            "read now. Give that file and the same reading options, or delete the [edits] section"
        )
    warnings = [f"the saved edits {other}, and are not applied"] * settings.has_edits
    doubtful = chosen.saved & {"events", *file_options(settings)}
    return warnings + [f"the settings {other}: check that the saved {name} fits" for name in sorted(doubtful)]
