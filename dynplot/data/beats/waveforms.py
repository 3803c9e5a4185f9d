"""Raw ECG, pulse, pressure and breathing as beat-to-beat signals."""

from collections.abc import Sequence
from dataclasses import replace

from dynplot.core.arrays import typical
from dynplot.core.errors import InputError
from dynplot.core.messages import Choice, Message, caution, remark
from dynplot.core.options.extents import spell_duration
from dynplot.core.options.reading import Reading
from dynplot.data.beats import slow_signals
from dynplot.data.beats.catalogue import SPECIES, likely_species
from dynplot.data.beats.choosing import CHOOSING, LEAST_RATE, Leads, Trial, choose_source, listed, sort_waves
from dynplot.data.beats.detection import Search
from dynplot.data.beats.pressures import with_pressures
from dynplot.data.beats.scanning import Intervals, scan
from dynplot.data.signals import Channel
from dynplot.data.signals.channels import canonical, tidy_unit
from dynplot.data.signals.merge import interpolate
from dynplot.data.signals.stages import BeatEvidence, Beats, Detection, Raw
from dynplot.data.signals.timing import to_milliseconds
from dynplot.data.signals.waves import MARKS, WAVE_NAMES, Wave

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
    elif leads := choose_source(kinds, asked, search := _search(raw, options)):
        beats, scale = _heartbeats(raw, leads, search), leads.best.scale
        kinds |= {"ABP": [leads.best.wave]} if leads.best.kind == "ABP" else {}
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


def _search(raw: Raw, options: Reading) -> Search:
    any_heart = options.species == "human" and (options.as_format_1 or not (options.species_named or raw.of_a_person))
    scale = SPECIES[options.species].scale
    return Search("", scale, any_heart=any_heart, mains=options.mains, single_pass=options.as_format_1)


def _without_heartbeat(raw: Raw, breathing: list[Wave], asked: list[str], options: Reading) -> Beats:
    """What else the file holds; with a warning, if a wave's label promised heartbeats or it is too short to tell."""
    labelled = [wave for wave in raw.waves if wave.stated_kind in LEAST_RATE.keys() - {"RESP"}]
    labelled = labelled or [wave for wave in raw.waves if raw.spare and wave.seconds < CHOOSING.least_s]
    others = _other_rows(raw, breathing, asked, options)
    if others is None:
        raise InputError(_no_heartbeat(labelled or raw.waves, f"or breathing in its signals: {listed(raw.waves)}"))
    if not labelled or asked or options.channels:
        return others
    return others.saying(replace(_no_heartbeat(labelled, f"in {listed(labelled)}, which is left out"), warns=True))


def _other_rows(raw: Raw, breathing: list[Wave], asked: list[str], options: Reading) -> Beats | None:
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
    return None


def _no_heartbeat(likely: Sequence[Wave], where: str) -> Message:
    first = str(likely[0].position) if likely else "1"
    another_rate = Choice("another rate", {"rate": None})
    as_they_are = Choice("the raw samples as they are", {"channels": first})
    if likely and (wave := max(likely, key=lambda each: each.seconds)).seconds < CHOOSING.least_s:
        text = f"{wave.name} lasts {wave.seconds:.2g} s at {wave.rate:.4g} Hz, too short to find heartbeats in. "
        text += f"Export at least {CHOOSING.least_s:g} s of it"
        return Message("too-short", text, choices=(another_rate, as_they_are))
    kind = likely and likely[0].stated_kind
    choices = (
        another_rate,
        Choice("an animal's heart", {"species": None}),
        Choice("a wave that you know", {"signal": f"{kind if kind in ('PPG', 'ABP') else 'ECG'}={first}"}),
        as_they_are,
    )
    text = f"shows no heartbeat {where}. Check the signal in a viewer"
    return Message("no-heartbeat", text, choices=choices)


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
        detection=Detection(
            kind, BeatEvidence(found.match, found.odd, 1000 * found.error, found.stray, found.disputed)
        ),
    )
    lost = wave.seconds - found.lengths.sum() - (len(wave.breaks) + 1) * 2 * typical(found.lengths)
    if lost <= max(_LEAST_LOSS_S, _LEAST_LOST_ROWS * typical(found.lengths)):
        return beats
    text = f"{spell_duration(lost)} of {spell_duration(wave.seconds)} of {wave.name} is unreadable, and left out"
    return beats.saying((caution if lost > _LOSS_TO_WARN_OF * wave.seconds else remark)("unreadable", text))


def _heartbeats(raw: Raw, leads: Leads, search: Search) -> Beats:
    (wave, kind, scale, *_), helper, rival = leads
    found = scan([wave, helper.wave] if helper else [wave], search._replace(kind=kind, scale=scale))
    beats = _rows(raw, found, wave, kind, {"IBI": Channel(to_milliseconds(found.lengths), "ms")})
    helped = f", helped by {helper.wave.name}," if helper else ""
    text = f"beats were detected in {wave.name}{helped} as {WAVE_NAMES[kind]} at {wave.rate:.4g} Hz, and are not "
    beats = beats.saying(remark("detected", text + "reviewed (--signal chooses another)", "signal"))
    if rival:
        beats = replace(beats, doubts=("two-hearts",)).saying(_two_hearts(leads.best, rival))
    if kind in ("PPG", "ABP"):
        text = "these are pulse intervals: they vary somewhat more than an ECG's RR intervals"
        beats = replace(beats, pulse=True).saying(remark("pulse", text))
    usual = 1000 * typical(found.lengths)
    if search.any_heart and scale < 1 and usual < _FASTEST_PERSON_MS and (hearts := likely_species(usual)):
        text = f"the beats come every {usual:.0f} ms, too fast for a person, so this is read as --species {hearts[0]}. "
        text += "If it is a person's, check --rate"
        beats = replace(beats, species=hearts[0]).saying(caution("species-guessed", text, "species", "rate"))
    return beats


def _two_hearts(used: Trial, rival: Trial) -> Message:
    both = sorted((used, rival), key=lambda trial: trial.wave.position)
    named = [f"{'' if each.kind == MARKS else each.kind + '='}{each.wave.position}" for each in both]
    text = " and ".join(f"{each.wave.name} ({60 / each.interval:.0f} a minute)" for each in both)
    text += f" show different heartbeats, as two people do, and only {used.wave.name} is used. "
    text += f"To set both side by side, give the file again after --beside, with --signal {','.join(named)}"
    choices = (Choice(f"{each.wave.name} alone", {"signal": name}) for each, name in zip(both, named))
    return Message("two-hearts", text, choices=tuple(choices), warns=True)


def _with_breathing(beats: Beats, wave: Wave, scale: float) -> Beats:
    assert beats.time is not None
    breaths = scan([wave], Search("RESP", scale))
    if len(breaths.ends) <= 1:
        return beats
    channel = Channel(interpolate(breaths.ends, breaths.lengths, breaths.gaps, beats.time), "s")
    text = f"RESP is the interval between the peaks of {wave.name}, interpolated at the beats"
    return beats.with_channels({"RESP": channel}).saying(remark("breathing", text))
