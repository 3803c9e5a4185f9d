"""How well the verdicts tell right windows from wrong ones.

    python benchmarks/quality.py RECORDINGS [--fit]

RECORDINGS holds qtdb-healthy, nstdb, mitdb-ecg, mitdb-beats and bidmc. Every fourth record of mitdb-ecg and bidmc, and
the last two of qtdb-healthy, are held out. --fit tries other numbers for the verdict on the rest, and prints the best.
"""

import argparse
import dataclasses
import warnings
from collections.abc import Iterator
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

LEVELS_DB = (18, 12, 6, 0)


class Case(NamedTuple):
    held_out: bool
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


def of_ecg(values: np.ndarray, rate: float) -> Contents | None:
    try:
        return contents_of(dp.Recording(values, rate=rate, signal="ECG=1"))
    except dp.InputError:
        return None


def with_noise(folder: Path, *, noisy: bool) -> Iterator[Case]:
    noises = [wfdb.rdrecord(str(folder / "nstdb" / name)) for name in ("em", "ma", "bw")]
    for number, path in enumerate(sorted((folder / "qtdb-healthy").glob("*.hea"))):
        record = wfdb.rdrecord(str(path.with_suffix("")))
        ecg, rate = record.p_signal[:, 0], int(record.fs)
        edges, clean = np.arange(0, len(ecg) / rate + 1, 120), of_ecg(ecg, rate)
        assert clean is not None
        truth, seconds = sd1(clean, edges), len(ecg) // rate
        if not noisy:
            yield Case(number >= 3, clean, edges, truth)
            continue
        power = np.median(np.ptp(ecg[: seconds * rate].reshape(-1, rate), axis=1)) ** 2 / 8
        for source in noises:
            noise = resample_poly(np.roll(source.p_signal[:, 0], 131 * 360 * number), rate, int(source.fs))
            noise = np.resize(noise, len(ecg))
            noise /= np.sqrt(noise[: seconds * rate].reshape(-1, rate).var(axis=1).mean())
            for level in LEVELS_DB:
                yield Case(number >= 3, of_ecg(ecg + noise * np.sqrt(power / 10 ** (level / 10)), rate), edges, truth)


def arrhythmias(folder: Path) -> Iterator[Case]:
    edges = np.array([0.0, 300, 600])
    for number, path in enumerate(sorted((folder / "mitdb-ecg").glob("*.hea"))):
        labelled = contents_of(dp.read(folder / "mitdb-beats" / f"{path.stem}.atr", filter="labels"))
        yield Case(number % 4 == 3, contents_of(dp.read(path)), edges, sd1(labelled, edges, 30))


def pulses(folder: Path) -> Iterator[Case]:
    edges = np.arange(0.0, 481, 120)
    for number, path in enumerate(sorted((folder / "bidmc").glob("*.hea"))):
        ecg, pulse = (contents_of(dp.read(path, signal=signal)) for signal in ("ECG=II", "PPG=PLETH"))
        yield Case(number % 4 == 3, pulse, edges, sd1(ecg, edges))


def outcomes(cases: list[Case]) -> tuple[np.ndarray, ...]:
    """For each window that has a truth: its SD1, the true one, and whether it is called good."""
    columns = []
    for _, found, edges, truth in cases:
        if found is None:
            columns.append([np.full(len(truth), np.nan), truth, np.zeros(len(truth))])
            continue
        found = dataclasses.replace(found)  # without what it has cached
        spans = edges - found.clock.zero
        judged = verdicts.judge(found, "IBI", *rows(found, edges), 1, (spans[:-1], spans[1:]))
        columns.append([sd1(found, edges), truth, judged.level == verdicts.GOOD])
    measured, truth, good = np.concatenate(columns, axis=1)
    known = np.isfinite(truth)
    return measured[known], truth[known], good[known] > 0


def shares(cases: list[Case], *, pulse: bool) -> tuple[int, float, float, float, float]:
    """Windows; and the shares that are right, good, right among the good, and wrong but good."""
    measured, truth, good = outcomes(cases)
    right = ~(measured > np.maximum(1.5 * truth, truth + 5)) if pulse else np.abs(measured / truth - 1) <= 0.1
    return len(good), right.mean(), good.mean(), right[good].mean(), (good & ~right).mean()


def fit(sets: dict[str, list[Case]]) -> None:
    """One number at a time. A wrong window called good costs six times as much as a right one doubted."""

    def loss() -> float:
        total = 0.0
        for name, cases in sets.items():
            _, right, good, _, silent = shares([each for each in cases if not each.held_out], pulse="bidmc" in name)
            total += 6 * silent + right - (good - silent)
        return total

    best = loss()
    for _ in range(2):
        for module, rule in ((doubts, "DOUBTS"), (verdicts, "WEIGHING")):
            for name in getattr(module, rule).fitted:
                for factor in (0.6, 0.8, 1.25, 1.6):
                    before = getattr(module, rule)
                    value = float(f"{getattr(before, name) * factor:.2g}")
                    setattr(module, rule, dataclasses.replace(before, **{name: value}))
                    if (tried := loss()) < best - 0.02:
                        best = tried
                    else:
                        setattr(module, rule, before)
    print(doubts.DOUBTS, verdicts.WEIGHING, f"loss {best:.3f}", sep="\n")


def report(sets: dict[str, list[Case]]) -> None:
    for name, cases in sets.items():
        for part, held_out in (("all", (False, True)), ("held out", (True,))):
            count, *figures = shares([each for each in cases if each.held_out in held_out], pulse="bidmc" in name)
            right, good, right_of_good, silent = (f"{100 * share:.0f} %" for share in figures)
            print(f"{name}, {part}: {count} windows, {right} right, {good} good; ", end="")
            print(f"{right_of_good} of the good are right; {silent} are wrong and called good")


def gathered(folder: Path) -> dict[str, list[Case]]:
    return {
        "clean ECG": list(with_noise(folder, noisy=False)),
        "ECG with noise": list(with_noise(folder, noisy=True)),
        "mitdb-ecg": list(arrhythmias(folder)),
        "bidmc pulse": list(pulses(folder)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("--fit", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    sets = gathered(arguments.recordings)
    if arguments.fit:
        fit(sets)
    report(sets)


if __name__ == "__main__":
    main()
