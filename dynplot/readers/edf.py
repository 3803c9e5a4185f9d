"""EDF, EDF+ and BDF."""

import numpy as np

from dynplot.errors import InputError, library_errors, require
from dynplot.readers import limits
from dynplot.readers.format import Format, Source
from dynplot.signals import Event, Signals, Wave
from dynplot.signals.leads import waveform_kind


def _read(source: Source) -> Signals:
    path = source.file.path
    limits.check(path.stat().st_size // 2, limits.MOST_SAMPLES, "samples")
    edfio, found = require("edfio", "waveforms", "reading EDF"), list[str]()
    with library_errors("EDF file", found):
        edf = edfio.read_bdf(path) if path.suffix.lower() == ".bdf" else edfio.read_edf(path)
        if not getattr(edf, "is_continuous", True):
            raise InputError("is a discontinuous EDF+ file. Convert it to a continuous one, or export one stretch")
        waves = [
            Wave(
                s.label,
                s.physical_dimension,
                s.sampling_frequency,
                s.data if waveform_kind(s.label) else np.zeros(0),
            )
            for s in edf.signals
        ]
        events = [Event(a.onset, a.text, a.onset + a.duration if a.duration else None) for a in edf.annotations]
    return Signals("edf", {}, events=events, warnings=found, waves=waves)


EDF = Format(_read, lambda file: file.suffix in (".edf", ".bdf"), (".edf", ".bdf"))
