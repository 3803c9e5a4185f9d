"""Which of a file's waves to find beats in, what kind they are, and how fast that heart is."""

from typing import NamedTuple

import numpy as np
from scipy import signal

from dynplot.beats.scanning import scan_piece
from dynplot.errors import InputError
from dynplot.options.reading import Reading
from dynplot.signals import Floats
from dynplot.signals.channels import squash
from dynplot.signals.waves import OTHER, Wave, kind_by_label

LEAST_RATE = {"ECG": 60, "ABP": 20, "PPG": 12, "RESP": 2, "marks": 12}
_PROBES, _PROBE_SECONDS = 5, 24
_SMALL_HEARTS = (0.3, 0.15)
_RECOGNISED = 0.45
_FOR_BEATS = ("ECG", "ABP", "PPG", "marks")


class Trial(NamedTuple):
    """How a detector does on a few short stretches of one wave."""

    wave: Wave
    kind: str
    scale: float
    steady: float
    """The share of the time in intervals between well-matched beats, at an even pace."""
    clarity: float
    """The share in intervals that end in a well-matched beat, at any pace, weighted by how well they match."""
    interval: float


def _probes(wave: Wave) -> list[tuple[int, int]]:
    size = int(_PROBE_SECONDS * wave.rate)
    if wave.length <= _PROBES * size:
        return [(0, wave.length)]
    return [
        (start := (2 * part + 1) * wave.length // (2 * _PROBES) - size // 2, start + size) for part in range(_PROBES)
    ]


def _sample(wave: Wave) -> list[Floats]:
    pieces = (wave.read(start, stop) for start, stop in _probes(wave))
    return [piece[np.isfinite(piece)] for piece in pieces]


def _trial(wave: Wave, kind: str, scale: float) -> Trial:
    pieces = [scan_piece([wave], kind, scale, *probe) for probe in _probes(wave)]
    _, lengths, odd, match = map(np.concatenate, zip(*pieces))
    total = sum(stop - start for start, stop in _probes(wave)) / wave.rate
    good = ~odd & (match > 0.8)
    even = np.abs(np.diff(np.log(lengths), prepend=np.log(lengths[:1]))) < 0.12
    clarity = float((lengths * match**8)[match > 0.8].sum() / total)
    interval = float(np.median(lengths)) if len(lengths) else np.inf
    return Trial(wave, kind, scale, float(lengths[good & even].sum() / total), clarity, interval)


def _at_its_pace(wave: Wave, kind: str, scale: float) -> Trial:
    """A detector for humans finds every second beat of a rat, so one for small hearts is tried too."""
    best = _trial(wave, kind, scale)
    for small in _SMALL_HEARTS if scale == 1 and kind != "marks" else ():
        if wave.rate * small >= LEAST_RATE[kind] / 2:
            other = _trial(wave, kind, small)
            if other.steady > max(0.7, best.steady - 0.1) and other.interval < min(0.28, 0.7 * best.interval):
                best = other
    return best


def _is_ticks(wave: Wave) -> bool:
    values = np.concatenate(_sample(wave))
    return len(np.unique(values)) == 2 and 0 < np.mean(values == values.max()) < 0.3


def _is_sharp(wave: Wave, interval: float) -> bool:
    """A QRS complex lasts a tenth of the interval, so it has power far above the pulse rate. A pulse has little."""
    ratios = []
    for piece in _sample(wave):
        if len(piece) > 2 * wave.rate:
            frequency, power = signal.welch(
                piece, wave.rate, nperseg=min(len(piece), int(8 * interval * wave.rate) + 8)
            )
            pace = frequency * min(interval, 0.8)
            ratios.append(
                power[(pace > 6.5) & (pace < 24)].sum() / (power[(pace > 0.8) & (pace <= 6.5)].sum() + 1e-300)
            )
    return bool(ratios and np.median(ratios) > 0.015)


def _by_shape(wave: Wave, scale: float) -> Trial | None:
    if wave.rate < LEAST_RATE["PPG"]:
        return None
    if _is_ticks(wave):
        return _trial(wave, "marks", scale)
    if np.mean(np.diff(np.concatenate(_sample(wave))) == 1) > 0.8:  # a counter that starts again and again
        return None
    if wave.rate >= LEAST_RATE["ECG"]:
        ecg = _at_its_pace(wave, "ECG", scale)
        if ecg.clarity > 0.1 and _is_sharp(wave, ecg.interval):
            return ecg
    # With no label and no complexes, any fast hum would pass for a mouse's pulse.
    return _at_its_pace(wave, "ABP", scale) if "mmhg" in wave.unit.lower() else _trial(wave, "PPG", scale)


def _named(waves: list[Wave], wanted: str, kind: str, options: Reading) -> list[Wave]:
    by_name = [wave for wave in waves if squash(wanted) and squash(wanted) in (squash(wave.name), squash(wave.header))]
    found = by_name or [wave for wave in waves if wanted == str(wave.position)]
    if not found and not options.one_of_several_files:
        raise InputError(f"--signal {kind and kind + '='}{wanted}: there is no such signal. It has {listed(waves)}")
    return found[:1]


def listed(waves: list[Wave]) -> str:
    return ", ".join(f"{wave.position} ({wave.name})" if wave.header else str(wave.position) for wave in waves)


def sort_waves(waves: list[Wave], options: Reading) -> tuple[dict[str, list[Wave]], list[str]]:
    """The usable waves by kind, where "" is unknown; and the kinds that the user named."""
    asked = {
        kind: [wave for name in names for wave in _named(waves, name, kind, options)]
        for kind, names in options.signal.items()
    }
    asked = {kind: found for kind, found in asked.items() if found}
    kinds: dict[str, list[Wave]] = {}
    for wave in waves:
        kind = next((kind for kind, found in asked.items() if wave in found), None)
        if kind is None:
            kind = wave.kind or kind_by_label(wave.name)
            if kind in asked or kind == OTHER:
                continue
        elif wave.rate < LEAST_RATE.get(kind, 0):
            raise InputError(f"{wave.name} has {wave.rate:g} samples a second, too few for {kind}. Check --rate")
        if (
            wave.seconds >= 4
            and wave.rate >= LEAST_RATE.get(kind, 0)
            and any(p.size and np.ptp(p) for p in _sample(wave))
        ):
            kinds.setdefault(kind, []).append(wave)
    return kinds, list(asked)


def choose_source(kinds: dict[str, list[Wave]], asked: list[str], scale: float) -> list[Trial]:
    """The wave to find beats in and, for an ECG, a second lead to help. Empty if none shows a heartbeat."""
    named = [kind for kind in (*_FOR_BEATS, "") if kind in asked]
    trials: list[Trial] = []
    for kind in named[:1] or (*_FOR_BEATS, ""):
        waves = kinds.get(kind, [])[:16]
        tried = [
            _at_its_pace(wave, kind, scale) if kind and not _is_ticks(wave) else _by_shape(wave, scale)
            for wave in waves
        ]
        # A wave with no telling label must earn its place.
        least = 0.0 if kind or named else _RECOGNISED
        trials += [
            trial for trial in tried
            if trial and trial.clarity > 0 and (trial.steady >= least or (trial.kind == "ECG" and trial.clarity > 0.4))
        ]  # fmt: skip
        if any(trial.clarity > 0.25 for trial in trials):
            break
    if not trials:
        return []
    best = max(trials, key=lambda trial: trial.clarity * (2 if trial.kind == "ECG" else 1))
    helpers = [
        trial for trial in trials
        if trial is not best and trial.kind == best.kind == "ECG" and trial.clarity > 0.2 * best.clarity
        and (trial.wave.rate, trial.wave.length) == (best.wave.rate, best.wave.length)
    ]  # fmt: skip
    return [best, *sorted(helpers, key=lambda trial: -trial.clarity)[:1]]
