"""How many known moments are found, beside ruptures; how often a steady recording has any; and how fast.

python benchmarks/moments.py RECORDINGS [--list]
"""

import argparse
import csv
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb
from harness import report, timed
from scipy.signal import lfilter

import dynplot as dp

TOLERANCE_S = 30
HELD_OUT = ("posture-12755", "posture-13960", "af-08434", "exercise-03", "exercise-07", "tilt-12726")
Finder = Callable[[dp.Recording, int], Sequence[float]]


class Known(NamedTuple):
    name: str
    recording: dp.Recording
    moments: list[tuple[float, float]]
    """Each one's start and slack, in seconds."""

    @property
    def kind(self) -> str:
        return self.name.partition("-")[0]


def known(recordings: Path) -> list[Known]:
    by_file = defaultdict(list)
    with (recordings / "moments" / "moments.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            by_file[row["file"]] += [(float(row["time_s"]), float(row["slack_s"]))] * ("brief" not in row["what"])
    return [Known(Path(name).stem, dp.read(recordings / "moments" / name), own) for name, own in by_file.items()]


def tilt_test(recordings: Path) -> Known:
    """A sixth posture record. Each change lies between the end of one phase and the start of the next."""
    (beats,) = (recordings / "tilt").glob("*.wqrs")
    phases = np.genfromtxt(recordings / "tilt" / "phases.csv", delimiter=",", skip_header=1)[:, :2]
    changes = [(end, max(start - end, 10)) for (_, end), (start, _) in pairwise(phases) if start - end < 60]
    return Known("tilt-12726", dp.read(beats), changes)


def ours(recording: dp.Recording, most: int) -> list[float]:
    return [moment.time for moment in dp.moments(recording, most)]


def by_ruptures(recording: dp.Recording, most: int) -> list[float]:
    """KernelCPD, told how many to find, on 5 s means of the logarithms of the interval and of its relative change."""
    import ruptures

    ibi, bins = recording.raw("IBI"), (recording.time // 5).astype(int)
    steps = np.abs(np.diff(ibi, prepend=ibi[0])) / ibi
    level, step = (np.bincount(bins, each) / np.maximum(np.bincount(bins), 1) for each in (ibi, steps))
    features = np.log(np.column_stack([np.where(level > 0, level, np.median(ibi)), step + 1e-3]))
    scaled = (features - features.mean(axis=0)) / features.std(axis=0)
    return [5.0 * end for end in ruptures.KernelCPD("linear", min_size=6).fit(scaled).predict(most)[:-1]]


def misses(record: Known, find: Finder = ours) -> np.ndarray:
    """For each known moment, the seconds by which the nearest found one lies outside its tolerance."""
    times = np.array([*find(record.recording, 4 if record.kind == "exercise" else 12), np.inf])
    outside = [np.maximum(start - times, times - start - slack).min() for start, slack in record.moments]
    return np.array(outside) - TOLERANCE_S


def stationary(seed: int) -> dp.Recording:
    """Simulated: 5 minutes to 4 hours of 1/f or autoregressive wandering, with breathing and Mayer waves."""
    rng = np.random.default_rng(seed)
    beats = int(np.exp(rng.uniform(np.log(350), np.log(17_000))))
    frequency = np.maximum(np.fft.rfftfreq(4 * beats), 1 / (4 * beats))
    if seed % 3:
        gain = frequency ** (-rng.uniform(0.7, 1.2) / 2)
    else:
        gain = 1 / np.abs(1 - rng.uniform(0.7, 0.97) * np.exp(2j * np.pi * frequency))
    wander = np.fft.irfft(np.fft.rfft(rng.standard_normal(4 * beats)) * gain)[:beats]
    ibi = rng.uniform(0.02, 0.06) * (wander - wander.mean()) / wander.std() + rng.normal(0, 0.004, beats)
    for period, most in ((rng.uniform(3.5, 6), 0.04), (11, 0.02)):
        ibi += rng.uniform(0, most) * np.sin(2 * np.pi * np.cumsum(rng.normal(1, 0.25, beats)) / period)
    return dp.Recording({"IBI": np.rint(rng.uniform(650, 1100) * np.exp(ibi))})


def _scattered(ibi: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return rng.uniform(250, rng.uniform(1500, 2500), len(ibi))


def _miscounted(ibi: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    beats, share = np.cumsum(ibi), rng.uniform(0.1, 0.4)
    false = rng.uniform(0, beats[-1], round(share * len(ibi)))
    return np.diff(np.sort([0, *beats[rng.random(len(ibi)) > share], *false]))


def _halved(ibi: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return ibi[: len(ibi) // 2 * 2].reshape(-1, 2).sum(axis=1)


FAULTS = {"scattered intervals": _scattered, "missed and false beats": _miscounted, "every second beat lost": _halved}


def _steady(rng: np.random.Generator) -> np.ndarray:
    """Half an hour of intervals."""
    return np.rint(850 + lfilter([1], [1, -0.7], rng.normal(0, rng.uniform(10, 35), 2100)))


def with_ectopy(every: int, seed: int) -> dp.Recording:
    """Simulated: a steady heart, in which every so-manyth beat comes early for five minutes."""
    ibi = _steady(np.random.default_rng(seed))
    for row in range(800, 1150, every):
        ibi[row : row + 2] += -270, 270
    return dp.Recording({"IBI": ibi})


def with_real_noise(recordings: Path) -> Iterator[dp.Recording]:
    """Healthy people's ECGs, with two minutes of electrode or muscle noise at three strengths."""
    noises = [wfdb.rdrecord(str(recordings / "nstdb" / name)).p_signal[:, 0] for name in ("em", "ma")]
    for number, path in enumerate(sorted(recordings.glob("qtdb-healthy/*.hea"))):
        record = wfdb.rdrecord(str(path.with_suffix("")))
        ecg, span = np.nan_to_num(record.p_signal[:, 0]), slice(360 * record.fs, 480 * record.fs)
        for noise, share in product(noises, (0.075, 0.2, 0.5)):
            piece, noisy = np.roll(noise, -50_000 * number)[span], ecg.copy()
            noisy[span] += share * np.ptp(np.percentile(ecg, [0.5, 99.5])) * (piece - piece.mean()) / noise.std()
            yield dp.Recording(noisy, rate=record.fs, signal="ECG=1")


def spoilt(fault: str, seed: int) -> dp.Recording:
    """Simulated: half an hour of a steady heart, with one of the FAULTS, or a gap, for one to five minutes."""
    rng = np.random.default_rng(seed)
    before, during, after = np.split(
        ibi := _steady(rng), rng.integers(300, 1300) + np.array([0, rng.integers(70, 350)])
    )
    if fault in FAULTS:
        return dp.Recording({"IBI": np.concatenate([before, np.rint(FAULTS[fault](during, rng)), after])})
    time = np.delete(np.cumsum(ibi) / 1000, slice(len(before), len(before) + len(during)))
    return dp.Recording({"IBI": np.concatenate([before, after])}, time=time)


def one_posture(record: Known) -> Iterator[dp.Recording]:
    """From a minute after each change is done until ten seconds before the next, if that leaves two minutes."""
    for (start, slack), (end, _) in pairwise([(-60, 0), *record.moments]):
        if record.kind == "posture" and end - 10 - (start + slack + 60) >= 120:
            yield record.recording.excerpt(f"{start + slack + 60}s", f"{end - 10}s")


def found_share(what: str, records: Sequence[Known], **goal: float) -> None:
    for name, find in (("dynplot", ours), ("ruptures", by_ruptures)):
        found = np.concatenate([misses(record, find) <= 0 for record in records])
        report(
            f"{what}, {name}: {found.sum()} of {len(found)}", 100 * found.mean(), "%", **(goal if find is ours else {})
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("--list", action="store_true", help="show each record's moments, and those that are missed")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    records = known(arguments.recordings)
    scored = [each for each in records if each.kind != "sleep"]
    held_out = [each for each in (*scored, tilt_test(arguments.recordings)) if each.name in HELD_OUT]
    for record in scored if arguments.list else ():
        found = [f"{each.time:.0f} ({each.strength:.1f})" for each in dp.moments(record.recording)]
        missed = [f"{start:.0f} by {by:.0f}" for (start, _), by in zip(record.moments, misses(record)) if by > 0]
        print(record.name, *found, "\n  missed:", ", ".join(missed))
    found_share("All", scored, goal=88, least=80)
    found_share("Held out", held_out, goal=88, least=80)
    for kind in dict.fromkeys(each.kind for each in records):
        found_share(kind.capitalize(), [each for each in records if each.kind == kind])
    for every in (2, 3, 4, 6, 10):
        found = [len(dp.moments(with_ectopy(every, seed))) == 2 for seed in range(1000, 1020)]
        report(f"Both ends of a run in which 1 beat in {every} is early", 100 * np.mean(found), "%")
    steady = {
        "stationary series, held out": [stationary(seed) for seed in range(1000, 1300)],
        "stretches of one posture": [part for each in scored for part in one_posture(each)],
        "those held out": [part for each in held_out for part in one_posture(each)],
    }
    steady |= {f"with {fault}": [spoilt(fault, seed) for seed in range(1000, 1100)] for fault in (*FAULTS, "a gap")}
    steady["ECGs with real noise"] = list(with_real_noise(arguments.recordings))
    for what, series in steady.items():
        share = 100 * np.mean([not dp.moments(each, 1) for each in series])
        report(f"No moment in {len(series)} {what}", share, "%", goal=95, least=90)
        share = 100 * np.mean([not dp.story(each).stops[-1].recap for each in series])
        report("Their stories tell of no change, not even a slow one", share, "%", goal=95, least=90)
    for day in ("rr-text-24h/nsr001_rr_secs.txt", "nsr2db/nsr001.ecg"):
        reading = timed(dp.read, arguments.recordings / day, repeats=5)
        finding = min(timed(dp.moments, dp.read(arguments.recordings / day)) for _ in range(5))
        report(f"Finding them in {day}, {1000 * finding:.0f} ms", finding / reading, "readings", goal=3, lower=True)


if __name__ == "__main__":
    main()
