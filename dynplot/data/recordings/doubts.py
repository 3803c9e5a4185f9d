"""What there is to doubt in each row of a recording. `measures/quality` adds it up over windows."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from dynplot.core.arrays import Bools, Floats, Ints, typical
from dynplot.data.beats import adaptive, rhythms
from dynplot.data.beats.catalogue import SPECIES
from dynplot.data.beats.filters import REASONS
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.rounding import grid_of

MACHINE = "as regular as a machine: pacing or interference"
HALVED = "the rate suddenly halves or doubles"
FOOTSTEPS = "the rate suddenly leaps, as to footsteps"
IRREGULAR = "so irregular a pulse may hide beats"
RESAMPLED = "resampled by the clock, not beat to beat"
_ROW_NAMES = ("outlying", "borderline", "lost")
_RHYTHM_NAMES = {
    "resampled": RESAMPLED,
    "irregular": IRREGULAR,
    "machine": MACHINE,
    "halved": HALVED,
    "footsteps": FOOTSTEPS,
}


@dataclass(frozen=True)
class Doubts:
    fitted: ClassVar = ("outlying_steps", "shaky_errors", "near_share", "near_steps", "alike_match")

    block: int = 64
    outlying_steps: float = 5
    """A kept row is barely so if it stands out from both neighbours by so many usual steps."""
    shaky_errors: float = 3
    """Or if its timing error is so many times the usual."""
    near_share: float = 0.05
    near_steps: float = 2.4
    """A rejected row is barely so if it lies within this share, plus so many usual steps, of its kept neighbours."""
    alike_match: float = 0.6
    """A beat that matches worse is clearly of another kind."""


DOUBTS = Doubts()


class RowDoubts(NamedTuple):
    variance: Floats
    """Of a beat's time, in ms²; NaN where it is unknown."""
    barely_kept: Bools
    barely_rejected: Bools
    lost: Bools
    """Rejected as a fault of the recording, and not as a beat of another kind or by hand."""
    rhythms: dict[str, Bools]
    """By the words for it."""


_KNOWN: WeakKeyDictionary[Contents, RowDoubts] = WeakKeyDictionary()


def doubts_of(contents: Contents) -> RowDoubts:
    """An excerpt takes those of the whole, in which a false rhythm shows by where it starts."""
    if contents not in _KNOWN and (whole := contents.whole) is not None:
        rows = slice(first := contents.first_row - whole.first_row, first + len(contents))
        variance, kept, rejected, lost, false = doubts_of(whole)
        own = {words: mask[rows] for words, mask in false.items()}
        _KNOWN[contents] = RowDoubts(variance[rows], kept[rows], rejected[rows], lost[rows], own)
    elif contents not in _KNOWN:
        _KNOWN[contents] = _found(contents)
    return _KNOWN[contents]


def _found(contents: Contents) -> RowDoubts:
    ibi, nothing = contents.ibi, np.zeros(len(contents), bool)
    if contents.labels and contents.labels.doubts is not None and "labels" in contents.rejected_by:
        return _as_saved(contents, contents.labels.doubts)
    false = {RESAMPLED: ~nothing} if contents.origin.resampled else {}
    if ibi is None or len(kept := np.flatnonzero(~contents.rejected & (ibi > 0))) < DOUBTS.block // 4:
        return RowDoubts(_variance(contents), nothing, nothing, nothing, false)
    step, variance = _usual_step(ibi, kept), _variance(contents)
    by_hand = contents.rows_in(contents.cleaning.keep)
    barely_kept = nothing.copy()
    if not (contents.labels and contents.labels.reviewed and "labels" in contents.rejected_by):
        barely_kept[kept] = _outlying(ibi[kept], step[kept]) | _shaky(variance[kept])
    barely_kept &= True if by_hand is None else ~by_hand
    lost = np.isin(
        contents.rejections.reasons, (adaptive.MISSED, adaptive.EXTRA, adaptive.NOISE, REASONS.index("range"))
    )
    barely_rejected = _barely_rejected(contents, ibi, kept, step)
    return RowDoubts(variance, barely_kept, barely_rejected, lost, false | _false_rhythms(contents, ibi, kept))


def named_doubts(contents: Contents) -> list[str]:
    """Each row's doubts by name, for a file that `_as_saved` reads back."""
    doubts = doubts_of(contents)
    masks = dict(zip(_ROW_NAMES, (doubts.barely_kept, doubts.barely_rejected, doubts.lost)))
    masks |= {name: doubts.rhythms[words] for name, words in _RHYTHM_NAMES.items() if words in doubts.rhythms}
    names: list[list[str]] = [[] for _ in range(len(contents))]
    for name, mask in masks.items():
        for row in np.flatnonzero(mask).tolist():
            names[row].append(name)
    return ["+".join(own) for own in names]


def _as_saved(contents: Contents, names: np.ndarray) -> RowDoubts:
    """The wave and the filter's reasoning are gone from a saved file, so its doubts cannot be found again."""
    masks = {name: np.char.find(names, name) >= 0 for name in (*_ROW_NAMES, *_RHYTHM_NAMES)}
    outlying, borderline, lost = (masks[name] for name in _ROW_NAMES)
    false = {words: masks[name] for name, words in _RHYTHM_NAMES.items() if masks[name].any()}
    rejected = contents.rejected
    return RowDoubts(_variance(contents), outlying & ~rejected, borderline & rejected, lost & rejected, false)


def timing_error(contents: Contents) -> Floats | None:
    """The timing error of each row's beats, in ms, if they were detected in a wave."""
    if contents.evidence:
        return contents.evidence.error
    return contents.labels.timing_error if contents.labels else None


def _variance(contents: Contents) -> Floats:
    if (error := timing_error(contents)) is not None:
        return error**2
    grid = np.nan if contents.ibi is None else grid_of(contents.ibi)
    return np.full(len(contents), grid**2 / 12)


def _usual_step(ibi: Floats, kept: Ints) -> Floats:
    """The upper quartile of the changes between kept intervals, around each row."""
    steps = np.abs(np.diff(ibi[kept]))
    count = max(1, len(steps) // DOUBTS.block)
    size = len(steps) // count
    quartiles = np.partition(steps[: count * size].reshape(count, size), size * 3 // 4)[:, size * 3 // 4]
    return np.interp(np.arange(len(ibi)), kept[np.arange(count) * size + size // 2], quartiles)


def _outlying(values: Floats, step: Floats) -> Bools:
    """Marks the values that end a step far beyond the usual."""
    least = np.maximum(step, 0.002 * values)  # on a coarse grid most steps are 0
    return np.abs(np.diff(values, prepend=values[0])) > DOUBTS.outlying_steps * least


def _shaky(variance: Floats) -> Bools:
    return variance > DOUBTS.shaky_errors**2 * typical(variance)


def _barely_rejected(contents: Contents, ibi: Floats, kept: Ints, step: Floats) -> Bools:
    rule, by_rule = DOUBTS, contents.rejected_by
    guessed = np.zeros(len(ibi), bool)
    for name in by_rule.keys() & {"adaptive", "quotient", "shape"}:
        guessed |= by_rule[name]
    for name in by_rule.keys() & {"labels", "exclude"}:
        guessed &= ~by_rule[name]
    rows = np.flatnonzero(guessed)
    beside = np.interp(rows, kept, ibi[kept])
    near = np.abs(ibi[rows] - beside) < rule.near_share * beside + rule.near_steps * step[rows]
    if contents.evidence:
        match = contents.evidence.match
        near &= np.minimum(match[rows], match[np.maximum(rows - 1, 0)]) > rule.alike_match
    clear = np.zeros(len(ibi), bool)
    clear[rows[~near]] = True
    # An ectopic beat that is clearly so spoils both of its intervals.
    barely = guessed & ~(clear | np.roll(clear, 1) | np.roll(clear, -1))
    if contents.evidence and contents.origin.detected_in == "ECG":  # the wave shows no beat, so it may be a true pause
        barely |= guessed & (contents.rejections.reasons == adaptive.MISSED) & ~contents.evidence.odd
    return barely


def _false_rhythms(contents: Contents, ibi: Floats, kept: Ints) -> dict[str, Bools]:
    pace = SPECIES[contents.cleaning.species].pace
    # A filter may have rejected the start of a false rhythm and kept the rest, so the switch is sought in all rows.
    present = np.flatnonzero(ibi > 0)
    halved, steps = rhythms.switched(ibi[present], contents.time[present], pace, pulse=contents.origin.pulse)
    irregular = contents.rejections.irregular
    found = {IRREGULAR: irregular} if contents.origin.pulse and irregular.any() else {}
    for words, rows, false in (
        (MACHINE, kept, rhythms.like_a_machine(ibi[kept])),
        (HALVED, present, halved),
        (FOOTSTEPS, present, steps),
    ):
        if false.any():
            found[words] = np.zeros(len(ibi), bool)
            found[words][rows[false]] = True
            found[words] &= ~contents.rejected
    return found
