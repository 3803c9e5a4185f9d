"""What particular devices' tables mean beyond their headers. A device is an entry in `_DIALECTS`."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Bools
from dynplot.core.messages import remark
from dynplot.core.options.reading import Reading
from dynplot.data.readers.table.column import Column, filled
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.signals.channels import known_unit

_NOVA_STATES = {
    "physiocalactive": ("fall in a calibration, so their pressures are missing", ("IBI", "HR")),
    "nobeatdetected": ("have no detected beat, so their values are missing", ()),
}
"""What each means, and the channels that it spares."""
_EMOTIBIT_PACKET = ("packetnumber", "datalength", "typetag", "protocolversion", "datareliability")
_HALF_ROWS_APART_S = 0.15
_COLUMNS_THAT_NEVER_REPEAT = 5  # fewer whole numbers can repeat by chance, but rarely twice running
_MOST_MEDICAL_UNITS = 5
_LEAST_UNIX_TIME = 1e8


class _Dialect(NamedTuple):
    format: str
    preamble: str | None
    headers: str | None
    """Patterns, either of which tells: for the text above the data, and for the headers, a line each."""
    adapt: Callable[[Sheet], Sheet] | None = None


def in_dialect(sheet: Sheet) -> Sheet:
    units, values = sheet.named("unit", "units"), sheet.named("value", "values")
    if units and values and units.text and len(found := set(units.text) - {""}) == 1:  # as loggers write
        sheet = sheet.without(units).changed(values.but(unit=known_unit(unit := found.pop()) or unit))
    headers = "\n".join(column.key for column in sheet.columns)
    for dialect in _DIALECTS:
        signs = ((dialect.preamble, sheet.preamble), (dialect.headers, headers))
        if any(pattern and re.search(pattern, text, re.IGNORECASE | re.MULTILINE) for pattern, text in signs):
            sheet = replace(sheet, format=dialect.format)
            return dialect.adapt(sheet) if dialect.adapt else sheet
    return sheet


def _all_of(*keys: str) -> str:
    return r"\A" + "".join(rf"(?=[\s\S]*^{key}$)" for key in keys)


def _measured(sheet: Sheet, spared: tuple[str, ...] = ()) -> list[Column]:
    numbers = [column for column in sheet.columns if column.text is None and not column.clock.kind]
    return [
        each for each in numbers if each.channel not in spared and not re.fullmatch("time|region|.*marker.*", each.key)
    ]


def _is_true(column: Column) -> Bools:
    if column.text is None:
        return np.nan_to_num(column.values) != 0
    return np.array([cell.lower() in ("true", "yes") for cell in column.text])


def _blanked(sheet: Sheet, columns: list[Column], rows: Bools, reason: str) -> Sheet:
    if not rows.any():
        return sheet
    sheet = sheet.changed(*(column.but(values=np.where(rows, np.nan, column.values)) for column in columns))
    return sheet.saying(remark("device-missing", f"{rows.sum()} rows {reason}"))


def _beatscope(sheet: Sheet) -> Sheet:
    """While the cuff calibrates, the last beat's pulse is written again; only the interval is fresh."""
    pulse = [c.values for c in _measured(sheet, ("IBI", "HR", "CO", "TPR")) if c.present.size]
    if pulse[1:]:
        held = np.insert((np.diff(pulse) == 0).all(axis=0), 0, False) & (pulse[0] > 0)
        if len(pulse) < _COLUMNS_THAT_NEVER_REPEAT:
            held &= np.roll(held, 1) | np.roll(held, -1)
        causes = (~np.any(pulse, axis=0), "hold 0 for no pulse"), (held, "repeat the last pulse during calibration")
        for rows, cause in causes:
            columns = _measured(sheet, ("IBI", "HR"))
            sheet = _blanked(sheet, columns, rows, f"{cause}, so their pressures and flows are missing")
    for column in sheet.columns:
        if column.channel == "TPR" and column.unit == "mmHg·min/l" and column.median < _MOST_MEDICAL_UNITS:
            text = "TPR is labelled mmHg·min/l, but its values are in medical units, mmHg·s/ml"
            sheet = sheet.changed(column.but(unit="mmHg·s/ml")).saying(remark("unit-corrected", text))
    return sheet


def _nova(sheet: Sheet) -> Sheet:
    """The reconstructed brachial pressures take the channels' names from the finger's own."""
    keys = {column.key for column in sheet.columns if column.present.size}
    fingers = [column for column in sheet.columns if column.key.startswith("fi") and f"re{column.key[2:]}" in keys]
    sheet = _half_rows_joined(sheet.changed(*(column.but(channel=None) for column in fingers)))
    states = [column for column in sheet.columns if column.key in _NOVA_STATES]
    sheet = sheet.without(*states)
    for state in states:
        reason, spared = _NOVA_STATES[state.key]
        sheet = _blanked(sheet, _measured(sheet, spared), _is_true(state), reason)
    return sheet


def _half_rows_joined(sheet: Sheet) -> Sheet:
    """A combined export may give a beat's pressures and its interval on two rows, moments apart."""
    time, signals = sheet.named("time"), _measured(sheet)
    known = np.isfinite([column.values for column in signals if column.key not in _NOVA_STATES])
    if time is None or time.text is not None or len(known) <= 1:
        return sheet
    second = (np.diff(time.values) < _HALF_ROWS_APART_S) & ~(known[:, 1:] & known[:, :-1]).any(axis=0)
    second &= known[:, 1:].any(axis=0) & known[:, :-1].any(axis=0)
    second = np.insert(second & ~np.insert(second, 0, False)[:-1], 0, False)
    if not second.any():
        return sheet
    rows = np.flatnonzero(~second)
    halves = sheet.of_rows(rows).columns, sheet.of_rows(rows + np.append(second[1:], False)[rows]).columns
    sheet, positions = sheet.of_rows(rows), {column.position for column in signals}
    for upper, lower in zip(*halves):
        if upper.text and lower.text:
            sheet = sheet.changed(upper.but(text=[one or other for one, other in zip(upper.text, lower.text)]))
        elif upper.position in positions:
            sheet = sheet.changed(upper.but(values=np.fmax(upper.values, lower.values)))
    return sheet.saying(remark("rows-joined", f"{second.sum()} beats are written on two rows each, which are joined"))


def _polar_flow(sheet: Sheet) -> Sheet:
    duration, offline = sheet.named("duration"), sheet.named("offline")
    assert duration and offline
    duration = duration.but(channel="IBI", unit=duration.unit or "ms")
    time = Column(len(sheet.columns) + 1, values=np.nancumsum(duration.values)).headed("time (ms)")
    sheet = sheet.without(offline).changed(duration)
    if duration.text is not None or not (lost := _is_true(offline)).any():
        return sheet
    # The lost stretches still took their time.
    return _blanked(sheet.changed(time), [duration], lost, "are marked offline, so their intervals are missing")


def _empatica(sheet: Sheet) -> Sheet:
    """The first column is headed by the start time, and counts seconds from it."""
    time = sheet.columns[0]
    start = filled(Column(0), [time.header], Reading(), None, []).values
    if time.text is None and start.size and start[0] > _LEAST_UNIX_TIME:
        time = time.but(values=time.values + start[0])
    return sheet.changed(time.headed("time (s)"))


def _hexoskin(sheet: Sheet) -> Sheet:
    """The first beat ends no interval, and is written with 0."""
    opens_with_0 = any(column.channel == "IBI" and 0 in column.values[:1] for column in sheet.columns)
    return sheet.of_rows(np.arange(1, len(sheet))) if len(sheet) > 1 and opens_with_0 else sheet


def _emotibit(sheet: Sheet) -> Sheet:
    """Keeps the one signal that an EmotiBit file holds. Its other columns describe packets."""
    sheet = sheet.without(*(column for column in sheet.columns if column.key in _EMOTIBIT_PACKET))
    lights = [column for column in sheet.columns if column.key in ("pg", "pi", "pr")]
    return sheet.changed(*(column.but(name=f"{column.name} (PPG)") for column in lights))


_DIALECTS = (
    _Dialect("beatscope", "beatscope", _all_of("pulseinterval", "systolicpressure"), _beatscope),
    _Dialect("finapres-nova", "novascope", "^(resys|fisys|physiocalactive)$|" + _all_of("marker", "region"), _nova),
    _Dialect("polar-flow", None, _all_of("duration", "offline"), _polar_flow),
    _Dialect("empatica-e4", None, r"\A\d{4}.*\nibi$", _empatica),
    _Dialect("hexoskin", "rr.interval.*/api/datatype/", None, _hexoskin),
    _Dialect("cnap", "cnap", "^beatsys$"),
    _Dialect("polar-sensor-logger", None, "^phonetimestamp$"),
    _Dialect("hrv-logger", None, _all_of("rr", "sincestart")),
    _Dialect("emotibit", None, "^emotibittimestamp$", _emotibit),
    _Dialect("rea", None, _all_of("rri", "rrflags")),
    _Dialect("kubios", "kubios", None),
    _Dialect("ibutton", r"ibutton|thermoc|\bds19\d\d", None),
)
