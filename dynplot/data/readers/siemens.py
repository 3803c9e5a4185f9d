"""The logs of a Siemens scanner's physiological monitoring unit: .puls, .resp and .ecg.

One line holds a few parameters and then the samples, with codes among them. A footer gives the start and the stop.
"""

import re

import numpy as np

from dynplot.core.errors import InputError
from dynplot.data.readers.cmrr import is_cmrr, read_cmrr
from dynplot.data.readers.format import File, Format, Input
from dynplot.data.signals.stages import Raw, SourceClock
from dynplot.data.signals.waves import InMemory, Wave

_KINDS = {".puls": "PPG", ".resp": "RESP", ".ecg": "ECG"}
_TRIGGERS = (5000, 6000)  # the unit's own marks, which take no time
_LEAD_OFFSET = 8192  # each further ECG lead lies so much higher
_OPENING, _VALUES_A_BREATH_SAMPLE = 200, 5  # in version 3: the belt, and four sensors in the table
_RATES, _SLACK, _DAY_MS = (50, 100, 200, 400), 0.02, 86_400_000


def _recognises(file: File) -> bool:
    return is_cmrr(file) or (file.suffix in _KINDS and bool(re.match(rb"(\d{1,5} ){4}[\d ]{4}", file.head)))


def _read(source: Input) -> Raw:
    if is_cmrr(source.file):
        return read_cmrr(source)
    text, kind = source.file.content.decode("latin-1"), _KINDS.get(source.file.suffix, "")
    # Later units write a stretch that they trained on, before the note of their hardware.
    trained = re.search(r"\b5002 uiHwRevision", text)
    logged = re.sub(r"\b5002\b.*?\b6002\b", " ", text[trained.start() :] if trained else text, flags=re.DOTALL)
    logged = re.split(r"\b5003\b", logged, maxsplit=1)[0]
    if not re.fullmatch(r"[\d\s]*", logged) or re.search(r"\d{11}", logged):
        raise InputError("is a damaged Siemens log: there is more than numbers among its samples. Copy it again")
    values = np.array(logged.split()[0 if trained else 4 + (kind == "ECG") :], float)
    values = values[~np.isin(values, _TRIGGERS)]
    if re.search(r"LOGVERSION_RESP\s+3\b", text[:_OPENING]):
        values = values[::_VALUES_A_BREATH_SAMPLE]
    offsets, counts = np.unique(values // _LEAD_OFFSET, return_counts=True)
    if not len(values) or np.ptp(counts) > 1:
        raise InputError(
            "is a damaged Siemens log: it has no samples, or more of one lead than of another. Copy it again"
        )
    leads = [values[values // _LEAD_OFFSET == offset][: counts.min()] for offset in offsets]
    start, stop = (re.search(rf"Log{edge}MDHTime:\s*(\d{{1,9}})\b", text) for edge in ("Start", "Stop"))
    seconds = (int(stop[1]) - int(start[1])) % _DAY_MS / 1000 if start and stop else 0
    fitting = (rate for rate in _RATES if abs(rate * seconds - len(leads[0])) < _SLACK * len(leads[0]) + 2)
    if not (rate := source.options.rate or next(fitting, None)):
        raise InputError(
            "is a Siemens log whose samples do not fit its start and stop times, so it may be cut short. "
            "If you know its rate, give --rate",
            options=("rate",),
        )
    waves = tuple(
        Wave(f"{kind} {number}" if leads[1:] else kind, number, "", rate, len(lead), InMemory(lead), kind=kind)
        for number, lead in enumerate(leads, 1)
    )
    clock = SourceClock(began=("day", int(start[1]) / 1000) if start else None)
    return Raw(format="siemens", waves=waves, clock=clock, of_a_person=True)


PMU = Format(_read, _recognises, (".puls", ".resp"))
