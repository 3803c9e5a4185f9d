"""Fit a rule's tuned numbers to its tuning records, and report on the records that are held out.

    python benchmarks/fit.py RULE RECORDINGS [--rounds 1] [--only NAME ...]

It starts from the numbers in the source, tries each a step up and down, and keeps what lowers the loss on the
tuning records. It prints the numbers that moved, for you to copy into the source. `--rounds 0` only scores.
"""

import argparse
import dataclasses
import warnings
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import ecg
import filters
import moments
import numpy as np
import tables

import dynplot as dp
from dynplot.data.recordings.recording import contents_of

STEP, LEAST_GAIN = 1.15, 1e-3


class Task(NamedTuple):
    tuning: Sequence[Any]
    held_out: Sequence[Any]
    loss: Callable[[Sequence[Any]], float]


def every(nth: int, records: Sequence[Any], loss: Callable[[Sequence[Any]], float]) -> Task:
    """With every nth record held out."""
    return Task([each for place, each in enumerate(records, 1) if place % nth], records[nth - 1 :: nth], loss)


def reading_tables(recordings: Path) -> Task:
    """The loss is the share misread silently times ten, plus that misread with a warning or asked about."""

    def loss(made: Sequence[Any]) -> float:
        counts = tables.confusion(made)[0].values()
        costs = dict(zip(tables.OUTCOMES, (0, 1, 2, 10)))
        return sum(costs[outcome] * count for each in counts for outcome, count in each.items()) / len(made)

    tuning, held_out = ([tables.made(first + seed) for seed in range(680)] for first in (0, tables.HELD_OUT))
    return Task(tuning, held_out, loss)


def filtering(recordings: Path) -> Task:
    """The loss is the mean over records of the share of intervals judged wrongly, plus the mean SD1 error."""
    records = [
        filters.labelled(path, dropouts=pattern.endswith("ecg"))
        for pattern in ("mitdb-beats/*.atr", "nsr2db/*.ecg", "chf2db/*.ecg")
        for path in sorted(recordings.glob(pattern))
    ]

    def loss(chosen: Sequence[filters.Labelled]) -> float:
        losses = []
        for ibi, truth in chosen:
            rejected, time = filters.ours("auto")(ibi), np.cumsum(ibi) / 1000
            sd1s = (filters.sd1_by_stretch(ibi, mask, time, int(time[-1] // 300)) for mask in (truth, rejected))
            errors = np.minimum(filters.sd1_errors(*sd1s) / 100, 1)
            losses.append(np.mean(rejected != truth) + (errors.mean() if errors.size else 0))
        return float(np.mean(losses))

    counts = [len(list(recordings.glob(pattern))) for pattern in ("mitdb-beats/*.atr", "nsr2db/*.ecg", "chf2db/*.ecg")]
    parts = [records[sum(counts[:index]) :][:count] for index, count in enumerate(counts)]
    healthy = {path.stem: filters.labelled(path) for path in sorted(recordings.glob("rea/*.rea"))}
    held_out = [*(each for part in parts for each in part[1::2]), healthy.pop("n_ag001")]
    paced = [each for median in (750, 650) for each in filters.at_pace(healthy.values(), median)]
    return Task([*(each for part in parts for each in part[::2]), *healthy.values(), *paced], held_out, loss)


def finding_complexes(recordings: Path) -> Task:
    """The loss is the mean SD1 error, each counted up to 30 %."""

    def loss(paths: Sequence[Path]) -> float:
        return float(np.minimum(np.concatenate([ecg.errors(path, ecg.ours) for path in paths]), 30).mean() / 100)

    return every(4, sorted(recordings.glob("mitdb-ecg/*.hea")), loss)


def finding_pulses(recordings: Path) -> Task:
    """The loss is the share of the pulse's intervals that are over 25 ms from the nearest of the ECG's."""

    def loss(paths: Sequence[Path]) -> float:
        shares = []
        for path in paths:
            heart, pulse = (dp.read(path, signal=signal) for signal in ("ECG=II", "PPG=PLETH"))
            ends, feet = (contents_of(each).file_time for each in (heart, pulse))
            near = np.searchsorted(ends, feet)[:, None] + np.arange(-2, 1)
            errors = np.abs(heart.raw("IBI").take(near, mode="clip") - pulse.raw("IBI")[:, None]).min(axis=1)
            shares.append(1 - np.count_nonzero(errors < 25) / max(len(heart), len(pulse)))
        return float(np.mean(shares))

    return every(3, sorted(recordings.glob("bidmc/*.hea")), loss)


def finding_breaths(recordings: Path) -> Task:
    """The loss is the mean relative error of the median breath, against the set's first annotator."""

    def loss(paths: Sequence[Path]) -> float:
        errors = []
        for path in paths:
            marks = np.genfromtxt(path.with_name(f"{path.stem}-breaths.csv"), delimiter=",", skip_header=1)[:, 0]
            errors.append(abs(np.nanmedian(dp.read(path).raw("RESP")) / np.nanmedian(np.diff(marks) / 125) - 1))
        return float(np.mean(errors))

    return every(3, sorted(recordings.glob("bidmc/*.hea")), loss)


def finding_moments(recordings: Path) -> Task:
    """The loss is the share of known moments missed, plus that of steady records with any, beyond an allowance.

    A near miss counts for less, and so does a hit by a narrow margin, so that small steps show.
    """

    def loss(records: Sequence[Any]) -> float:
        known = [each for each in records if isinstance(each, moments.Known)]
        outside = np.concatenate([moments.misses(each) for each in known])
        false = np.mean([bool(dp.moments(each, 1)) for each in records if isinstance(each, dp.Recording)])
        return float(np.mean(0.7 * (outside > 0) + 0.3 * np.clip(outside / 60 + 0.3, 0, 1)) + 3 * max(false - 0.02, 0))

    records = [each for each in (*moments.known(recordings), moments.tilt_test(recordings)) if each.kind != "sleep"]
    parts = []
    for held_out, seeds in ((False, range(250)), (True, range(1000, 1300))):
        own = [each for each in records if (each.name in moments.HELD_OUT) == held_out]
        parts.append(
            [*own, *(part for each in own for part in moments.one_posture(each)), *map(moments.stationary, seeds)]
        )
    return Task(*parts, loss)


RULES = {
    "weights": ("dynplot.data.readers.table.weights.WEIGHTS", reading_tables),
    "limits": ("dynplot.data.readers.table.weights.LIMITS", reading_tables),
    "shape": ("dynplot.data.signals.shape.SHAPE", reading_tables),
    "choosing": ("dynplot.data.beats.choosing.CHOOSING", reading_tables),
    "adaptive": ("dynplot.data.beats.adaptive.RULE", filtering),
    "qrs": ("dynplot.data.beats.qrs.QRS", finding_complexes),
    "judging": ("dynplot.data.beats.detection.JUDGING", finding_complexes),
    "templating": ("dynplot.data.beats.templates.TEMPLATING", finding_complexes),
    "pulse": ("dynplot.data.beats.pulses.PULSE", finding_pulses),
    "breath": ("dynplot.data.beats.breaths.BREATH", finding_breaths),
    "moments": ("dynplot.measures.moments.finding.FINDING", finding_moments),
}


def neighbours(value: Any) -> Iterator[Any]:
    """The value with one of its numbers a step up or down."""
    if isinstance(value, tuple):
        for place, item in enumerate(value):
            for other in neighbours(item):
                items = (*value[:place], other, *value[place + 1 :])
                yield value._make(items) if hasattr(value, "_make") else items
    elif isinstance(value, int):
        step = max(1, round(abs(value) * (STEP - 1)))
        yield from (other for other in (value + step, value - step) if other * value > 0)
    else:
        yield from (float(f"{value * factor:.3g}") for factor in (STEP, 1 / STEP))


def fit(place: str, task: Task, rounds: int, only: list[str]) -> None:
    path, _, constant = place.rpartition(".")
    module = import_module(path)
    start = best = getattr(module, constant)
    least = task.loss(task.tuning)
    print(f"as it is: loss {least:.4f} on the tuning records, and {task.loss(task.held_out):.4f} held out")
    for name in (only or [field.name for field in dataclasses.fields(best)]) * rounds:
        for value in list(neighbours(getattr(best, name))):
            setattr(module, constant, trial := dataclasses.replace(best, **{name: value}))
            try:
                loss = task.loss(task.tuning)
            except (ValueError, IndexError):  # a share above 1, say, or a record that is no longer read
                continue
            if loss < least * (1 - LEAST_GAIN):
                best, least = trial, loss
    setattr(module, constant, best)
    for name, value in vars(best).items():
        if value != getattr(start, name):
            print(f"  {name} = {value}  (was {getattr(start, name)})")
    if rounds:
        print(f"fitted:   loss {least:.4f} on the tuning records, and {task.loss(task.held_out):.4f} held out")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rule", choices=RULES)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--only", nargs="+", default=[], metavar="NAME")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    place, task = RULES[arguments.rule]
    fit(place, task(arguments.recordings), arguments.rounds, arguments.only)


if __name__ == "__main__":
    main()
