"""Derived breathing against the BIDMC set's two annotators, minute by minute. Every fourth record is held out.

python benchmarks/breathing.py RECORDINGS [--fit]
"""

import argparse
import dataclasses
import warnings
from pathlib import Path

import numpy as np

import dynplot as dp
from dynplot.data.beats import derived_breathing

RATE, MINUTES, WITHIN = 125, 8, 2
CANDIDATES = {
    "pooled_windows": (5, 9, 13),
    "peak_hz": (0.04, 0.055, 0.07),
    "sharpening": (3, 5, 8),
    "tilt": (1, 1.5, 2),
    "clarity": (0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6),
}


def rate_in(times: np.ndarray, minute: int) -> float:
    inside = times[(times >= 60 * minute) & (times < 60 * minute + 60)]
    return 60 / np.diff(inside).mean() if len(inside) > 1 else np.nan


def annotated_rates(header: Path) -> np.ndarray:
    """NaN in the minutes in which the annotators disagree."""
    breaths = np.genfromtxt(header.with_name(f"{header.stem}-breaths.csv"), delimiter=",", skip_header=1).T / RATE
    rates = np.array([[rate_in(own, minute) for minute in range(MINUTES)] for own in breaths])
    return np.where(np.abs(rates[0] - rates[1]) <= WITHIN, rates.mean(axis=0), np.nan)


def derived_rates(recording: dp.Recording) -> np.ndarray:
    """A minute is given if half of its beats have a value."""
    values = recording.select("EDR")["EDR"]
    minutes = [values[recording.time // 60 == minute] for minute in range(MINUTES)]
    return np.array([60 / np.nanmean(own) if np.isfinite(own).sum() > len(own) / 2 else np.nan for own in minutes])


def score(records: list[tuple[dp.Recording, np.ndarray]]) -> tuple[float, float, int]:
    """The share that is right of the minutes given, the share given, and the minutes."""
    truth = np.concatenate([rates for _, rates in records])
    found = np.concatenate([derived_rates(recording) for recording, _ in records])[np.isfinite(truth)]
    right = np.abs(found - truth[np.isfinite(truth)]) <= WITHIN
    return right.sum() / max(1, np.isfinite(found).sum()), np.isfinite(found).mean(), len(found)


def fit(records: list[tuple[dp.Recording, np.ndarray]]) -> None:
    """A wrong minute costs two right ones."""

    def merit(**changes: float) -> float:
        derived_breathing.DERIVING = dataclasses.replace(derived_breathing.DERIVING, **changes)
        right, given, _ = score(records)
        return given * (right - 2 * (1 - right))

    for name in 2 * derived_breathing.Deriving.fitted:
        merit(**{name: max(CANDIDATES[name], key=lambda value, name=name: merit(**{name: value}))})
    print({name: getattr(derived_breathing.DERIVING, name) for name in CANDIDATES})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path)
    parser.add_argument(
        "--fit", action="store_true", help="fit the numbers on the tuning records, and score only those"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    headers = sorted((arguments.recordings / "bidmc").glob("*.hea"))
    splits = {"tuning": [each for each in headers if each not in headers[3::4]], "held out": headers[3::4]}
    for split in ["tuning"] if arguments.fit else splits:
        waves = {
            signal: [(dp.read(each, signal=signal, origin="file"), annotated_rates(each)) for each in splits[split]]
            for signal in ("ECG=II", "PPG=PLETH")
        }
        if arguments.fit:
            fit([record for records in waves.values() for record in records])
        for signal, records in waves.items():
            right, given, minutes = score(records)
            print(f"{split:9}{signal:10} {right:.0%} right, {given:.0%} of {minutes} minutes given")


if __name__ == "__main__":
    main()
