"""An ECG looked at again where the first look explains it poorly. A second look must earn its place."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from dynplot.core.arrays import Bools, Floats
from dynplot.data.beats.detection import LEAST_BEATS, Found, Search, running_median, soundness
from dynplot.data.beats.qrs import QRS, find_qrs


@dataclass(frozen=True)
class SecondLooks:
    sound_enough: float = 0.9
    least_gain: float = 0.1
    most_lost: float = 0.03
    """Of the first look's beats, other than P and T waves."""
    on_time: float = 0.06
    """How near to the usual interval the two beside a P or T wave add up."""

    run_beats: int = 21
    run_share: float = 0.8
    run_soundness: float = 0.8
    run_pace: float = 0.8
    """Of the interval beside the run. A faster run is a tachycardia, and stays odd."""


SECOND_LOOKS = SecondLooks()


def find_complexes(leads: Floats, rate: float, search: Search) -> Found:
    if search.single_pass:
        return find_qrs(leads, rate, search)
    found = _best_look(leads, rate, search)
    for first, last in reversed(_odd_runs(found.odd)):
        found = _with_own_shape(found, first, last, leads, rate, search)
    return found.of(~_interlopers(found.places / (rate * search.scale)))


def _interlopers(times: Floats) -> Bools:
    """P and T waves that passed for beats: close to a neighbour, in an interval that is on time without them."""
    extra, steps = np.zeros(len(times), bool), np.diff(times)
    if len(steps) > QRS.usual_beats:
        usual = running_median(steps, QRS.usual_beats)[1:]
        on_time = np.abs((steps[:-1] + steps[1:]) / usual - 1) < SECOND_LOOKS.on_time
        extra[1:-1] = on_time & ((steps[:-1] < QRS.t_wave_s) | (steps[1:] < QRS.p_wave_s))
    return extra & ~np.roll(extra, 1)


def _best_look(leads: Floats, rate: float, search: Search) -> Found:
    """The sharp look, if it explains more and loses no heartbeat: tall P and T waves and movement are slow."""
    rule, first = SECOND_LOOKS, find_qrs(leads, rate, search)
    sound = soundness(first, leads)
    if sound > rule.sound_enough:
        return first
    sharp = find_qrs(leads, rate, search, sharply=True)
    if len(sharp.places) < LEAST_BEATS or soundness(sharp, leads) < sound + rule.least_gain:
        return first
    return first if _loses_beats(first, sharp, rate * search.scale) else sharp


def _loses_beats(first: Found, sharp: Found, unit: float) -> bool:
    """Whether the sharper search drops beats of the first, such as wide complexes, which would hide ectopy."""
    rule = SECOND_LOOKS
    if len(first.places) < LEAST_BEATS:
        return False
    padded = np.concatenate([[-np.inf], sharp.places, [np.inf]])
    following = np.searchsorted(padded, first.places)
    since, until = (first.places - padded[following - 1]) / unit, (padded[following] - first.places) / unit
    lost = (since > QRS.t_wave_s) & (until > QRS.p_wave_s)
    return bool(lost.mean() > rule.most_lost)


def _odd_runs(odd: Bools) -> list[tuple[int, int]]:
    """The first and last beat of each long stretch in which nearly all are odd."""
    rule = SECOND_LOOKS
    crowded = ndimage.uniform_filter1d(odd.astype(float), rule.run_beats, mode="constant") > rule.run_share
    stretches = ndimage.label(ndimage.binary_dilation(crowded, iterations=rule.run_beats // 2))[0]
    runs = (np.flatnonzero(odd & (stretches == number)) for number in range(1, stretches.max(initial=0) + 1))
    return [(int(run[0]), int(run[-1])) for run in runs]


def _with_own_shape(found: Found, first: int, last: int, leads: Floats, rate: float, search: Search) -> Found:
    """A lead that is turned over, or a body that turns, gives every beat a new shape while the rhythm goes on."""
    rule, places = SECOND_LOOKS, found.places
    margin = QRS.t_wave_s * rate * search.scale
    start = int(places[first - 1] + margin) if first else 0
    stop = int(places[last + 1] - margin) if last + 1 < len(places) else leads.shape[1]
    own = _best_look(leads[:, start:stop], rate, search)
    if soundness(own, leads[:, start:stop]) < rule.run_soundness:
        return found
    before, after = found.of(slice(first)), found.of(slice(last + 1, None))
    steps = np.diff(own.places)
    for outside, inside in ((before.places[-rule.run_beats :], steps[: rule.run_beats]),
                            (after.places[: rule.run_beats], steps[-rule.run_beats :])):  # fmt: skip
        if len(outside) > LEAST_BEATS and np.median(inside) < rule.run_pace * np.median(np.diff(outside)):
            return found
    # Two shapes are marked at different points, so the interval from one to the other is not exact.
    odd = own.odd.copy()
    odd[0] |= bool(len(before.places))
    odd[-1] |= bool(len(after.places))
    own = own._replace(places=own.places + start, odd=odd)
    return Found._make(np.concatenate(parts) for parts in zip(before, own, after))
