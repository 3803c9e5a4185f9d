"""Polar .hrm files."""

import re

import numpy as np

from dynplot.errors import InputError
from dynplot.readers.format import Format, Source
from dynplot.readers.table.decoding import decode
from dynplot.readers.table.stamps import parse_stamps
from dynplot.signals import Event, Signals
from dynplot.signals.timing import from_intervals

_RR_MODE = "238"


def _read(source: Source) -> Signals:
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
    signals = from_intervals("polar-hrm", np.array(values))
    if np.isnan(values).any():
        number, cell = cells[int(np.argmax(np.isnan(values)))]
        signals.warnings.append(f"line {number}: {cell!r} is not a number, so that value is missing")
    laps = [line.split()[0] for _, line in sections.get("inttimes", []) if re.match(r"\d+:\d\d:\d\d", line)]
    lap_times = parse_stamps(laps, None, [])[0] if laps else np.zeros(0)
    start = parse_stamps([f"{params.get('date', '')}T{params.get('starttime', '')}"], "ymd", [])[0][0]
    if np.isfinite(start) and signals.time is not None:
        signals.time, signals.clock, lap_times = signals.time + start, "date", lap_times + start
    signals.events = [Event(float(t), f"lap {lap}") for lap, t in enumerate(lap_times, 1) if np.isfinite(t)]
    return signals


HRM = Format(_read, lambda file: b"[params]" in file.opening[:2000].lower(), (".hrm",))
