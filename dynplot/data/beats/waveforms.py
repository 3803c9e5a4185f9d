"""Raw ECG, pulse, pressure and breathing as beat-to-beat signals."""

from dataclasses import replace

from dynplot.core.arrays import typical
from dynplot.core.errors import InputError
from dynplot.core.messages import Choice, Message, caution, remark
from dynplot.core.options.extents import spell_duration
from dynplot.core.options.reading import Reading
from dynplot.data.beats import slow_signals
from dynplot.data.beats.catalogue import SPECIES, likely_species
from dynplot.data.beats.choosing import LEAST_RATE, Trial, choose_source, listed, sort_waves
from dynplot.data.beats.detection import Search
from dynplot.data.beats.pressures import with_pressures
from dynplot.data.beats.scanning import Intervals, scan
from dynplot.data.signals import Channel
from dynplot.data.signals.channels import canonical, tidy_unit
from dynplot.data.signals.merge import interpolate
from dynplot.data.signals.stages import BeatEvidence, Beats, Detection, Raw
from dynplot.data.signals.timing import to_milliseconds
from dynplot.data.signals.waves import WAVE_NAMES, Wave

_FASTEST_PERSON_MS = 270
_LEAST_LOSS_S, _LEAST_LOST_ROWS, _LOSS_TO_WARN_OF = 5, 3, 0.1


def beat_to_beat(raw: Raw, options: Reading) -> Beats:
    """Make rows of the waves. Beats that the file has annotated stay as they are."""
    kinds, asked = sort_waves(raw.waves, options)
    scale = SPECIES[options.species].scale
    if raw.annotated:
        shown = [*kinds.get("ECG", []), *kinds.get("ABP", [])]
        lead = raw.waves.index(shown[0]) if shown else None
        beats = replace(raw.annotated, format=raw.format, waves=raw.waves, lead=lead)
    elif trials := choose_source(kinds, asked, _search(options)):
        beats, scale = _heartbeats(raw, trials, options), trials[0].scale
        kinds |= {"ABP": [trials[0].wave]} if trials[0].kind == "ABP" else {}
    else:
        return _without_heartbeat(raw, kinds.get("RESP", []), asked, options)
    if "ABP" in kinds:
        beats = with_pressures(beats, kinds["ABP"][0])
    if "RESP" in kinds:
        beats = _with_breathing(beats, kinds["RESP"][0], scale)
    beats = slow_signals.at_the_rows(beats, options)
    pulses = {wave: kind for kind in ("PPG", "ABP") for wave in kinds.get(kind, ())}
    beats = replace(beats, waves=tuple(replace(wave, kind=pulses.get(wave, wave.kind)) for wave in beats.waves))
    for name, unit in options.unit.items():
        if (channel := canonical(name) or "") in ("SBP", "DBP") and channel in beats.channels:
            beats = beats.with_channels({channel: replace(beats.channels[channel], unit=tidy_unit(unit))})
    return beats


def _search(options: Reading) -> Search:
    any_heart = options.species == "human" and (options.as_format_1 or not options.species_named)
    scale = SPECIES[options.species].scale
    return Search("", scale, any_heart=any_heart, mains=options.mains, single_pass=options.as_format_1)


def _without_heartbeat(raw: Raw, breathing: list[Wave], asked: list[str], options: Reading) -> Beats:
    unasked = not asked and (not breathing or breathing[0].rate < LEAST_RATE["PPG"])
    if unasked and raw.spare:
        return replace(raw.spare, scores=raw.scores[1::-1])
    if breathing and set(asked) <= {"RESP"}:
        found = scan(breathing[:1], Search("RESP", SPECIES[options.species].scale))
        breaths = _rows(raw, found, breathing[0], "RESP", {"RESP": Channel(found.lengths, "s")})
        text = f"breaths were detected in {breathing[0].name} at {breathing[0].rate:.4g} Hz, and are not reviewed"
        return slow_signals.at_the_rows(breaths.saying(remark("detected", text)), options)
    if not asked and (sampled := slow_signals.wanted(raw.waves, (), options)):
        return slow_signals.as_they_are(raw, sampled)
    first = str(raw.waves[0].position) if raw.waves else "1"
    choices = (
        Choice("another rate", {"rate": None}),
        Choice("an animal's heart", {"species": None}),
        Choice("a wave that you know", {"signal": f"ECG={first}"}),
        Choice("the raw samples as they are", {"channels": first}),
    )
    text = f"shows no heartbeat or breathing in its signals: {listed(raw.waves)}. Check the signal in a viewer"
    raise InputError(Message("no-heartbeat", text, choices=choices))


def _rows(raw: Raw, found: Intervals, wave: Wave, kind: str, channels: dict[str, Channel]) -> Beats:
    row_name = "breath" if kind == "RESP" else "beat"
    if len(found.ends) <= 1:
        raise InputError(
            f"no {row_name}s were found in {wave.name}. Check the signal in a viewer, and its --rate", options=("rate",)
        )
    beats = replace(
        raw.as_beats(channels, found.ends, f"{row_name}s detected in {wave.name}"),
        gaps=found.gaps,
        row_name=row_name,
        lead=raw.waves.index(wave),
        detection=Detection(kind, BeatEvidence(found.match, found.odd, 1000 * found.error)),
    )
    lost = wave.seconds - found.lengths.sum() - (len(wave.breaks) + 1) * 2 * typical(found.lengths)
    if lost <= max(_LEAST_LOSS_S, _LEAST_LOST_ROWS * typical(found.lengths)):
        return beats
    text = f"{spell_duration(lost)} of {spell_duration(wave.seconds)} of {wave.name} is unreadable, and left out"
    return beats.saying((caution if lost > _LOSS_TO_WARN_OF * wave.seconds else remark)("unreadable", text))


def _heartbeats(raw: Raw, trials: list[Trial], options: Reading) -> Beats:
    wave, kind, scale, *_ = trials[0]
    found = scan([trial.wave for trial in trials], _search(options)._replace(kind=kind, scale=scale))
    beats = _rows(raw, found, wave, kind, {"IBI": Channel(to_milliseconds(found.lengths), "ms")})
    helped = f", helped by {trials[1].wave.name}," if trials[1:] else ""
    text = f"beats were detected in {wave.name}{helped} as {WAVE_NAMES[kind]} at {wave.rate:.4g} Hz, and are not "
    beats = beats.saying(remark("detected", text + "reviewed (--signal chooses another)", "signal"))
    if kind in ("PPG", "ABP"):
        text = "these are pulse intervals: they vary somewhat more than an ECG's RR intervals"
        beats = replace(beats, pulse=True).saying(remark("pulse", text))
    usual = 1000 * typical(found.lengths)
    if _search(options).any_heart and scale < 1 and usual < _FASTEST_PERSON_MS and (hearts := likely_species(usual)):
        text = f"the beats come every {usual:.0f} ms, too fast for a person, so this is read as --species {hearts[0]}. "
        text += "If it is a person's, check --rate"
        beats = replace(beats, species=hearts[0]).saying(caution("species-guessed", text, "species", "rate"))
    return beats


def _with_breathing(beats: Beats, wave: Wave, scale: float) -> Beats:
    assert beats.time is not None
    breaths = scan([wave], Search("RESP", scale))
    if len(breaths.ends) <= 1:
        return beats
    channel = Channel(interpolate(breaths.ends, breaths.lengths, breaths.gaps, beats.time), "s")
    text = f"RESP is the interval between the peaks of {wave.name}, interpolated at the beats"
    return beats.with_channels({"RESP": channel}).saying(remark("breathing", text))
