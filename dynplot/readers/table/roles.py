"""Which columns are times, row numbers, beat labels, events and signals."""

import re
from dataclasses import dataclass, field

import numpy as np

from dynplot.errors import InputError
from dynplot.options.reading import Reading
from dynplot.readers.table.sheet import Column, Sheet
from dynplot.signals import Bools, typical
from dynplot.signals.channels import SECONDS_PER, canonical, known_unit, squash

SIMULATED_MARK = "simulated"
_TIME = re.compile(
    r".*(time|stamp|zeit|czas|temps|tiempo|время).*|t|ts|date|clock|elapsed|sincestart|seconds?|secs?|minutes?|onsets?"
    r"|(ecg|ppg)?(r|qrs)?(peaks?|waves?|locs?)(samples?|index|indices)?|r|qrs|samples?(no|number|index)?|latency"
)
_INDEX = re.compile(
    r"(beat|row|reading|record|breath|sample)?s?(index|idx|number|num|nr|no|count|id)?|[nix]|lp|unnamed\d+"
)
_PERSONAL = re.compile(r"(subject|patient|participant)(id|no|number|code)?|id|dob|.*birth.*|age|sex|gender")
_SUBJECT = re.compile(r"(subject|subj|patient|participant|animal|person|proband|recording)(id|no|number|code|name)?|id")
_FLAG = re.compile(r".*(flag|art[ie]fact|ectopic).*|(is)?(invalid|blocker|bad|rejected|excluded?|outlier)")
_LABEL = re.compile(r"(beat)?(labels?|types?|annotations?|annot|ann|symbols?|class|status|code|quality)")
_VALID = re.compile(r"(is)?(valid|good|ok|normal|accepted|included?)")
_EVENT = re.compile(
    r"(event|marker|mark|comment|note|remark|annotation|label|phase|stage|condition|region|tag)s?(text|name)?"
)
_KIND = re.compile(r"(signal|sensor|channel|data|record|measure(ment)?)?(type|kind|id|code)|sensor|variable|parameter")
_NORMAL = frozenset(("", "n", "l", "r", "b", "0", "normal", "sinus", "ok", "false", "no", "good", "valid"))
_BEAT_LABELS = (
    _NORMAL | set("avfjse/q?|~x+") | {"true", "yes", "ectopic", "artifact", "artefact", "pvc", "pac", "noise", "bad"}
)


@dataclass
class Roles:
    signals: list[Column] = field(default_factory=list)
    times: list[Column] = field(default_factory=list)
    events: list[Column] = field(default_factory=list)
    flags: list[Column] = field(default_factory=list)
    index: Column | None = None
    simulated: bool = False


def find_column(sheet: Sheet, wanted: str) -> Column | None:
    """By header, canonical name or position from 1."""
    key, channel = squash(wanted), canonical(wanted)
    for matches in (
        lambda column: key and key in (squash(column.header), column.key),
        lambda column: channel and column.channel == channel,
        lambda column: wanted == str(column.position),
    ):
        if found := next(filter(matches, sheet.columns), None):
            return found
    return None


def _chosen(sheet: Sheet, wanted: str | None, option: str, options: Reading) -> Column | None:
    if wanted is None or wanted.lower() == "none":
        return None
    column = find_column(sheet, wanted)
    if column is None and not options.one_of_several_files:
        listed = ", ".join(column.label for column in sheet.columns)
        raise InputError(f"{option} {wanted}: there is no such column. The table has {listed}")
    return column


def assign_roles(sheet: Sheet, options: Reading) -> Roles:
    time = _chosen(sheet, options.time, "--time", options)
    flags = _chosen(sheet, options.flags, "--flags", options)
    roles = Roles(times=[time] if time else [], flags=[flags] if flags else [])
    if time and (time.text is not None or not time.present.size):
        raise InputError(f"--time {options.time}: {time.label} holds no times. Name another column")
    asked_for = [find_column(sheet, name) for name in options.channels if not name.isdigit()]
    for column in sheet.columns:
        if column is time or column is flags or column.header == "-":
            continue
        if not sheet.literal:
            _refuse_stacked(column)
        if column.text is not None:
            _place_text(column, roles, sheet, options)
        elif column.present.size:
            _place_numbers(column, roles, sheet, options, named=column in asked_for or sheet.literal)
        elif column.channel:
            sheet.notes.append(f"{column.label} has no values")
    if time or (options.time or "").lower() == "none":
        roles.times = [time] if time else []
    if not sheet.literal:
        _refuse_interleaved(sheet, roles)
    return roles


def _refuse_interleaved(sheet: Sheet, roles: Roles) -> None:
    """Whatever its words, a column whose few kinds each go with values of another size names several signals."""
    used = (*roles.times, *roles.flags, *roles.events)
    for key in (column for column in sheet.columns if column not in used and column.header != "-"):
        if key.text is None and not _KIND.fullmatch(key.key):
            continue
        values = next((column for column in reversed(roles.signals) if column is not key), None)
        kinds, which, counts = np.unique(key.text or key.values, return_inverse=True, return_counts=True)
        if values is None or len(roles.signals) > 3 or not 1 < len(kinds) <= min(40, len(key) / 4):
            continue
        if key.text and all(str(kind).lower() in _BEAT_LABELS for kind in kinds):
            continue
        sizes = np.array([typical(values.values[which == kind]) for kind in np.flatnonzero(counts >= 3)])
        sizes = np.abs(sizes[np.isfinite(sizes)])
        in_turns = np.count_nonzero(np.diff(which)) > 3 * len(kinds)
        if len(sizes) > 1 and sizes.max() > (1.15 if in_turns else 2.5) * sizes.min():
            raise InputError(
                f"{key.label} names a signal on each row, such as {str(kinds[np.argmax(counts)])[:30]!r}, so "
                f"{values.label} holds several. Keep one kind of row, or give each signal a column of its own; "
                "if it is one signal, skip that column with - in --columns"
            )


def _refuse_stacked(column: Column) -> None:
    """Several subjects, or several signals, one below the other would pass for one series."""
    is_subject = _SUBJECT.fullmatch(column.key)
    if column.text is None and not is_subject:
        return
    kinds = (set(column.text) - {""}) if column.text is not None else set(column.present.tolist())
    if is_subject and 1 < len(kinds) <= len(column) / 5:
        raise InputError(
            f"{column.label} names {len(kinds)} subjects, so the table holds several recordings. "
            "Give each a file of its own; or, to join them, skip that column with - in --columns"
        )
    if 1 < len(kinds) < 20 and not _EVENT.fullmatch(column.key) and sum(bool(canonical(kind)) for kind in kinds) > 1:
        raise InputError(f"{column.label} names a signal on each row. Give each signal a column of its own")


def _place_text(column: Column, roles: Roles, sheet: Sheet, options: Reading) -> None:
    cells = [cell.lower() for cell in column.text or ()]
    words, key = set(cells), column.key
    labelled = sum(cell in _BEAT_LABELS for cell in cells if cell) > 0.8 * len(cells)
    if options.flags is None and (
        _FLAG.fullmatch(key)
        or (labelled and (_VALID.fullmatch(key) or _LABEL.fullmatch(key) or (not key and "n" in words)))
    ):
        roles.flags.append(column)
    elif holds_events(column):
        roles.events.append(column)
    elif column.channel:
        example = next(cell for cell in column.text or () if cell)
        sheet.warnings.append(f"{column.label} holds text such as {example[:30]!r}, not numbers, and is left out")
    elif key and not _PERSONAL.fullmatch(key):
        sheet.notes.append(f"{column.label} holds text, and is not used")


def _place_numbers(column: Column, roles: Roles, sheet: Sheet, options: Reading, *, named: bool) -> None:
    key, values = column.key, column.present
    free_flag = options.flags is None and len(sheet.columns) > 1
    if column.clock is not None and not column.channel:
        if "birth" not in key and key != "dob":
            roles.times.append(column)
    elif key == SIMULATED_MARK and len(sheet.columns) > 1 and (values == 1).all():
        roles.simulated = True
    elif column.channel or (named and key not in ("time", "t", "timestamp", "flag", "flags")):
        roles.signals.append(column)
    elif free_flag and (_FLAG.fullmatch(key) or _looks_like_flags(column)):
        roles.flags.append(column)
    elif _FLAG.fullmatch(key) and len(sheet.columns) > 1:
        sheet.notes.append(f"{column.label} is not used, since --flags is given")
    elif key in ("beattype", "beatlabel", "annotation") and column.is_integer and options.flags is None:
        sheet.warnings.append(
            f"{column.label} is not used as beat labels, since most are not 0. Recode normal beats as 0 or N"
        )
    elif _is_index(column) and len(sheet.columns) > 1:
        roles.index = column
    elif unit := _unit_as_header(column):
        column.unit = unit
        roles.times.append(column)
    elif _is_time(column, len(sheet.columns)):
        roles.times.append(column)
    elif len(sheet.columns) > 1 and holds_events(column):
        roles.events.append(column)
    elif not (_PERSONAL.fullmatch(key) and len(sheet.columns) > 1):
        roles.signals.append(column)


def holds_events(column: Column) -> bool:
    if not _EVENT.fullmatch(column.key):
        return False
    return column.text is not None or (column.is_integer and len(np.unique(column.present)) < 50)


def _looks_like_flags(column: Column) -> bool:
    values, key = column.present, column.key
    if not (_VALID.fullmatch(key) or _LABEL.fullmatch(key) or not key) or not column.is_integer:
        return False
    return bool(values.min() >= 0 and values.max() <= 9 and np.mean(values == bool(_VALID.fullmatch(key))) > 0.5)


def _is_index(column: Column) -> bool:
    if column.unit or not _INDEX.fullmatch(column.key) or not column.is_integer:
        return False
    steps = np.diff(column.present)
    return bool(len(steps) and (steps > 0).all() and np.mean(steps == 1) > 0.6)


def _unit_as_header(column: Column) -> str | None:
    """For times that are headed only "min" or "micros". A count of days or hours, which seldom moves, is no clock."""
    unit = known_unit(column.name)
    if unit not in SECONDS_PER or column.unit or len(column.present) < 20:
        return None
    return unit if column.rises and np.mean(np.diff(column.present) > 0) > 0.5 else None


def _is_time(column: Column, columns: int) -> bool:
    if column.key in ("time", "timestamp") and columns > 1:
        return True
    named = _TIME.fullmatch(column.key) or column.unit in SECONDS_PER or not column.key
    # With no name to go by, a slow drift must not pass for a clock.
    return bool(named and column.rises and (column.key or np.mean(np.diff(column.present) > 0) > 0.5))


def flagged_rows(column: Column) -> Bools:
    inverted = bool(_VALID.fullmatch(column.key))
    if column.text is None:
        return column.values == 0 if inverted else (np.nan_to_num(column.values) != 0) | _unread_rows(column)
    if inverted:
        return np.array([cell.lower() in ("false", "no", "n", "0") for cell in column.text])
    # In WFDB's labels, case matters: n and r are not N and R.
    exact = "N" in column.text
    return np.array([cell.lower() not in _NORMAL or (exact and cell in ("n", "r")) for cell in column.text])


def _unread_rows(column: Column) -> Bools:
    """A letter among numeric flags is a flag that is not 0."""
    rows = np.zeros(len(column), bool)
    rows[[row for row in column.unread if row < len(rows)]] = True
    return rows
