"""Beats against their own usual shape: for timing them between samples, and for telling the odd ones."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from dynplot.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Templating:
    sample_beats: int = 96
    exemplars: int = 16
    alike: tuple[float, float] = (0.75, 0.9)
    """A family's members match as well as the best quarter of beats do, within these limits."""
    least_family: int = 3
    timely_limits: tuple[float, float] = (0.5, 1.1)
    timely_power: float = 5
    lead_percentile: float = 35
    lead_beats: int = 11
    lead_least_misfit: float = 0.01


TEMPLATING = Templating()


class Fit(NamedTuple):
    places: Floats
    """In samples."""
    match: Floats
    """The correlation with the template."""
    size: Floats
    """Relative to the template."""
    starts: Floats
    """Where the template begins."""

    def of(self, beats: Bools) -> "Fit":
        return Fit(*(each[beats] for each in self))


class Cutouts:
    """The signal around each candidate beat, on every lead, with room to shift it by `reach` samples."""

    def __init__(self, leads: Floats, centres: Ints, before: int, after: int, reach: int) -> None:
        self.centres, self._before, self._reach, self._width = centres, before, reach, before + after + 1
        padded = np.pad(leads, ((0, 0), (before + reach, after + reach))).astype(np.float32)
        self._values = sliding_window_view(padded, self._width + 2 * reach, axis=1)[:, centres]
        window = self._shifted(np.ones((1, self._width), np.float32))
        totals = self._values @ window
        self._norms = np.sqrt(np.maximum(self._values**2 @ window - totals**2 / self._width, 1e-30))

    def _shifted(self, shapes: Floats) -> Floats:
        """For each lead, a matrix whose columns hold its shape at each shift."""
        padded = np.pad(shapes, ((0, 0), (2 * self._reach, 2 * self._reach)))
        return sliding_window_view(padded, 2 * self._reach + 1, axis=1)[:, :, ::-1].copy()

    def _correlations(self, shapes: Floats, beats: Ints | slice) -> tuple[Floats, Floats]:
        """The correlations by lead, beat and shift; and each lead's norm of the shape."""
        centred = shapes - shapes.mean(axis=1, keepdims=True)
        norms = np.maximum(np.linalg.norm(centred, axis=1), 1e-15)[:, None, None]
        return self._values[:, beats] @ self._shifted(centred) / (self._norms[:, beats] * norms), norms

    def _aligned(self, beats: Ints, shifts: Ints) -> Floats:
        return self._values[:, beats[:, None], shifts[:, None] + np.arange(self._width)]

    def usual_shape(self, beats: Ints, weights: Floats, timely: Floats) -> Floats | None:
        """The median of the largest family among `beats`; None if no three are alike.

        `timely` is each beat's interval over its next one. It keeps frequent ectopic beats from being the usual.
        """
        rule = TEMPLATING
        picks = np.unique(np.linspace(0, len(beats) - 1, rule.sample_beats).astype(int))
        picks = np.unique(np.minimum(picks + np.arange(len(picks)) % 2, len(beats) - 1))  # bigeminy alternates
        sample, best, family = beats[picks], 0.0, None
        for exemplar in sample[:: len(sample) // rule.exemplars | 1]:
            shape = self._values[:, exemplar, self._reach : self._reach + self._width]
            curves = np.tensordot(weights, self._correlations(shape, sample)[0], 1)
            match = curves.max(axis=1)
            members = match >= np.clip(np.sort(match)[len(match) * 3 // 4], *rule.alike)
            if members.sum() < rule.least_family:
                continue
            on_time = np.clip(np.median(timely[picks][members]), *rule.timely_limits)
            if (score := match[members].sum() * on_time**rule.timely_power) > best:
                best, family = score, (sample[members], curves.argmax(axis=1)[members])
        return None if family is None else np.median(self._aligned(*family), axis=1)

    def fit(self, shape: Floats) -> Fit:
        """Matches the beats to a shape. A lead counts by how well its nearby beats match, so noise does no harm."""
        curves, norms = self._correlations(shape, slice(None))
        rule = TEMPLATING
        misfit = 1 - curves.max(axis=2)
        misfit = ndimage.percentile_filter(misfit, rule.lead_percentile, size=(1, rule.lead_beats), mode="mirror")
        weights = 1 / (misfit + rule.lead_least_misfit)
        weights /= weights.sum(axis=0)
        joint = (curves * weights[:, :, None]).sum(axis=0)
        beats, top = np.arange(len(joint)), np.clip(joint.argmax(axis=1), 1, 2 * self._reach - 1)
        left, match, right = (joint[beats, top + step] for step in (-1, 0, 1))
        bend = np.minimum(left - 2 * match + right, -1e-9)
        between = np.clip((left - right) / (2 * bend), -1, 1)
        size = (self._norms[:, beats, top] / norms[:, :, 0] * weights).sum(axis=0)
        # Every beat is marked at the same point of the shape, whichever way up that is.
        main = int(np.argmax(weights.mean(axis=1)))
        near = slice(max(0, self._before - self._reach), self._before + self._reach + 1)
        mark = near.start + int(np.argmax(np.abs(shape[main, near]))) - self._before
        places = self.centres + top - self._reach + mark + between.astype(float)
        return Fit(places, match + (right - left) * between / 4, size, places - mark - self._before)
