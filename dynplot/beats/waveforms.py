"""Raw ECG, pulse, pressure and breathing as beat-to-beat signals."""

from dynplot.beats.catalogue import SPECIES, likely_species
from dynplot.beats.choosing import Trial, choose_source, listed, sort_waves
from dynplot.beats.pressures import add_pressures
from dynplot.beats.scanning import Intervals, scan
from dynplot.beats.slow_signals import add_as_they_are, add_at_the_rows, slow_signals
from dynplot.errors import InputError
from dynplot.options.extents import spell_duration
from dynplot.options.reading import Reading
from dynplot.signals import Channel, Signals, typical
from dynplot.signals.channels import canonical, tidy_unit
from dynplot.signals.merge import interpolate
from dynplot.signals.timing import to_milliseconds
from dynplot.signals.waves import Wave

_SOURCES = {"ECG": "ECG", "PPG": "pulse wave", "ABP": "pressure wave", "marks": "beat marks"}


def beat_to_beat(signals: Signals, options: Reading) -> Signals:
    """Make rows of the waves. Beats that the file has annotated stay as they are."""
    waves, signals.waves = signals.waves or [], None
    kinds, asked = sort_waves(waves, options)
    scale = SPECIES[options.species].scale
    if not signals.channels and (trials := choose_source(kinds, asked, scale)):
        _add_beats(signals, trials, options)
        if trials[0].kind == "ABP":
            kinds["ABP"] = [trials[0].wave]
        scale = trials[0].scale
    elif not signals.channels:
        if signals.fallback is not None and not asked and ("RESP" not in kinds or kinds["RESP"][0].rate < 12):
            return signals.fallback()
        if "RESP" not in kinds and not asked and (sampled := slow_signals(waves, signals, options)):
            add_as_they_are(signals, sampled)
            return signals
        if "RESP" not in kinds or set(asked) - {"RESP"}:
            raise InputError(
                f"shows no heartbeat or breathing in its signals: {listed(waves)}. Check the signal in a viewer, "
                "and its --rate; or name it, as in --signal ECG=1 or --signal PPG=1. "
                "--channels NAME plots one as it is"
            )
        _add_breaths(signals, kinds["RESP"][0], scale)
        add_at_the_rows(signals, slow_signals(waves, signals, options))
        return signals
    else:
        signals.trace = next(iter(kinds.get("ECG", []) + kinds.get("ABP", [])), None)
    if "ABP" in kinds:
        add_pressures(signals, kinds["ABP"][0])
    if "RESP" in kinds:
        _add_breathing(signals, kinds["RESP"][0], scale)
    add_at_the_rows(signals, slow_signals(waves, signals, options))
    for name, unit in options.unit.items():
        if (channel := canonical(name)) in ("SBP", "DBP") and channel in signals.channels:
            signals.channels[channel].unit = tidy_unit(unit)
    return signals


def _add_rows(signals: Signals, found: Intervals, wave: Wave, row_name: str) -> None:
    if len(found.ends) < 2:
        raise InputError(f"no {row_name}s were found in {wave.name}. Check the signal in a viewer, and its --rate")
    signals.time, signals.gaps, signals.clock = found.ends, found.gaps, signals.clock or "elapsed"
    signals.row_name, signals.time_base, signals.trace = row_name, f"{row_name}s detected in {wave.name}", wave
    lost = wave.seconds - found.lengths.sum() - (len(wave.breaks) + 1) * 2 * typical(found.lengths)
    if lost > max(5, 3 * typical(found.lengths)):
        say = signals.warnings if lost > 0.1 * wave.seconds else signals.notes
        say.append(
            f"{spell_duration(lost)} of {spell_duration(wave.seconds)} of {wave.name} is unreadable, and left out"
        )


def _add_beats(signals: Signals, trials: list[Trial], options: Reading) -> None:
    wave, kind, scale, *_ = trials[0]
    found = scan([trial.wave for trial in trials], kind, scale)
    _add_rows(signals, found, wave, "beat")
    signals.channels["IBI"] = Channel(to_milliseconds(found.lengths), "ms")
    signals.odd, signals.detected_in = found.odd, _SOURCES[kind]
    helped = f", helped by {trials[1].wave.name}," if trials[1:] else ""
    signals.notes.append(
        f"beats were detected in {wave.name}{helped} as {_SOURCES[kind]} at {wave.rate:.4g} Hz, and are not "
        "reviewed (--signal chooses another)"
    )
    if kind in ("PPG", "ABP"):
        signals.pulse = True
        signals.notes.append("these are pulse intervals: they vary somewhat more than an ECG's RR intervals")
    usual = 1000 * typical(found.lengths)
    if options.species == "human" and scale < 1 and usual < 270 and (hearts := likely_species(usual)):
        signals.species = hearts[0]
        signals.warnings.append(
            f"the beats come every {usual:.0f} ms, too fast for a person, so this is read as --species {hearts[0]}. "
            "If it is a person's, check --rate"
        )


def _add_breaths(signals: Signals, wave: Wave, scale: float) -> None:
    found = scan([wave], "RESP", scale)
    _add_rows(signals, found, wave, "breath")
    signals.channels["RESP"], signals.detected_in = Channel(found.lengths, "s"), "breathing"
    signals.notes.append(f"breaths were detected in {wave.name} at {wave.rate:.4g} Hz, and are not reviewed")


def _add_breathing(signals: Signals, wave: Wave, scale: float) -> None:
    assert signals.time is not None
    breaths = scan([wave], "RESP", scale)
    if len(breaths.ends) > 1:
        signals.channels["RESP"] = Channel(interpolate(breaths.ends, breaths.lengths, breaths.gaps, signals.time), "s")
        signals.notes.append(f"RESP is the interval between the peaks of {wave.name}, interpolated at the beats")
