"""What particular devices' tables mean beyond their headers."""

import re
from pathlib import Path

import numpy as np

from dynplot.options.reading import Reading
from dynplot.readers.format import File
from dynplot.readers.table.cells import clean_text
from dynplot.readers.table.decoding import decode
from dynplot.readers.table.sheet import Column, Sheet
from dynplot.readers.table.splitting import split_rows
from dynplot.signals import Bools, Event, typical
from dynplot.signals.channels import known_unit

_NOVA_SIGNAL = re.compile(r"(?:.*[ _])?((re|fi)(SYS|DIA|MAP)|IBI|HR(?: AP)?|SV|CO|TPR|SVR|Markers?)", re.I)
_NOVA_STATES = ("physiocalactive", "nobeatdetected")


def adapt_to_device(sheet: Sheet) -> None:
    preamble, keys = sheet.preamble.lower(), {column.key for column in sheet.columns}
    _take_unit_column(sheet)
    if "beatscope" in preamble or {"pulseinterval", "systolicpressure"} <= keys:
        sheet.format = "beatscope"
        _beatscope(sheet)
    elif "novascope" in preamble or keys & {"resys", "fisys", "physiocalactive"} or {"marker", "region"} <= keys:
        sheet.format = "finapres-nova"
        _nova(sheet)
    elif {"duration", "offline"} <= keys:
        sheet.format = "polar-flow"
        _polar_flow(sheet)
    elif [column.channel for column in sheet.columns[:2]] == [None, "IBI"] and re.search(
        r"\d{4}", sheet.columns[0].header
    ):
        sheet.format = "empatica-e4"
        _empatica(sheet.columns[0])
    elif "cnap" in preamble or "beatsys" in keys:
        sheet.format = "cnap"
    elif "phonetimestamp" in keys:
        sheet.format = "polar-sensor-logger"
    elif {"rr", "sincestart"} <= keys:
        sheet.format = "hrv-logger"
    elif {"rri", "rrflags"} <= keys:
        sheet.format = "rea"
    elif "kubios" in preamble:
        sheet.format = "kubios"
    elif re.search(r"ibutton|thermoc|\bds19\d\d", preamble):
        sheet.format = "ibutton"


def _take_unit_column(sheet: Sheet) -> None:
    """A logger's "Unit" column gives the unit of its "Value" column."""
    units, values = sheet.named("unit") or sheet.named("units"), sheet.named("value") or sheet.named("values")
    if units and values and units.text and len(found := set(units.text) - {""}) == 1:
        values.unit = known_unit(unit := found.pop()) or unit
        sheet.columns.remove(units)


def _numbers(sheet: Sheet) -> list[Column]:
    return [column for column in sheet.columns if column.text is None and column.clock is None and column.key != "time"]


def _is_true(column: Column) -> Bools:
    if column.text is None:
        return np.nan_to_num(column.values) != 0
    return np.array([cell.lower() in ("true", "yes") for cell in column.text])


def _blank(sheet: Sheet, columns: list[Column], rows: Bools, reason: str) -> None:
    if rows.any():
        for column in columns:
            column.values = np.where(rows, np.nan, column.values)
        sheet.notes.append(f"{rows.sum()} rows {reason}")


def _beatscope(sheet: Sheet) -> None:
    """While the cuff calibrates, the last beat's pulse is written again; only the interval is fresh."""
    from_pulse = [
        c for c in _numbers(sheet) if c.channel not in ("IBI", "HR") and c.present.size and "marker" not in c.key
    ]
    repeated = [column.values for column in from_pulse if column.channel not in ("CO", "TPR")]
    if len(repeated) >= 2:
        _blank(
            sheet,
            from_pulse,
            ~np.any(repeated, axis=0),
            "hold 0 for no pulse, so their pressures and flows are missing",
        )
        held = np.insert((np.diff(repeated) == 0).all(axis=0), 0, False) & (repeated[0] > 0)
        if len(repeated) < 5:  # a few whole numbers can repeat by chance, but rarely twice running
            held &= np.roll(held, 1) | np.roll(held, -1)
        _blank(
            sheet,
            from_pulse,
            held,
            "repeat the last pulse during calibration, so their pressures and flows are missing",
        )
    for column in sheet.columns:
        if column.channel == "TPR" and column.unit == "mmHg·min/l" and typical(column.values) < 5:
            column.unit = "mmHg·s/ml"
            sheet.notes.append("TPR is labelled mmHg·min/l, but its values are in medical units, mmHg·s/ml")


def _nova(sheet: Sheet) -> None:
    keys = {column.key for column in sheet.columns if column.text is None and column.present.size}
    for column in sheet.columns:
        if column.key.startswith("fi") and f"re{column.key[2:]}" in keys:
            column.channel = None  # the reconstructed brachial pressure takes the name
    _join_half_rows(sheet, [column for column in _numbers(sheet) if column.key not in ("marker", "region")])
    states = {key: state for key in _NOVA_STATES if (state := sheet.named(key))}
    sheet.columns = [column for column in sheet.columns if column not in states.values()]
    signals = [column for column in _numbers(sheet) if column.key not in ("marker", "region")]
    if "physiocalactive" in states:
        pulse = [column for column in signals if column.channel not in ("IBI", "HR")]
        _blank(
            sheet,
            pulse,
            _is_true(states["physiocalactive"]),
            "fall in a calibration, so their pressures are missing",
        )
    if "nobeatdetected" in states:
        _blank(sheet, signals, _is_true(states["nobeatdetected"]), "have no detected beat, so their values are missing")


def _join_half_rows(sheet: Sheet, signals: list[Column]) -> None:
    """A combined export may give a beat's pressures and its interval on two rows, moments apart."""
    time = sheet.named("time")
    if time is None or time.text is not None or len(signals) < 2:
        return
    filled = np.isfinite([column.values for column in signals])
    filled[[column.key in _NOVA_STATES for column in signals]] = False
    second = (np.diff(time.values) < 0.15) & ~(filled[:, 1:] & filled[:, :-1]).any(axis=0)
    second &= filled[:, 1:].any(axis=0) & filled[:, :-1].any(axis=0)
    rows = np.flatnonzero(second & ~np.insert(second, 0, False)[:-1]) + 1
    if len(rows):
        for column in signals:
            column.values[rows - 1] = np.fmax(column.values[rows - 1], column.values[rows])
        for text in (column.text for column in sheet.columns if column.text):
            for row in rows:
                text[row - 1] = text[row - 1] or text[row]
        sheet.keep(np.delete(np.arange(len(time)), rows))
        sheet.notes.append(f"{len(rows)} beats are written on two rows each, which are joined")


def _polar_flow(sheet: Sheet) -> None:
    duration, offline = sheet.named("duration"), sheet.named("offline")
    assert duration and offline
    duration.channel, duration.unit = "IBI", duration.unit or "ms"
    sheet.columns.remove(offline)
    if duration.text is None and (lost := _is_true(offline)).any():
        # The lost stretches still took their time.
        time = Column("time (ms)", len(sheet.columns) + 2)
        time.values = np.nancumsum(duration.values)
        sheet.columns.append(time)
        _blank(sheet, [duration], lost, "are marked offline, so their intervals are missing")


def _empatica(time: Column) -> None:
    """The first column is headed by the start time, and counts seconds from it."""
    start = Column("", 0)
    start.fill([time.header], Reading(), None, [])
    time.header, time.name, time.unit = "time (s)", "time", "s"
    if time.text is None and start.text is None and start.values[0] > 1e8:
        time.values = time.values + start.values[0]


def read_nova_markers(content: bytes, options: Reading) -> list[Event]:
    rows = split_rows(decode(content, options, []).splitlines(), ";")
    header = next((index for index, row in enumerate(rows) if row and row[0].lower().startswith("time")), len(rows))
    return [
        Event(float(row[0].replace(",", ".")), label)
        for row in rows[header + 1 :]
        if len(row) > 1 and re.fullmatch(r"\d+[.,]?\d*", row[0]) and (label := clean_text(" ".join(row[1:])))
    ]


def nova_signal_files(files: list[Path]) -> list[Path]:
    nova = {
        path: match[1].lower()
        for path in files
        if (match := _NOVA_SIGNAL.fullmatch(path.stem)) and re.search(rb"time ?\(sec\)", File(path).opening.lower())
    }
    signals = set(nova.values())
    if len(signals) < len(nova):  # several recordings side by side
        return []
    # The reconstructed brachial pressures stand in for the finger's own.
    return [path for path, name in nova.items() if not (name.startswith("fi") and f"re{name[2:]}" in signals)]
