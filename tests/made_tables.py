"""Simulated tables with labels: what a table holds, crossed with how it is written. Each follows from its seed.

Seeds below HELD_OUT are for tuning. benchmarks/tables.py reports on the others.
"""

import warnings
from typing import NamedTuple

import numpy as np

import dynplot as dp

HELD_OUT = 100_000
OUTCOMES = ("right", "asked", "wrong, with a warning", "wrong silently")


class Made(NamedTuple):
    holds: str
    text: str
    ibi: np.ndarray | None = None
    """The true intervals in ms; None if it holds no heartbeats."""
    ordinary: bool = True
    """Whether it says enough to be read. If not, the right outcome is a question or a refusal."""
    detected: bool = False


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def heart(rng, count, rhythms=("sinus", "sinus", "sinus", "ectopic", "fibrillation", "deep breaths")):
    rhythm, mean, beats = pick(rng, *rhythms), rng.uniform(480, 1150), np.arange(count)
    if rhythm == "fibrillation":
        return np.rint(0.45 * mean + rng.gamma(4.5, 0.12 * mean, count))
    depth = rng.uniform(0.06, 0.14) if rhythm == "deep breaths" else rng.uniform(0.005, 0.04)
    breath = rng.uniform(7, 14) if rhythm == "deep breaths" else rng.uniform(3.5, 6)
    drift = np.convolve(rng.normal(0, 0.006, count + 39), np.ones(40), "valid")
    ibi = mean * (
        1 + depth * np.sin(2 * np.pi * beats / breath) + drift + rng.normal(0, rng.uniform(0.004, 0.02), count)
    )
    for row in range(5, count - 2, int(rng.integers(4, 60))) if rhythm == "ectopic" else ():
        ibi[row : row + 2] *= (0.65, 1.35)
    return np.rint(ibi)


def bumps(time, beats, *shapes):
    following = np.searchsorted(beats, time)
    near = beats[np.clip(following[:, None] + np.arange(-2, 1), 0, len(beats) - 1)]
    apart = np.where(np.diff(near, prepend=-9) > 0, time[:, None] - near, 9)
    return sum(height * np.exp(-(((apart - delay) / width) ** 2)).sum(axis=1) for delay, width, height in shapes)


def written(rng, columns, *, above=(), headed=True, extras=True):
    """Columns of cells by header, as text. Counters and constants may stand among them."""
    rows = len(next(iter(columns.values())))
    if headed and extras and rng.random() < 0.2:
        columns = {pick(rng, "index", "n", "PacketNumber", "seq"): np.arange(rows) + 1} | columns
    if headed and extras and rng.random() < 0.2:
        columns = columns | pick(rng, {"source": ["strap"] * rows}, {"source": [1] * rows}, {"version": [100] * rows})
    mark = pick(rng, ",", ",", ";", "\t")
    lines = [mark.join(map(str, row)) for row in zip(*columns.values())]
    if mark == ";" and rng.random() < 0.5:
        lines = [line.replace(".", ",") for line in lines]
    if rng.random() < 0.15:
        above = (pick(rng, "# exported by the logger", "Resting test"), *above)
    return "\n".join([*above, *([mark.join(columns)] if headed else []), *lines]) + "\n"


def cells(values, digits):
    return [f"{value:.{digits}f}" for value in values]


def stamps(rng, seconds, *, coarse=False):
    """A header and its cells."""
    kind = pick(rng, "s", "s", "ms", "epoch", "clock", *["whole"] * coarse)
    if kind == "clock":
        return {"Time": [f"10:{int(t // 60):02}:{t % 60:06.3f}" for t in np.round(seconds % 3600, 3)]}
    if kind == "s":
        return {pick(rng, "time (s)", "Time", "t", "Zeit", "elapsed"): cells(seconds, 4)}
    if kind == "ms":
        return {pick(rng, "time_ms", "Time [ms]"): cells(1000 * seconds, 1)}
    return {"timestamp": cells(1.7e9 + seconds, 0) if kind == "whole" else cells(1.7e12 + 1000 * seconds, 0)}


def intervals(rng):
    ibi, in_seconds = heart(rng, pick(rng, 30, 120, 400, 2000)), rng.random() < 0.3
    name = pick(rng, "RR", "IBI", "rr_interval", "NN", "value", "Interval", "V1", "")
    if name and name != "V1" and rng.random() < 0.4:
        name += " (s)" if in_seconds else " [ms]"
    columns = {name: cells(ibi / 1000, 3) if in_seconds else cells(ibi, 0)}
    if rng.random() < 0.5:
        timed = name not in ("", "V1")
        columns = (
            stamps(rng, np.cumsum(ibi) / 1000, coarse=True) if timed else {"V0": cells(np.cumsum(ibi) / 1000, 3)}
        ) | columns
    if name.startswith(("RR", "IBI")) and rng.random() < 0.3:
        columns |= pick(rng, {"HR": cells(60000 / ibi, 0)}, {"SBP": cells(rng.normal(120, 4, len(ibi)), 1)})
    above = ["# ECG sampling rate: 1000 Hz"] * (rng.random() < 0.1)
    return Made("intervals", written(rng, columns, above=above, headed=bool(name)), ibi)


def beat_times(rng):
    ibi = heart(rng, pick(rng, 30, 400))
    times, name = np.cumsum([700, *ibi]) / 1000, pick(rng, "", "time", "R_peaks (s)", "onset")
    return Made("beat times", written(rng, {name: cells(times, 3)}, headed=bool(name), extras=False), ibi)


def packets(rng):
    ibi = heart(rng, pick(rng, 200, 600), ("sinus",)) * 0.7 // 1
    second = (np.cumsum(ibi) // 1000).astype(int)
    rows = {each: cells(ibi[second == each], 0) for each in dict.fromkeys(second.tolist())}
    if rng.random() < 0.5:
        columns = {"RR": [" ".join(row) for row in rows.values()]}
    else:
        widest = max(map(len, rows.values()))
        columns = {f"RR{n + 1}": [(row + [""] * widest)[n] for row in rows.values()] for n in range(widest)}
    return Made("packets", written(rng, {"time": [each + 1 for each in rows]} | columns), ibi)


def sampled(rng, holds, values, rate, names, ibi=None):
    """With its rate in stamps, in a comment, or nowhere."""
    name, timing = pick(rng, *names), pick(rng, "stamps", "stamps", "comment", "none")
    offset, gain, digits = pick(rng, (0, 1, 3), (0, 1000, 0), (800, 200, 0), (2048, 600, 0), (0.8, 0.3, 3))
    columns, time = {name: cells(offset + gain * values, digits)}, np.arange(len(values)) / rate
    if timing == "stamps":
        columns = ({"Var1": cells(time, 4)} if name in ("", "Var2") else stamps(rng, time)) | columns
    above = [pick(rng, "# sampling rate: {} Hz", "Fs={}", "% Sample Rate = {} Hz").format(rate)] * (timing == "comment")
    text = written(rng, columns, above=above, headed=bool(name))
    return Made(holds, text, ibi, ordinary=ibi is not None and timing != "none", detected=True)


def _beating(rng, rates, rhythms):
    rate, ibi = pick(rng, *rates), heart(rng, pick(rng, 15, 40, 70), rhythms)
    beats = 0.6 + np.cumsum([0, *ibi]) / 1000
    return rate, ibi, beats, np.arange(int((beats[-1] + 0.6) * rate)) / rate


def ecg(rng):
    rate, ibi, beats, time = _beating(rng, (50, 100, 130, 250, 250, 500), ("sinus", "sinus", "fibrillation"))
    shapes = (
        (-0.16, 0.03, 0.12),
        (0, rng.uniform(0.012, 0.02), 1),
        (0.035, 0.014, -0.25),
        (0.24, 0.06, rng.uniform(0.1, 0.4)),
    )
    values = pick(rng, 1, 1, -1) * bumps(time, beats, *shapes) + rng.uniform(0, 0.3) * np.sin(1.5 * time)
    values += rng.normal(0, pick(rng, 0.003, 0.02, 0.05), len(time))
    values += (rate > 130) * pick(rng, 0, 0, 0.1, 0.6) * np.sin(2 * np.pi * pick(rng, 50, 60) * time)
    return sampled(rng, "ECG", values, rate, ("ECG", "ecg (mV)", "II", "value", "ch1", "Var2", ""), ibi)


def pulse_wave(rng):
    rate, ibi, beats, time = _beating(rng, (25, 64, 100, 125), ("sinus",))
    values = bumps(time, beats, (0, 0.08, 1), (0.22, 0.14, 0.45)) + rng.uniform(0, 0.3) * np.sin(1.5 * time)
    values += rng.normal(0, pick(rng, 0.003, 0.02), len(time))
    return sampled(rng, "pulse wave", values, rate, ("PPG", "pleth", "value", "green", "Var2", ""), ibi)


def trigger_or_emg(rng):
    rate = pick(rng, 100, 250, 500)
    time, period = np.arange(40 * rate) / rate, pick(rng, 0.5, 0.8, 1, 2)
    if rng.random() < 0.5:
        values = (time % period < pick(rng, 0.02, 0.1)) + rng.normal(0, pick(rng, 0, 0.005), len(time))
        return sampled(rng, "trigger or EMG", values, rate, ("trigger", "TTL", "ch2", "Var2", "scanner"))
    values = rng.normal(0, 1, len(time)) * (0.02 + 0.5 * (time % period < pick(rng, 0.1, 0.3)))
    return sampled(rng, "trigger or EMG", values, rate, ("EMG", "emg (mV)", "ch2", "Var2", "biceps"))


def plain_signals(rng):
    rows, step = pick(rng, 30, 300, 3000), pick(rng, 0.25, 1, 60)
    name, mean, sd, digits = pick(
        rng, ("Temp (C)", 36.5, 0.05, 2), ("temperature", 22, 0.1, 1), ("EDA", 4.2, 0.02, 3), ("Glucose", 105, 1, 0),
        ("CO2 (ppm)", 800, 3, 0), ("Pressure (hPa)", 1010, 0.2, 1), ("SpO2", 96, 0.1, 0), ("value", 33.1, 0.03, 2),
    )  # fmt: skip
    walk = np.cumsum(rng.normal(0, sd, rows)) / np.sqrt(1 + rows / 100)
    columns = {name: cells(mean + walk + rng.normal(0, sd / 2, rows), digits)}
    timed = rng.random() < 0.7 and rows * step < 3600
    return Made("plain signals", written(rng, (stamps(rng, step * np.arange(rows)) if timed else {}) | columns))


def results(rng):
    rows, kind = pick(rng, 8, 30, 120), pick(rng, "subjects", "subjects", "trials", "one row", "report")
    rr = cells(rng.normal(850, 90, rows), pick(rng, 0, 1))
    measures = {name: cells(rng.uniform(20, 70, rows), 1) for name in rng.permutation(["SDNN", "RMSSD", "pNN50"])[:2]}
    columns = {pick(rng, "RR", "MeanRR", "mean_rr_ms", "IBI"): rr} | measures
    if kind == "subjects":
        ids = pick(rng, np.arange(rows) + 1, [f"P{n:03}" for n in range(rows)])
        columns = {pick(rng, "subject", "Participant", "file", "ID"): ids} | columns
    elif kind == "trials":
        times = cells(300 + rng.gamma(3, 110, rows), 0)
        columns = {
            "trial": np.arange(rows) + 1,
            pick(rng, "RT", "duration", "value"): times,
            "correct": rng.integers(0, 2, rows),
        }
    elif kind == "one row":
        columns = {name: values[:1] for name, values in columns.items()}
    else:
        names = [
            "Mean RR (ms)",
            "SDNN (ms)",
            "Mean HR",
            "RMSSD (ms)",
            "NN50",
            "SD1",
            "SD2",
            "LF power",
            "HF power",
            "LF/HF",
        ]
        columns = {"Parameter": names, "Value": cells(rng.uniform(300, 1100, len(names)), 1)}
    return Made("results", written(rng, columns, extras=False), ordinary=False)


def stacked(rng):
    a, b = heart(rng, 100), heart(rng, 100)
    if rng.random() < 0.5:
        columns = {"subject": ["a"] * 100 + ["b"] * 100, "RR": cells([*a, *b], 0)}
    else:
        values = np.column_stack([a, rng.normal(120, 4, 100)]).ravel()
        columns = {pick(rng, "type", "sensor"): pick(rng, ["RR", "SBP"], ["x", "y"]) * 100, "value": cells(values, 0)}
    return Made("stacked series", written(rng, columns), ordinary=False)


MAKERS = (
    *[intervals] * 5,
    beat_times,
    packets,
    *[ecg] * 3,
    pulse_wave,
    trigger_or_emg,
    *[plain_signals] * 2,
    results,
    results,
    stacked,
)


def made(seed):
    return MAKERS[seed % len(MAKERS)](np.random.default_rng(seed))


def _has_the_beats(table, recording):
    if table.ibi is None or "IBI" not in recording.channels:
        return table.ibi is None and "IBI" not in recording.channels
    found = recording.raw("IBI")
    if table.detected:  # an edge may cost a beat, and this is no test of the detector
        return abs(len(found) - len(table.ibi)) <= 2 and abs(np.median(found) / np.median(table.ibi) - 1) < 0.05
    return len(found) == len(table.ibi) and np.allclose(found, table.ibi, atol=0.01) and not recording.gaps.any()


def outcome(table, path):
    """One of OUTCOMES, when the table is saved at `path` and read with no options."""
    path.write_text(table.text, "utf-8")
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", dp.DynplotWarning)
        try:
            recording = dp.read(path, filter="none")
        except dp.InputError:
            return "asked" if table.ordinary else "right"
    # With no heartbeats claimed, a trigger or an EMG may be plotted. Results may not, unless that is warned of.
    if _has_the_beats(table, recording) and (table.ordinary or table.detected or said):
        return "right"
    return "wrong, with a warning" if said else "wrong silently"
