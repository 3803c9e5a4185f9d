"""Polar .hrm files."""

import re
from dataclasses import replace

import numpy as np

from dynplot.core.errors import InputError
from dynplot.core.messages import caution
from dynplot.data.readers.cells.decoding import decode
from dynplot.data.readers.cells.stamps import parse_stamps
from dynplot.data.readers.format import Format, Input
from dynplot.data.signals import Event
from dynplot.data.signals.stages import Beats, SourceClock
from dynplot.data.signals.timing import from_intervals

_RR_MODE = "238"


def _read(source: Input) -> Beats:
    sections: dict[str, list[tuple[int, str]]] = {}
    current: list[tuple[int, str]] = []
    for number, line in enumerate(decode(source.file.content, source.options, []).splitlines(), 1):
        if title := re.fullmatch(r"\[(.+)\]", line := line.strip()):
            current = sections.setdefault(title[1].lower(), [])
        elif line and not line.startswith("```"):
            current.append((number, line))
    pairs = (line.partition("=") for _, line in sections.get("params", []))
    params = {key.strip().lower(): value.strip() for key, _, value in pairs}
    if (interval := params.get("interval")) != _RR_MODE:
        held = f"heart rate averaged over {interval} s" if interval else "no Interval setting"
        raise InputError(
            f"holds {held}, not beat-to-beat intervals (Interval={_RR_MODE}). Record with the watch in R-R mode"
        )
    if not (rows := sections.get("hrdata")):
        raise InputError("has no data rows under [HRData]. Export it again")
    cells = [(number, line.split()[0]) for number, line in rows]
    values = [float(cell) if re.fullmatch(r"\d{1,9}(\.\d*)?", cell) else np.nan for _, cell in cells]
    if np.isnan(values).all():
        raise InputError("has no numbers under [HRData]. Export it again")
    laps = [line.split()[0] for _, line in sections.get("inttimes", []) if re.match(r"\d+:\d\d:\d\d", line)]
    start = parse_stamps([f"{params.get('date', '')}T{params.get('starttime', '')}"], "ymd", [])[0][0]
    clock, start = SourceClock("date" if np.isfinite(start) else None), np.nan_to_num(start)
    lap_times = start + parse_stamps(laps, None, [])[0] if laps else np.zeros(0)
    events = tuple(Event(float(t), f"lap {lap}") for lap, t in enumerate(lap_times, 1) if np.isfinite(t))
    beats = replace(from_intervals("polar-hrm", np.array(values), start), clock=clock, events=events)
    if np.isnan(values).any():
        number, cell = cells[int(np.argmax(np.isnan(values)))]
        text = f"line {number}: {cell!r} is not a number, so that value is missing"
        return beats.saying(caution("unread-cell", text))
    return beats


HRM = Format(_read, lambda file: b"[params]" in file.opening[:2000].lower(), (".hrm",))
