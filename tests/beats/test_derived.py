"""EDR, PAT and PULSE_AMP, on simulated waves whose truth is known."""

import numpy as np
import pytest

import dynplot as dp

RATE = 250


def waves(delay=0.22, breath_s=4.0, seconds=240, depth=0.12, varying=25):
    """With the beats' times, and each one's arrival time and height."""
    rng, time = np.random.default_rng(5), np.arange(seconds * RATE) / RATE
    beats = np.cumsum(0.75 + rng.normal(0, varying / 1000, int(seconds / 0.75)))
    beats = beats[beats < seconds - 2]
    arrival, height = delay + 0.02 * np.sin(beats / 15), 2 + 0.5 * np.cos(beats / 20)
    ecg, pulse = rng.normal(0, 0.01, len(time)), rng.normal(0, 0.003, len(time))
    for beat, late, high in zip(beats, arrival, height):
        near = slice(max(0, int((beat - 0.2) * RATE)), int((beat + 2) * RATE))
        since = time[near] - beat
        ecg[near] += (1 + depth * np.sin(2 * np.pi * beat / breath_s)) * np.exp(-((since / 0.012) ** 2))
        ecg[near] += 0.2 * np.exp(-(((since - 0.25) / 0.05) ** 2))
        pulse[near] += high * np.interp(since - late, [0, 0.12, 0.55], [0, 1, 0])
    return (
        dp.Recording({"ECG": ecg, "Pleth": pulse}, rate=RATE, signal=["ECG=ECG", "PPG=Pleth"]),
        beats,
        arrival,
        height,
    )


@pytest.mark.parametrize("delay", [0.22, 0.74, 0.95])
def test_each_pulse_goes_with_its_own_beat(delay):
    recording, beats, arrival, height = waves(delay)
    made = recording.select("PAT,PULSE_AMP")
    assert len(made) == len(beats) - 1 and np.isfinite(made["PAT"]).mean() > 0.98
    error = made["PAT"] - 1000 * arrival[1:]
    assert abs(np.nanmean(error)) < 60 and np.nanstd(error) < 4  # filtering moves a sharp foot a little earlier
    assert np.nanmax(np.abs(made["PULSE_AMP"] / height[1:] - 1)) < 0.05
    assert any("Devices add delays" in note for note in made.notes)


def test_an_even_rhythm_cannot_tell_the_pairing():
    with pytest.warns(dp.DynplotWarning, match="too even"):
        waves(varying=0)[0].select("PAT")


@pytest.mark.parametrize("breath_s", [2.5, 4, 10])
def test_breathing_is_derived(breath_s):
    made = waves(breath_s=breath_s)[0].select("IBI,EDR")
    assert np.isfinite(made["EDR"]).mean() > 0.9 and np.nanmedian(made["EDR"]) == pytest.approx(breath_s, rel=0.05)
    assert dp.delays(made) == []
    assert "EDR derived from the ECG" in dp.preset("trends", made, size="480p").subtitle


def test_no_breathing_is_made_up():
    with pytest.warns(dp.DynplotWarning, match="unclear"):
        assert np.isfinite(waves(depth=0, seconds=900)[0].select("EDR")["EDR"]).mean() < 0.1


def test_they_are_offered_and_never_used_unasked():
    recording = waves()[0]
    assert recording.channels == ("IBI",) and recording.summary()["offered"] == ["EDR", "PAT", "PULSE_AMP"]
    assert "sppa3_outside" in dp.measure(recording, channels="IBI,PAT,EDR", metrics="sppa3")
    with pytest.raises(dp.InputError, match="EDR needs a raw ECG or pulse wave"):
        dp.simulate(beats=300).select("EDR")


def test_from_two_tables_and_through_the_beats_file(tmp_path):
    recording = waves()[0]
    for kind in ("ECG", "PPG"):
        time, values = recording.wave(kind)
        table = np.column_stack([time - time[0], values])
        np.savetxt(tmp_path / f"{kind}.csv", table, "%.4f", ",", header=f"time (s),{kind}", comments="")
    made = dp.read(tmp_path / "ECG.csv", tmp_path / "PPG.csv", channels="PAT")
    assert made["PAT"] == pytest.approx(recording.select("PAT")["PAT"], abs=1, nan_ok=True)
    recording.select("IBI,EDR").to_csv(tmp_path / "beats.csv")
    assert dp.delays(tmp_path / "beats.csv", channels="IBI,EDR") == []
