"""Which of a file's waves to find beats in, what kind they are, and how fast that heart is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import signal

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError
from dynplot.core.options.reading import Reading
from dynplot.data.beats.detection import TINY, Search
from dynplot.data.beats.interference import folded
from dynplot.data.beats.rhythms import like_a_machine
from dynplot.data.beats.scanning import COARSE_ECG_HZ, Intervals, scan_piece
from dynplot.data.beats.second_opinions import are_one_heart
from dynplot.data.signals import shape
from dynplot.data.signals.channels import squash
from dynplot.data.signals.waves import MARKS, OTHER, Wave

LEAST_RATE = {"ECG": 45, "ABP": 20, "PPG": 12, "RESP": 2, MARKS: 12}
_FOR_BEATS = ("ECG", "ABP", "PPG", MARKS)


@dataclass(frozen=True)
class Choosing:
    probes: int = 5
    probe_s: float = 24
    least_s: float = 4
    most_waves: int = 16
    peak_s: float = 0.025
    peak_percentile: float = 97.5
    least_levels: int = 16
    good_match: float = 0.8
    match_power: float = 8
    even_change: float = 0.12

    small_hearts: tuple[float, float] = (0.3, 0.15)
    """Their intervals, over a human's."""
    small_steady: float = 0.7
    small_steady_loss: float = 0.1
    small_longest_s: float = 0.28
    small_ratio: float = 0.7
    small_disputed: float = 0.25

    spectrum_beats: float = 8
    longest_beat_s: float = 0.8
    harmonics: tuple[float, float, float] = (0.8, 6.5, 24)
    """The pulse's band, and above it the complex's, in multiples of the heart rate."""
    sharp_share: float = 0.015
    least_ecg_clarity: float = 0.1

    unlabelled_steady: float = 0.45
    unlabelled_ecg_clarity: float = 0.4
    enough_clarity: float = 0.25
    ecg_preference: float = 2
    helper_clarity: float = 0.2
    """Of the best lead's."""
    rival_clarity: float = 0.5
    """Two waves that are both so clear must show the same heart."""
    rival_beats: int = 12
    flicker_hz: tuple[int, ...] = (100, 120, 200, 240)
    flicker_within_hz: float = 0.08
    machine_samples: float = 2.1
    """Ticks whose intervals mostly lie within so many samples of one another are a machine's."""


CHOOSING = Choosing()
_HALF = 0.5
_LEAST_SMALL_RATE = {"ECG": 30, "ABP": 10, "PPG": 6}  # samples in what a human's second is to that heart


class Trial(NamedTuple):
    """How a detector does on a few short stretches of one wave."""

    wave: Wave
    kind: str
    scale: float
    steady: float
    """The share of the time in intervals between well-matched beats, at an even pace."""
    clarity: float
    """The share in intervals that end in a well-matched beat, at any pace, weighted by how well they match."""
    found: Intervals

    @property
    def interval(self) -> float:
        return float(np.median(self.found.lengths)) if len(self.found.lengths) else np.inf

    @property
    def is_mechanical(self) -> bool:
        return bool(like_a_machine(self.found.lengths, self.found.error).mean() >= _HALF)

    @property
    def is_suspect(self) -> bool:
        return self.is_mechanical or bool(self.found.disputed.mean() > CHOOSING.small_disputed)


class Leads(NamedTuple):
    best: Trial
    helper: Trial | None
    """A second lead of the same heart."""
    rival: Trial | None
    """A wave of the same kind that shows another heart."""


def _probes(wave: Wave) -> list[tuple[int, int]]:
    size, count = int(CHOOSING.probe_s * wave.rate), CHOOSING.probes
    if wave.length <= count * size:
        return [(0, wave.length)]
    starts = [(2 * part + 1) * wave.length // (2 * count) - size // 2 for part in range(count)]
    return [(start, start + size) for start in starts]


def _sample(wave: Wave) -> list[Floats]:
    pieces = (wave.read(start, stop) for start, stop in _probes(wave))
    return [piece[np.isfinite(piece)] for piece in pieces]


def _trial(wave: Wave, search: Search) -> Trial:
    rule, pieces = CHOOSING, [scan_piece([wave], search, *probe) for probe in _probes(wave)]
    _, lengths, odd, match, *_ = found = Intervals(*map(np.concatenate, zip(*pieces)))
    present = [stop - start for start, stop in _probes(wave)] if search.single_pass else map(len, _sample(wave))
    total, good = max(1, sum(present)) / wave.rate, match > rule.good_match
    even = np.abs(np.diff(np.log(lengths), prepend=np.log(lengths[:1]))) < rule.even_change
    clarity = float((lengths * match**rule.match_power)[good].sum() / total)
    return Trial(wave, search.kind, search.scale, float(lengths[good & ~odd & even].sum() / total), clarity, found)


def _at_its_pace(wave: Wave, search: Search) -> Trial:
    """A detector for humans finds every second beat of a rat, so one for small hearts is tried too."""
    rule, best = CHOOSING, _trial(wave, search)
    for small in rule.small_hearts if search.any_heart else ():
        if wave.rate * small >= _LEAST_SMALL_RATE[search.kind]:
            other = _trial(wave, search._replace(scale=small))
            steady = other.steady > max(rule.small_steady, best.steady - rule.small_steady_loss)
            faster = other.interval < min(rule.small_longest_s, rule.small_ratio * best.interval)
            if steady and faster and (search.single_pass or not other.is_suspect):
                best = other
    return best


def _is_sharp(wave: Wave, interval: float) -> bool:
    """A QRS complex lasts a tenth of the interval, so it has power far above the pulse rate. A pulse has little."""
    rule, ratios = CHOOSING, []
    low, middle, high = rule.harmonics
    for piece in (piece for piece in _sample(wave) if len(piece) > 2 * wave.rate):
        size = min(len(piece), int(rule.spectrum_beats * (interval * wave.rate + 1)))
        frequency, power = signal.welch(piece, wave.rate, nperseg=size)
        pace = frequency * min(interval, rule.longest_beat_s)
        ratios.append(
            power[(pace > middle) & (pace < high)].sum() / (power[(pace > low) & (pace <= middle)].sum() + TINY)
        )
    return bool(ratios and np.median(ratios) > rule.sharp_share)


def _by_shape(wave: Wave, search: Search) -> Trial | None:
    """Tries a wave that has no telling label, and is not a channel of ticks, as the kind that its shape suggests."""
    values = np.concatenate(_sample(wave))
    if wave.rate < LEAST_RATE["PPG"] or shape.is_counter(values) or len(np.unique(values)) < CHOOSING.least_levels:
        return None
    # So coarse a wave is mostly a wearable's pulse, which a cheaper test shows first.
    if wave.rate >= COARSE_ECG_HZ or (wave.rate >= LEAST_RATE["ECG"] and shape.is_peaky(values)):
        ecg = _at_its_pace(wave, search._replace(kind="ECG", trusting=False))
        if ecg.clarity > CHOOSING.least_ecg_clarity and _is_sharp(wave, ecg.interval):
            return ecg
    # With no label and no complexes, any fast hum would pass for a mouse's pulse.
    if "mmhg" in wave.unit.lower():
        return _at_its_pace(wave, search._replace(kind="ABP"))
    return _trial(wave, search._replace(kind="PPG"))


def _tried(wave: Wave, search: Search) -> Trial | None:
    kind = search.kind
    if not shape.is_ticks(np.concatenate(_sample(wave))):
        return None if kind == MARKS else _at_its_pace(wave, search) if kind else _by_shape(wave, search)
    ticks = _trial(wave, search._replace(kind=MARKS))
    spread = np.ptp(np.percentile(ticks.found.lengths, (10, 90))) if len(ticks.found.lengths) else 0
    return ticks if kind or spread * wave.rate > CHOOSING.machine_samples else None  # a trigger is no heart


def _named(waves: Sequence[Wave], wanted: str, kind: str, options: Reading) -> list[Wave]:
    by_name = [wave for wave in waves if squash(wanted) and squash(wanted) in (squash(wave.name), squash(wave.header))]
    found = by_name or [wave for wave in waves if wanted == str(wave.position)]
    if not found and not options.one_of_several_files:
        raise InputError(
            f"--signal {kind and kind + '='}{wanted}: there is no such signal. It has {listed(waves)}",
            options=("signal",),
        )
    return found[:1]


def listed(waves: Sequence[Wave]) -> str:
    return ", ".join(f"{wave.position} ({wave.name})" if wave.header else str(wave.position) for wave in waves)


def sort_waves(waves: Sequence[Wave], options: Reading) -> tuple[dict[str, list[Wave]], list[str]]:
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
            kind = wave.stated_kind
            if kind in asked or kind == OTHER:
                continue
        elif wave.rate < LEAST_RATE.get(kind, 0):
            raise InputError(
                f"{wave.name} has {wave.rate:g} samples a second, too few for {kind}. Check --rate", options=("rate",)
            )
        enough = wave.seconds >= CHOOSING.least_s and wave.rate >= LEAST_RATE.get(kind, 0)
        if enough and any(piece.size and np.ptp(piece) for piece in _sample(wave)):
            kinds.setdefault(kind, []).append(wave)
    return kinds, list(asked)


def _earns_its_place(trial: Trial) -> bool:
    """Whether the beats found are good enough to trust a wave that has no telling label."""
    clear_ecg = trial.kind == "ECG" and trial.clarity > CHOOSING.unlabelled_ecg_clarity
    return clear_ecg or trial.steady >= CHOOSING.unlabelled_steady


def _is_flicker(trial: Trial) -> bool:
    """Whether a light sensor sees a lamp: a machine's rhythm, at a rate to which the sampling folds a lamp's own."""
    rule, aliases = CHOOSING, (folded(each, trial.wave.rate) for each in CHOOSING.flicker_hz)
    is_alias = any(abs(alias - 1 / trial.interval) < rule.flicker_within_hz for alias in aliases)
    return trial.kind == "PPG" and is_alias and trial.is_mechanical


def _is_rival(trial: Trial, best: Trial, search: Search) -> bool:
    """Whether two clear waves of one kind show different beats, at the times at which the best was tried."""
    if search.single_pass or trial.kind != best.kind or min(trial.clarity, best.clarity) < CHOOSING.rival_clarity:
        return False
    wave, ends, own = trial.wave, trial.found.ends, best.found.ends
    if not _are_alike(wave, best.wave):
        probes = np.clip(wave.sample_at(best.wave.time_of(np.array(_probes(best.wave), float))), 0, wave.length)
        search = search._replace(kind=trial.kind, scale=trial.scale)
        ends = np.concatenate([scan_piece([wave], search, *probe).ends for probe in probes.astype(int).tolist()])
    return min(len(ends), len(own)) >= CHOOSING.rival_beats and not are_one_heart(own, ends, best.interval)


def _are_alike(wave: Wave, other: Wave) -> bool:
    """Whether they are sampled at the same times, as two leads of one device are."""
    return (wave.rate, wave.length, wave.start) == (other.rate, other.length, other.start)


def _worth_trying(waves: list[Wave], search: Search) -> list[Wave]:
    """The waves to search for beats. Of an EEG cap's many channels, only those with the sharpest peaks."""

    def peakedness(wave: Wave) -> float:
        lag = max(1, int(CHOOSING.peak_s * search.scale * wave.rate))
        steps = [np.abs(piece[lag:] - piece[:-lag]) for piece in _sample(wave) if len(piece) > lag]
        ratios = [np.percentile(each, CHOOSING.peak_percentile) / (np.median(each) + TINY) for each in steps]
        return float(np.median(ratios)) if ratios else 0.0

    ranked = len(waves) > CHOOSING.most_waves and not search.single_pass
    return (sorted(waves, key=peakedness, reverse=True) if ranked else waves)[: CHOOSING.most_waves]


def choose_source(kinds: dict[str, list[Wave]], asked: list[str], search: Search) -> Leads | None:
    """The waves to find beats in; None if none shows a heartbeat."""
    rule, named = CHOOSING, [kind for kind in (*_FOR_BEATS, "") if kind in asked]
    trials: list[Trial] = []
    for kind in named[:1] or (*_FOR_BEATS, ""):
        tried = (_tried(wave, search._replace(kind=kind)) for wave in _worth_trying(kinds.get(kind, []), search))
        trials += [each for each in tried if each and each.clarity > 0 and (kind or named or _earns_its_place(each))]
        trials = [each for each in trials if named or search.single_pass or not _is_flicker(each)]
        if any(trial.clarity > rule.enough_clarity for trial in trials):
            break
    if not trials:
        return None
    best = max(trials, key=lambda trial: trial.clarity * (rule.ecg_preference if trial.kind == "ECG" else 1))
    helper = rival = None
    for trial in sorted((each for each in trials if each is not best), key=lambda each: -each.clarity):
        helps = trial.kind == best.kind == "ECG" and trial.clarity > rule.helper_clarity * best.clarity
        if _is_rival(trial, best, search):
            rival = rival or trial
        elif helps and _are_alike(trial.wave, best.wave):
            helper = helper or trial
    return Leads(best, helper, rival)
