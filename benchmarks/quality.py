"""How well the verdicts tell right windows from wrong ones.

    python benchmarks/quality.py RECORDINGS [--fit]

RECORDINGS holds qtdb-healthy, nstdb, mitdb-ecg, mitdb-beats, bidmc, raw and rea. Each set is scored with the numbers in
the source. --fit also searches for better ones, and scores that search by leaving one record out: each record is judged
with the numbers that were best for all the others.
"""

import argparse
import dataclasses
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb
from scipy.signal import resample_poly

import dynplot as dp
from dynplot.analysis.poincare import describe
from dynplot.analysis.windows import row_at
from dynplot.data.recordings import doubts
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.recording import contents_of
from dynplot.measures.quality import verdicts

LEVELS_DB, OFFSETS_S, WINDOW_S = (18, 12, 6, 0), (0, 450, 905, 1350), 120
WITH_ECTOPY_OR_NOT = (100, 103, 106, 112, 113, 115, 117, 119, 122, 123, 212, 233)  # MIT-BIH's, with a clean first lead
STEPS = (0.6, 0.8, 0.9, 1.1, 1.25, 1.6)
WRONG_COST, LEAST_GAIN = 6, 0.01  # a wrong window called good, over a right one doubted
CLEAN, NOISY, ARRHYTHMIAS, LISTS = "clean ECG", "ECG with noise", "MIT-BIH ECG", "MIT-BIH intervals"
INTENSIVE, RESTING, SIMULATED = "pulse in intensive care", "resting pulse", "simulated pulse on real intervals"
PULSES = (INTENSIVE, RESTING, SIMULATED)


class Case(NamedTuple):
    set: str
    record: str
    found: Contents | None
    """None if it was refused."""
    edges: np.ndarray
    """Of its windows, on the file's clock."""
    truth: np.ndarray


def rows(contents: Contents, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    bounds = row_at(contents.file_time, edges)
    return bounds[:-1], bounds[1:]


def sd1(contents: Contents, edges: np.ndarray, least_points: int = 3) -> np.ndarray:
    table = describe(contents.cloud("IBI", 1), *rows(contents, edges))
    return np.where(table["points"] >= least_points, table["sd1"], np.nan)


def read(source: object, **options: object) -> Contents | None:
    """Without its waves, which would fill the memory."""
    try:
        found = contents_of((dp.read if isinstance(source, Path) else dp.Recording)(source, **options))
    except dp.InputError:
        return None
    return dataclasses.replace(found, origin=dataclasses.replace(found.origin, waves=(), trace=None, as_format_1=None))


def windows_of(seconds: float) -> np.ndarray:
    return np.arange(0, seconds + 1, WINDOW_S) if seconds >= WINDOW_S else np.array([0, seconds])


def with_noise(folder: Path, path: Path) -> Iterator[Case]:
    """The truth is the ECG's own SD1 without the noise. A healthy one gets each noise from several offsets."""
    record, healthy = wfdb.rdrecord(str(path.with_suffix(""))), path.parent.name == "qtdb-healthy"
    ecg, rate = record.p_signal[:, 0], int(record.fs)
    edges, seconds, clean = windows_of(len(ecg) / rate), len(ecg) // rate, read(ecg, rate=rate, signal="ECG=1")
    truth = sd1(clean, edges, 20)
    if healthy:
        yield Case(CLEAN, path.stem, clean, edges, truth)
    power = np.median(np.ptp(ecg[: seconds * rate].reshape(-1, rate), axis=1)) ** 2 / 8
    for source in (wfdb.rdrecord(str(folder / "nstdb" / name)) for name in ("em", "ma", "bw")):
        for offset in OFFSETS_S if healthy else [131 * int(path.stem)]:
            noise = resample_poly(np.roll(source.p_signal[:, 0], -offset * int(source.fs)), rate, int(source.fs))
            noise = np.resize(noise, len(ecg))
            noise /= np.sqrt(noise[: seconds * rate].reshape(-1, rate).var(axis=1).mean())
            for level in LEVELS_DB:
                noisy = read(ecg + noise * np.sqrt(power / 10 ** (level / 10)), rate=rate, signal="ECG=1")
                yield Case(NOISY, path.stem, noisy, edges, truth)


def holter(folder: Path, path: Path) -> Iterator[Case]:
    found = read(path)
    yield Case(CLEAN, path.stem, found, edges := windows_of(found.duration), sd1(found, edges))


def arrhythmia(folder: Path, path: Path) -> Iterator[Case]:
    edges, labelled = np.array([0.0, 300, 600]), read(folder / "mitdb-beats" / f"{path.stem}.atr", filter="labels")
    yield Case(ARRHYTHMIAS, path.stem, read(path), edges, sd1(labelled, edges, 30))
    bare, edges = read({"IBI": labelled.ibi}), np.arange(0.0, 1801, 300)
    yield Case(LISTS, path.stem, bare, edges, sd1(labelled, edges + labelled.file_time[0], 30))


def intensive_care(folder: Path, path: Path) -> Iterator[Case]:
    ecg, pulse = (read(path, signal=signal) for signal in ("ECG=II", "PPG=PLETH"))
    yield Case(INTENSIVE, path.stem, pulse, edges := windows_of(480), sd1(ecg, edges))


def resting(folder: Path, path: Path) -> Iterator[Case]:
    """The truth is the device's own list of beats, where there is one; else only the share that is good counts."""
    found, own = read(path), {"polar-ppg.txt": "polar-ppi.txt", "camera-ppg.csv": "camera-strap.txt"}.get(path.name)
    edges = windows_of(found.duration)
    yield Case(RESTING, path.stem, found, edges, sd1(read(path.with_name(own)) if own else found, edges))


def simulated_pulse(folder: Path, path: Path) -> Iterator[Case]:
    """A healthy heart's leaps and pauses, in a wave with a little noise."""
    listed, rate, rng = read(path), 100, np.random.default_rng(0)
    feet = 1 + np.cumsum(listed.ibi[:2000]) / 1000
    ticks, since = np.zeros(int((feet[-1] + 2) * 1000)), np.arange(1500) / 1000
    ticks[(feet * 1000).astype(int)] = 1
    shape = since**2 * np.exp(-since / 0.07) * 380 + 0.25 * np.exp(-(((since - 0.42) / 0.08) ** 2))
    wave = np.convolve(ticks, shape)[: len(ticks) : 1000 // rate]
    found, edges = read(wave + rng.normal(0, 0.02, len(wave)), rate=rate, signal="PPG=1"), windows_of(feet[-1])
    yield Case(SIMULATED, path.stem, found, edges, sd1(listed, edges))


def _cases(folder: Path, job: tuple) -> list[Case]:
    warnings.simplefilter("ignore")
    return list(job[0](folder, job[1]))


def gathered(folder: Path) -> list[Case]:
    raw = folder / "raw"
    paths = {
        with_noise: [*folder.glob("qtdb-healthy/*.hea"), *(folder / f"mitdb-ecg/{n}.hea" for n in WITH_ECTOPY_OR_NOT)],
        holter: [raw / "ishne.ecg"],
        arrhythmia: folder.glob("mitdb-ecg/*.hea"),
        intensive_care: folder.glob("bidmc/*.hea"),
        resting: [raw / "polar-ppg.txt", raw / "camera-ppg.csv", raw / "sub-01_physio.tsv.gz"],
        simulated_pulse: [*folder.glob("rea/*.rea"), raw / "intervals.npy", raw / "ishne-beats.txt"],
    }
    jobs = [(make, path) for make, own in paths.items() for path in sorted(own)]
    with ProcessPoolExecutor() as pool:
        return [case for cases in pool.map(partial(_cases, folder), jobs) for case in cases]


class Windows(NamedTuple):
    """Every window that has a truth."""

    set: np.ndarray
    record: np.ndarray
    right: np.ndarray


def windows_in(cases: list[Case]) -> Windows:
    columns = []
    for name, record, found, edges, truth in cases:
        measured = np.full(len(truth), np.nan) if found is None else sd1(found, edges)
        right = (
            measured <= np.maximum(1.5 * truth, truth + 5) if name in PULSES else np.abs(measured / truth - 1) <= 0.1
        )
        columns += [(name, record, each) for each in right[np.isfinite(truth)]]
    return Windows(*map(np.array, zip(*columns)))


def called_good(cases: list[Case]) -> np.ndarray:
    good = []
    for _, _, found, edges, truth in cases:
        levels = np.full(len(truth), verdicts.POOR)
        if found is not None:
            spans, fresh = edges - found.clock.zero, dataclasses.replace(found)  # without what it has cached
            levels = verdicts.judge(fresh, "IBI", *rows(found, edges), 1, (spans[:-1], spans[1:])).level
        good.append(levels[np.isfinite(truth)] == verdicts.GOOD)
    return np.concatenate(good)


def loss(windows: Windows, good: np.ndarray, among: np.ndarray) -> float:
    """Each set counts alike."""
    costs = WRONG_COST * (good & ~windows.right) + (windows.right & ~good)
    return sum(costs[among & (windows.set == name)].mean() for name in np.unique(windows.set[among]))


class Search:
    """Steps from the source's numbers, one at a time. The verdicts under each set of numbers are kept."""

    def __init__(self, cases: list[Case], windows: Windows) -> None:
        self.cases, self.windows, self.start, self._known = cases, windows, (doubts.DOUBTS, verdicts.WEIGHING), {}

    def good(self, rules: tuple) -> np.ndarray:
        if rules not in self._known:
            doubts.DOUBTS, verdicts.WEIGHING = rules
            self._known[rules] = called_good(self.cases)
        return self._known[rules]

    def best(self, among: np.ndarray) -> tuple:
        best = self.start
        for place, rule in enumerate(self.start):
            for name in rule.fitted:
                values = (float(f"{getattr(rule, name) * step:.2g}") for step in STEPS)
                changed = (dataclasses.replace(best[place], **{name: value}) for value in values)
                trials = [(*best[:place], each, *best[place + 1 :]) for each in changed]
                losses = [loss(self.windows, self.good(each), among) for each in (best, *trials)]
                if min(losses) < losses[0] - LEAST_GAIN:
                    best = trials[int(np.argmin(losses[1:]))]
        return best


def report(title: str, windows: Windows, good: np.ndarray) -> None:
    print(title)
    for name in dict.fromkeys(windows.set):
        own, right = good[windows.set == name], windows.right[windows.set == name]
        shares = (f"{100 * each.mean():.1f} %" for each in (right, own, right[own]))
        print("  {}: {} windows, {} right, {} good; {} of the good are right".format(name, len(own), *shares))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("--fit", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    windows = windows_in(cases := gathered(arguments.recordings))
    search = Search(cases, windows)
    report("With the source's numbers", windows, good := search.good(search.start).copy())
    if arguments.fit:
        print(*(best := search.best(np.ones(len(good), bool))), sep="\n")
        report("With those, the best for all records", windows, search.good(best))
        for record in np.unique(windows.record):
            own = windows.record == record
            good[own] = search.good(search.best(~own))[own]
        report("Each record with the best for all the others", windows, good)


if __name__ == "__main__":
    main()
