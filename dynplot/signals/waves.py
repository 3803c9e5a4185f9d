"""Raw waveforms, which are read a piece at a time; what their labels say; and their samples' times."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from dynplot.signals import Floats, Ints, typical

OTHER = "other"
_NOT_CARDIAC = (
    r"eeg|eog|emg|eda|gsr|scl|acc\w*|gyro?\w*|temp\w*|sp ?o2|sao2|snore|position|angle|light|ambient|trigger|status"
    r"|event|marker|battery|pap|cvp|icp|nseq|co2|stim\w*"
)
_LEAD = r"(lead ?|chest ?)?(ml)?(i{1,3}|av[rlf]|v\d?|v[xyz])|mcl\d?|c[mcs]\d|lead ?\d+"
_KINDS = {
    "ECG": rf".*(ecg|ekg|electrocardio).*|{_LEAD}",
    "PPG": r".*(ppg|pleth|bvp).*|(finger |ear )?pulse( ?wave)?",
    OTHER: rf"(.*\b)?({_NOT_CARDIAC})(\b.*|\d.*)?"
    r"|.*(blood|aort\w*|cerebral|coronary|renal|skin|doppler) ?flow.*",
    "ABP": r"(.*\b)?(abp|art\d?|bp|nibp|fiap|rebap|arterial|(blood|finger) ?pressure|aobp|fap)(\b.*)?",
    "RESP": r".*(resp|thor|chest|abdo|breath|nasal|airflow|lung|\bpzt\b|\brip\b|\brsp).*"
    r"|(air |oral |c)?flow( patient)?",
}


def kind_by_label(name: str) -> str:
    """ECG, PPG, ABP or RESP; OTHER for what is known to be none of them; and empty if the label does not tell."""
    name = name.lower().replace("_", " ").strip()
    if re.search(r"\b(rate|peaks?|quality|phase)\b", name):  # derived from a wave, as "ECG Rate" is
        return OTHER
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, name)), "")


@dataclass(frozen=True)
class Timebase:
    """Samples' times, where they are not simply their number over the rate."""

    samples: Floats
    times: Floats
    """Anchors, between which time runs evenly."""
    breaks: Ints = field(default_factory=lambda: np.zeros(0, int))
    """The samples that follow a gap."""

    @classmethod
    def of_blocks(cls, firsts: Ints, starts: Floats, length: int, rate: float) -> "Timebase":
        """From each block's first sample and its time."""
        lasts = np.append(firsts[1:], length) - 1
        times = np.column_stack([starts, starts + (lasts - firsts) / rate]).ravel()
        return cls(np.column_stack([firsts, lasts]).ravel().astype(float), times, firsts[1:])


@dataclass(frozen=True, eq=False)
class Wave:
    header: str
    position: int
    unit: str
    rate: float
    length: int
    read: Callable[[int, int], Floats]
    """From a start to a stop, with NaN for samples that are missing."""
    timebase: Timebase | None = None
    kind: str = ""
    """Where the format itself says, and the label need not."""

    @property
    def name(self) -> str:
        return self.header or f"column {self.position}"

    @property
    def seconds(self) -> float:
        return self.length / self.rate

    @property
    def breaks(self) -> Ints:
        return np.zeros(0, int) if self.timebase is None else self.timebase.breaks

    def time_of(self, samples: Floats) -> Floats:
        base = self.timebase
        return samples / self.rate if base is None else np.interp(samples, base.samples, base.times)

    def sample_at(self, times: Floats) -> Floats:
        base = self.timebase
        return times * self.rate if base is None else np.interp(times, base.times, base.samples)


def slicer(values: np.ndarray) -> Callable[[int, int], Floats]:
    def read(start: int, stop: int) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.asarray(values[start:stop], float)

    return read


def from_stamps(stamps: Floats) -> tuple[float, Timebase] | None:
    """The rate and the times that stamps in seconds show, though they repeat or jitter; None if they do not rise."""
    known = np.flatnonzero(np.isfinite(stamps))
    stamps = stamps[known] if len(known) < len(stamps) else stamps
    steps = np.diff(stamps)
    if len(steps) < 10 or not stamps[-1] > stamps[0]:
        return None
    sample = steps[:: len(steps) // 50_000 | 1]
    step = float(np.mean(sample[np.abs(sample) <= np.percentile(np.abs(sample), 99.9)]))
    in_packets = np.mean(sample < 0.3 * step) > 0.2 or not step > 0
    moves = steps[steps > 0.5 * step]
    usual = float(np.percentile(sample, 97))
    limit = max(1.8 * float(np.percentile(moves, 90)), 0.1) if in_packets else max(3 * usual, 0.1)
    if not in_packets and np.percentile(np.abs(sample - typical(steps)), 99) < 0.3 * step:
        limit = 1.7 * typical(steps)  # exact stamps show even one lost sample
    breaks = np.flatnonzero(steps > limit) + 1
    if in_packets:  # a packet that is merely late is made up for by the next ones
        ahead = np.minimum(breaks + 4 * len(steps) // len(moves), len(stamps) - 1)
        breaks = breaks[stamps[ahead] - stamps[breaks - 1] - (ahead - breaks + 1) * step > limit / 2]
    if (steps < -max(limit, 1.0)).any():
        return None
    edges = np.concatenate([[0], breaks, [len(stamps)]])
    spans = stamps[edges[1:] - 1] - stamps[edges[:-1]]
    if not spans.sum() > 0:
        return None
    rate = float((known[edges[1:] - 1] - known[edges[:-1]]).sum() / spans.sum())
    size = max(4, int(rate * (40 if in_packets else 2)))
    anchors = [_anchors(known[a:b], stamps[a:b], size, rate) for a, b in pairwise(edges)]
    samples, times = np.concatenate(anchors, axis=1)
    return rate, Timebase(samples, np.maximum.accumulate(times), known[breaks])


def _anchors(samples: Ints, stamps: Floats, size: int, rate: float) -> Floats:
    """The means of runs of samples, which average the jitter away, and the block's two ends."""
    count = max(1, len(samples) // size)
    starts = np.arange(count) * len(samples) // count
    lengths = np.diff(starts, append=len(samples))
    middles, times = (np.add.reduceat(values - values[0], starts) / lengths + values[0] for values in (samples, stamps))
    if count > 1:
        rate = (middles[-1] - middles[0]) / max(times[-1] - times[0], 1e-9)
    first, last = times[0] - (middles[0] - samples[0]) / rate, times[-1] + (samples[-1] - middles[-1]) / rate
    return np.array([[samples[0], *middles, samples[-1]], [first, *times, last]])
