"""Tables that are no one series in time: results by subject or by trial, and several series in one column."""

import re
from functools import partial
from typing import NoReturn

import numpy as np

from dynplot.core.arrays import typical
from dynplot.core.errors import InputError
from dynplot.core.messages import Choice, Message
from dynplot.core.options.reading import Reading
from dynplot.data.readers.table import weights
from dynplot.data.readers.table.column import Column, Role
from dynplot.data.readers.table.decision import Candidate, evidence
from dynplot.data.readers.table.roles import BEAT_LABELS, holds_events
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.readers.table.waves import plotted_as_it_is
from dynplot.data.signals.channels import canonical, split_header, squash

_SUBJECT = re.compile(r"(subject|subj|patient|participant|animal|person|proband|recording)(id|no|number|code|name)?|id")
_CASE = re.compile(rf"{_SUBJECT.pattern}|(trial|item|stimulus|file|session)(id|no|number|name)?|name")
STATISTIC = re.compile(
    r"(hrv)?(ln)?(sdnn|rmssd|sdsd|sdann|p?nn[25]0|sd[12]|lfhf(ratio)?|(mean|avg|average|std)(rr|nn|hr|ibi))"
    r"|(rr|nn|ibi)(mean|sd|count).*|age|bmi|sex|gender"
)
_KIND = re.compile(r"(signal|sensor|channel|data|record|measure(ment)?)?(type|kind|id|code)|sensor|variable|parameter")
_MOST_KINDS, _MOST_STACKED_COLUMNS, _ROWS_OF_A_KIND, _TURNS_OF_A_KIND = 40, 3, 4, 3
_NEARLY_ALL, _LONGEST_SERIES_STEP_S = 0.9, 3 * 3600


def _refuse(code: str, text: str) -> NoReturn:
    raise InputError(Message(code, text, ("columns",)))


def _kinds(column: Column) -> set[str] | set[float]:
    return set(column.text) - {""} if column.text is not None else set(column.present.tolist())


def summary(sheet: Sheet, options: Reading) -> Candidate:
    w = weights.WEIGHTS
    columns = [column for column in sheet.columns if column.header != "-" and not plotted_as_it_is(options)]
    timed = [time for time in sheet.times if time.rises]
    daily = any(time.clock.kind == "date" and typical(time.steps) > _LONGEST_SERIES_STEP_S for time in timed)
    cases = [
        c
        for c in columns
        if _CASE.fullmatch(c.key) and (c.text or c.key != "id") and len(_kinds(c)) > _NEARLY_ALL * len(sheet) > 1
    ]
    statistics = [c.name for c in columns if STATISTIC.fullmatch(c.key) and (len(_kinds(c)) > 1 or len(sheet) == 1)]
    for column in (column for column in columns if column.text and len(_kinds(column)) > _NEARLY_ALL * len(sheet)):
        if named := [cell for cell in column.text or () if STATISTIC.fullmatch(squash(split_header(cell)[0]))]:
            cases, statistics = [*cases, column], statistics + named
    told = cases or statistics
    unrelated = told and not any(column.memory(1) > 1 for column in sheet.signals if not column.rises)
    reasons = evidence(
        (cases, f"each row has its own {cases and cases[0].label}", w.rows_are_cases),
        (statistics, f"it lists {', '.join(statistics[:3])}", w.statistics),
        (unrelated, "no row follows from the one above", w.unrelated_rows),
        (told and daily, "its rows are hours or days apart", w.days_apart),
        (told and timed and not daily, "its rows have times, as a series has", w.timed_rows),
    )
    signs = "; ".join(reason.text for reason in reasons if reason.points > 0)
    text = f"is a table of results, and holds no beats: {signs}. "
    text += "Give one recording's own intervals or ECG; or, if a column does hold them, name it IBI with --columns"
    return Candidate(Choice("a table of results", {}), reasons, partial(_refuse, "no-beats", text))


def stack(sheet: Sheet) -> Candidate:
    """Several subjects, or several signals, one below the other would pass for one series."""
    found = (_stacked_by(column, sheet) for column in sheet.columns if column.header != "-")
    sign = next(filter(None, found), "")
    text = f"{sign}. Give each a file or a column of its own; or, to join them, skip that column with - in --columns"
    reasons = evidence((sign, sign, weights.WEIGHTS.stacked))
    return Candidate(Choice("several series in one column", {}), reasons, partial(_refuse, "stacked", text))


def _stacked_by(key: Column, sheet: Sheet) -> str | None:
    is_subject = _SUBJECT.fullmatch(key.key)
    if key.text is None and not is_subject and not _KIND.fullmatch(key.key):
        return None
    kinds = _kinds(key)
    if is_subject and 1 < len(kinds) <= len(key) / (_ROWS_OF_A_KIND + 1):
        return f"{key.label} names {len(kinds)} subjects, so the table holds several recordings"
    if not 1 < len(kinds) <= _MOST_KINDS or holds_events(key) or key.role in (Role.TIME, Role.FLAG):
        return None
    example = f"{key.label} names a signal on each row, such as {str(min(kinds))[:30]!r}"
    if key.text and sum(bool(canonical(str(kind))) for kind in kinds) > 1:
        return example
    values = next((column for column in reversed(sheet.signals) if column is not key), None)
    if values is None or len(sheet.signals) > _MOST_STACKED_COLUMNS or len(kinds) > len(key) / _ROWS_OF_A_KIND:
        return None
    if key.text and (key.text.count("") > len(key) / 2 or all(str(kind).lower() in BEAT_LABELS for kind in kinds)):
        return None  # marks on some rows, or beat labels
    # Whatever their words, kinds that each go with values of another size are several signals.
    _, which, counts = np.unique(key.text or key.values, return_inverse=True, return_counts=True)
    sizes = np.abs([typical(values.values[which == kind]) for kind in np.flatnonzero(counts >= _TURNS_OF_A_KIND)])
    in_turns, limits = np.count_nonzero(np.diff(which)) > _TURNS_OF_A_KIND * len(kinds), weights.LIMITS
    apart = limits.kinds_apart_in_turns if in_turns else limits.kinds_apart_in_blocks
    return example if np.fmax.reduce(sizes, initial=0) > apart * np.fmin.reduce(sizes, initial=np.inf) else None
