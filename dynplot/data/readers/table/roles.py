"""Which columns are times, counters, beat labels, events and signals."""

import re

import numpy as np

from dynplot.core.arrays import Bools
from dynplot.core.errors import InputError
from dynplot.core.messages import Message, caution, remark
from dynplot.core.options.reading import Reading
from dynplot.data.readers.table.column import Column, Role
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.signals import shape
from dynplot.data.signals.channels import SECONDS_PER, known_unit
from dynplot.data.signals.timing import is_even

SIMULATED_MARK = "simulated"
_TIME = re.compile(
    r".*(time|stamp|zeit|czas|temps|tiempo|время).*|t|ts|date|clock|elapsed|sincestart|seconds?|secs?|minutes?|onsets?"
    r"|(ecg|ppg)?(r|qrs)?(peaks?|waves?|locs?)(samples?|index|indices)?|r|qrs|samples?(no|number|index)?|latency"
)
_INDEX = re.compile(
    r"(beat|row|reading|record|breath|sample)?s?(index|idx|number|num|nr|no|count|id)?|[nix]|lp|unnamed\d+|(var|v)1"
)
_COUNTER = re.compile(r".*(packet|frame|seq|counter).*")
_PERSONAL = re.compile(r"(subject|patient|participant)(id|no|number|code)?|id|dob|.*birth.*|age|sex|gender")
_FLAG = re.compile(r".*(flag|art[ie]fact|ectopic).*|(is)?(invalid|blocker|bad|rejected|excluded?|outlier)")
_LABEL = re.compile(r"(beat)?(labels?|types?|annotations?|annot|ann|symbols?|class|status|code|quality)")
_VALID = re.compile(r"(is)?(valid|good|ok|normal|accepted|included?)")
_EVENT = re.compile(
    r"(event|marker|mark|comment|note|remark|annotation|label|phase|stage|condition|region|tag)s?(text|name)?"
)
_NORMAL = frozenset(("", "n", "l", "r", "b", "0", "normal", "sinus", "ok", "false", "no", "good", "valid"))
BEAT_LABELS = (
    _NORMAL | set("avfjse/q?|~x+") | {"true", "yes", "ectopic", "artifact", "artefact", "pvc", "pac", "noise", "bad"}
)
_MOST, _NEARLY_ALL, _STEPS_OF_ONE = 0.5, 0.8, 0.6  # shares of the rows
_LARGEST_FLAG, _MOST_EVENT_CODES = 9, 50
_LEAST_ROWS = 20  # to know a column by its values alone


def with_roles(sheet: Sheet, options: Reading) -> Sheet:
    time, flags = (_chosen(sheet, option, options) for option in ("time", "flags"))
    if time and not time.present.size:
        raise InputError(f"--time {options.time}: {time.label} holds no times. Name another column", options=("time",))
    asked_for = [sheet.find(name) for name in options.channels if not name.isdigit()]
    placed, said = [], []
    for column in sheet.columns:
        role: Role | Message = Role.UNUSED
        if column is time or column is flags:
            role = Role.TIME if column is time else Role.FLAG
        elif column.header == "-":
            pass
        elif column.text is not None:
            role = _role_of_text(column, options)
        elif column.present.size:
            role = _role_of_numbers(column, len(sheet.columns) > 1, options, column in asked_for or sheet.literal)
        elif column.channel:
            role = remark("column-unused", f"{column.label} has no values")
        if isinstance(role, Message):
            said.append(role)
        elif role is not Role.TIME or column is time or not (time or (options.time or "").lower() == "none"):
            unit = column.unit or (_unit_as_header(column) if role is Role.TIME else "")
            placed.append(column.but(role=role, unit=unit))
    sheet = sheet.changed(*placed).saying(*said)
    if not sheet.signals:  # with nothing that varies, a constant is what there is to plot
        sheet = sheet.changed(*(column.but(role=Role.SIGNAL) for column in sheet.having(Role.CONSTANT)))
    return sheet


def _chosen(sheet: Sheet, option: str, options: Reading) -> Column | None:
    wanted = getattr(options, option)
    if wanted is None or wanted.lower() == "none":
        return None
    column = sheet.find(wanted)
    if column is None and not options.one_of_several_files:
        raise InputError(
            f"--{option} {wanted}: there is no such column. The table has {sheet.listed}", options=(option,)
        )
    return column


def _role_of_text(column: Column, options: Reading) -> Role | Message:
    cells, key = [cell.lower() for cell in column.text or ()], column.key
    labelled = sum(cell in BEAT_LABELS for cell in cells if cell) > _NEARLY_ALL * len(cells)
    headed = _VALID.fullmatch(key) or _LABEL.fullmatch(key) or (not key and "n" in cells)
    if options.flags is None and (_FLAG.fullmatch(key) or (labelled and headed)):
        return Role.FLAG
    if holds_events(column):
        return Role.EVENT
    if column.channel:
        example = next(filter(None, column.text or ()))[:30]
        return caution("column-unused", f"{column.label} holds text such as {example!r}, not numbers, and is left out")
    if key and not _PERSONAL.fullmatch(key):
        return remark("column-unused", f"{column.label} holds text, and is not used")
    return Role.UNUSED


def _role_of_numbers(column: Column, in_company: bool, options: Reading, named: bool) -> Role | Message:
    key = column.key
    if column.clock.kind and not column.channel:
        return Role.UNUSED if "birth" in key or key == "dob" else Role.TIME
    if key == SIMULATED_MARK and in_company and (column.present == 1).all():
        return Role.SIMULATED
    if column.channel or (named and key not in ("time", "t", "timestamp", "flag", "flags")):
        return Role.SIGNAL
    if not in_company:
        return Role.TIME if _is_time(column) else Role.SIGNAL
    if options.flags is None and (_FLAG.fullmatch(key) or _looks_like_flags(column)):
        return Role.FLAG
    if _FLAG.fullmatch(key):
        return remark("column-unused", f"{column.label} is not used, since --flags is given", "flags")
    if key in ("beattype", "beatlabel", "annotation") and column.is_integer and options.flags is None:
        text = f"{column.label} is not used as beat labels, since most are not 0. Recode normal beats as 0 or N"
        return caution("column-unused", text)
    if _INDEX.fullmatch(key) and not column.unit and column.is_integer and _counts_up(column):
        return Role.INDEX
    if key in ("time", "timestamp") or _is_time(column) or (not column.is_integer and is_even(column.steps)):
        return Role.TIME
    if holds_events(column):
        return Role.EVENT
    if _PERSONAL.fullmatch(key):
        return Role.UNUSED
    if str(column.position) in options.channels:
        return Role.SIGNAL
    if column.is_integer and ((_COUNTER.fullmatch(key) and column.rises) or shape.is_counter(column.values)):
        return remark("column-unused", f"{column.label} is a counter, and is not used", "channels")
    return Role.CONSTANT if len(column.present) >= _LEAST_ROWS and not column.steps.any() else Role.SIGNAL


def holds_events(column: Column) -> bool:
    if not _EVENT.fullmatch(column.key):
        return False
    return column.text is not None or (column.is_integer and len(np.unique(column.present)) < _MOST_EVENT_CODES)


def _looks_like_flags(column: Column) -> bool:
    values, inverted = column.present, bool(_VALID.fullmatch(column.key))
    if not (inverted or _LABEL.fullmatch(column.key) or not column.key) or not column.is_integer:
        return False
    return bool(values.min() >= 0 and values.max() <= _LARGEST_FLAG and np.mean(values == inverted) > _MOST)


def _counts_up(column: Column) -> bool:
    return bool(column.moves == 1 and np.mean(column.steps == 1) > _STEPS_OF_ONE)


def _unit_as_header(column: Column) -> str:
    """The unit of times that are headed only "min" or "micros". A count of days or hours is no clock."""
    unit = known_unit(column.name) or ""
    return unit if unit in SECONDS_PER and len(column.present) >= _LEAST_ROWS and column.moves > _MOST else ""


def _is_time(column: Column) -> bool:
    """Whether an unnamed column is a clock. A slow drift must not pass for one."""
    named = _TIME.fullmatch(column.key) or column.unit in SECONDS_PER or _unit_as_header(column)
    return column.rises and (column.moves > _MOST if column.is_unnamed else bool(named))


def flagged_rows(column: Column) -> Bools:
    inverted = bool(_VALID.fullmatch(column.key))
    if column.text is None:
        lettered = np.isin(np.arange(len(column)), list(column.unread))  # a letter among numbers is not 0
        return column.values == 0 if inverted else (np.nan_to_num(column.values) != 0) | lettered
    if inverted:
        return np.array([cell.lower() in ("false", "no", "n", "0") for cell in column.text])
    exact = "N" in column.text  # in WFDB's labels, case matters: n and r are not N and R
    return np.array([cell.lower() not in _NORMAL or (exact and cell in ("n", "r")) for cell in column.text])
