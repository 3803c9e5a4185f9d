"""From bare ECG to SD1, against the reference annotations and beside NeuroKit2; and the cost of a day of ECG.

    python benchmarks/ecg.py RECORDINGS [--rivals] [--day]

RECORDINGS holds mitdb-ecg, with the signals, and mitdb-beats, with the annotations. Every fourth record was held
out while the detector was tuned.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import wfdb
from filters import sd1_by_stretch, sd1_errors

import dynplot as dp
from dynplot.data.recordings.recording import contents_of

Beats = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Each interval in ms, whether it is rejected, and when it ends."""
NEUROKIT_DAY = (
    "import sys, edfio, neurokit2 as nk; ecg = edfio.read_edf(sys.argv[1]).signals[0].data; "
    "nk.ecg_peaks(nk.ecg_clean(ecg, 360), 360)"
)


def ours(path: Path) -> Beats:
    recording = dp.read(path)
    # A row that follows a gap is left out, so that no point spans one.
    rows = np.flatnonzero(recording.gaps)
    ibi, rejected, time = recording.raw("IBI"), recording.rejected, contents_of(recording).file_time
    return np.insert(ibi, rows, 0), np.insert(rejected, rows, True), np.insert(time, rows, time[rows])


def neurokit(path: Path) -> Beats:
    """Its whole pipeline on the first lead: cleaning, peaks, and its correction of artefacts."""
    import neurokit2 as nk

    record = wfdb.rdrecord(str(path.with_suffix("")))
    found = nk.ecg_peaks(nk.ecg_clean(record.p_signal[:, 0], record.fs), record.fs, correct_artifacts=True)[1]
    times = np.asarray(found["ECG_R_Peaks"]) / record.fs
    return 1000 * np.diff(times), np.zeros(len(times) - 1, bool), times[1:]


def errors(path: Path, detect: Callable[[Path], Beats]) -> np.ndarray:
    header = wfdb.rdheader(str(path.with_suffix("")))
    stretches = int(header.sig_len / header.fs // 300)
    truth = ours(path.parents[1] / "mitdb-beats" / f"{path.stem}.atr")
    unfiltered = dp.read(path.parents[1] / "mitdb-beats" / f"{path.stem}.atr", filter="labels").rejected
    return sd1_errors(
        sd1_by_stretch(truth[0], unfiltered, truth[2], stretches), sd1_by_stretch(*detect(path), stretches)
    )


def cost(*command: str) -> tuple[float, float]:
    """Seconds and peak MB of a whole process."""
    watch = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    watch += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)"
    began = time.perf_counter()
    peak = subprocess.run([sys.executable, "-c", watch, sys.executable, *command], check=True, capture_output=True)
    return time.perf_counter() - began, float(peak.stdout)


def day(record: Path) -> None:
    import edfio

    ecg = wfdb.rdrecord(str(record)).p_signal[:, 0]
    with tempfile.TemporaryDirectory() as folder:
        for hours in (2, 24):
            path = Path(folder) / f"{hours}.edf"
            edfio.Edf([edfio.EdfSignal(np.resize(ecg, hours * 3600 * 360), 360, label="ECG")]).write(path)
            mine, theirs = cost("-m", "dynplot", "measure", str(path)), cost("-c", NEUROKIT_DAY, str(path))
            print(
                f"{hours} h: {mine[0]:.1f} s and {mine[1]:.0f} MB; NeuroKit2 {theirs[0]:.1f} s and {theirs[1]:.0f} MB"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("--rivals", action="store_true")
    parser.add_argument("--day", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    records = sorted((arguments.recordings / "mitdb-ecg").glob("*.hea"))
    for name, detect in [("dynplot", ours), *([("NeuroKit2", neurokit)] if arguments.rivals else [])]:
        by_record = [errors(path, detect) for path in records]
        tuned_on = [each for number, each in enumerate(by_record) if number % 4 != 3]
        for part, chosen in (("all", by_record), ("tuned on", tuned_on), ("held out", by_record[3::4])):
            each = np.concatenate(chosen)
            within = f"{np.count_nonzero(each <= 10)} of {len(each)} stretches ({100 * np.mean(each <= 10):.0f} %)"
            print(f"{name}, {part}: {within} within 10 %; median error {np.median(each):.1f} %")
    if arguments.day:
        day(records[0].with_suffix(""))


if __name__ == "__main__":
    main()
