"""A paragraph for a paper's methods section, from the settings that were used."""

from collections import Counter
from dataclasses import replace
from typing import Any, Unpack

from dynplot._version import __version__
from dynplot.core.errors import InputError, muted
from dynplot.core.options import keywords as typed
from dynplot.core.options.analysis import Columns
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.cleaning import RowRange
from dynplot.core.options.commands import MEASURE
from dynplot.core.options.extents import Extent, spell_duration, spell_list
from dynplot.data.beats.catalogue import SPECIES
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.group import Group
from dynplot.data.recordings.loading import load_group
from dynplot.data.recordings.recording import Recording
from dynplot.data.recordings.report import counts_by_reason
from dynplot.data.signals.waves import WAVE_NAMES
from dynplot.measures.measuring import for_tables, measure_recording
from dynplot.measures.quality.catalogue import QUALITIES
from dynplot.measures.quality.wording import commonest

_REFERENCES = {
    "Piskorski": "Piskorski J, Guzik P (2010). Comput Methods Sci Technol 16(2), 181–186.",
    "Tarvainen": "Tarvainen MP, Ranta-aho PO, Karjalainen PA (2002). IEEE Trans Biomed Eng 49(2), 172–175.",
    "Peng": "Peng CK, Havlin S, Stanley HE, Goldberger AL (1995). Chaos 5(1), 82–87.",
}
_ALIGNMENTS = {"clock": "by their times of day", "start": "by their starts", "progress": "from start to end"}
_REASONS = {
    "premature": "as too short, or next to one that is",
    "missed": "as too long",
    "extra": "as too short, or next to one that is",
    "noise": "as too long",
    "range": "as out of range",
    "quotient": "by the quotient rule",
    "label": "by label",
    "shape": "by shape",
    "excluded": "by hand",
}
"""Worded by what was seen, since timing cannot tell an ectopic beat from a false one, or a pause from a missed beat."""


def methods(recording: Any, **options: Unpack[typed.Methods]) -> str:
    """Word what is done to a recording under these options, as ``dynplot inspect --methods`` does.

    Parameters
    ----------
    recording : Recording, path or data
        Anything that `read` or `Recording` takes.
    **options
        Those of `measure`.

    Returns
    -------
    str
    """
    return methods_of(*load_group(recording, Chosen(options, MEASURE)))


def methods_of(group: Group, chosen: Chosen) -> str:
    """A paragraph for each member, and then the references."""
    chosen, paragraphs = for_tables(chosen), []
    if (axis := group.contents[0].axis) and group.align:
        how = _ALIGNMENTS.get(axis.align, f"at the event “{axis.align}”")
        paragraphs.append(f"The {len(group.members)} recordings were aligned {how}, and each kept its own beats.")
    for name, each in zip(group.names, group.contents):
        said = [*_source(each), *_derived(each), *_cleaning(each), *_analysis(each, chosen), *_quality(each, chosen)]
        paragraphs.append(f"{name}: " * bool(name) + " ".join(said))
    text = "\n\n".join(paragraphs)
    return "\n".join([text, "", *(reference for name, reference in _REFERENCES.items() if name in text)])


def _derived(contents: Contents) -> list[str]:
    said = {
        "EDR": "The breath interval (EDR) was derived from the pooled spectra of the beats' shapes and intervals.",
        "PAT": "Pulse arrival time (PAT) ran from each R wave to the foot of its pulse, device delays included.",
        "PULSE_AMP": "Pulse amplitude was each pulse's height from foot to peak.",
    }
    made = (name for name in contents.shown if contents.origin.waves and contents.channels[name].position is None)
    return [said[name] for name in made if name in said]


def _quality(contents: Contents, chosen: Chosen) -> list[str]:
    """The verdicts on the first channel."""
    first, analysis, by = Recording(contents.selected(contents.shown[:1])), chosen.analysis, chosen.phasing.by
    try:
        with muted():
            table = measure_recording(first, replace(analysis, lag=None), Columns(), by)
    except InputError:  # there are no such windows, as the commands that need them will say
        return []
    counts = Counter(table["quality"].tolist())
    shares = spell_list([f"{counts[name]} {name}" for name in QUALITIES if counts[name]])
    reason = commonest(Counter(table["quality_reason"].tolist()))
    said = [
        f"Each {'phase' if by and not analysis.window else 'window'} was rated "
        "for timing error, unreadable time, borderline beats and implausible rhythm: "
        + (shares if len(table) > 1 else f"the series was {table['quality'][0]}")
        + (f" ({'mostly: ' * (len(table) > 1)}{reason})." if reason else ".")
    ]
    least = contents.cleaning.min_quality
    return said + [f"Windows worse than {least} were left out."] * (least in QUALITIES[:-1])


def _by_hand(contents: Contents, spans: tuple[RowRange, ...]) -> str:
    rows = contents.rows_in(spans)
    count = 0 if rows is None else int(rows.sum())
    return f"{count} interval{'s' * (count != 1)}"


def _source(contents: Contents) -> list[str]:
    origin = contents.origin
    length = f" over {spell_duration(contents.duration)}" if contents.has_time else ""
    if contents.first_row or contents.whole is not None or contents.duration < origin.duration - 2:
        length += (
            f" ({origin.row_name}s {contents.first_row + 1} to {contents.first_row + len(contents)} of the recording)"
        )
    source = "data" if origin.in_memory else f"a recording in {origin.format} format"
    source = "simulated data" if origin.simulated else source
    said = [
        f"{spell_list(list(contents.shown))} of {len(contents)} {origin.row_name}s{length}, from {source}, "
        f"{'were' if contents.shown[1:] else 'was'} analysed with dynplot {__version__}."
    ]
    if origin.detected_in:
        rate = f", sampled at {origin.trace.rate:.4g} Hz," if origin.trace else ""
        how = {
            "ECG": " by the energy of the QRS complex, and timed between samples by cross-correlation with a template",
            "marks": "",
            "RESP": " by its peaks",
        }.get(origin.detected_in, " by the pulse's upstroke, and timed by cross-correlation with a template")
        found = f"The {origin.row_name}s were detected automatically in the {WAVE_NAMES[origin.detected_in]}{rate}"
        said.append(f"{found}{how}." if how else f"{found.rstrip(',')}.")
    if origin.pulse:
        said.append("The intervals are pulse intervals, not RR intervals.")
    if gaps := int(contents.gaps[1:].sum()):
        said.append(f"The series has {gaps} gap{'s' * (gaps > 1)}.")
    return said


def _cleaning(contents: Contents) -> list[str]:
    cleaning, name = contents.cleaning, contents.origin.row_name
    (low, high), species = cleaning.limits, f" (species: {cleaning.species})" * (cleaning.species != "human")
    wording = {
        "range": f"lay outside {low:g} to {high:g} ms{species}",
        "adaptive": "were too short or too long for the local variability (dynplot's adaptive filter)",
        "quotient": f"differed from a neighbour by more than {100 * cleaning.largest_change:g} %",
        "labels": "were labelled as other than normal in the source",
        "shape": "bordered on a beat of another shape than the template",
        "exclude": "were excluded by hand",
    }
    if not contents.rejected_by:
        said = [f"No {name}s were filtered out."]
    else:
        count = int(contents.rejected.sum())
        counts: Counter[str] = Counter()
        for reason, rows in counts_by_reason(contents).items():
            counts[_REASONS[reason]] += rows
        reasons = "; ".join(f"{rows} {words}" for words, rows in counts.items())
        said = [
            f"Intervals were rejected if they {', or '.join(wording[rule] for rule in contents.rejected_by)}.",
            f"In all, {count} ({100 * count / len(contents):.1f} %) were rejected{reasons and ': '}{reasons}.",
            "No point of a plot used a rejected interval or spanned a gap, and none was replaced for the plots.",
        ]
    for moments, what in ((contents.added, "added"), (contents.removed, "removed")):
        if count := sum(contents.file_time[0] - 2 < moment < contents.file_time[-1] + 2 for moment in moments):
            said.append(f"Before filtering, {count} {name}{'s were' if count > 1 else ' was'} {what} by hand.")
    if cleaning.keep:
        said.append(f"By hand, {_by_hand(contents, cleaning.keep)} had been marked to be kept.")
    if irregular := int(contents.rejections.irregular.sum()):
        said.append(f"Over {irregular} beats of irregular rhythm, the adaptive filter was not applied.")
    if cleaning.detrend:
        said.append(
            f"Slow trends were removed by smoothness priors over {name} number, with λ = {cleaning.detrend:g} "
            "(Tarvainen et al. 2002)."
        )
    return said


def _analysis(contents: Contents, chosen: Chosen) -> list[str]:
    analysis, by = chosen.analysis, chosen.phasing.by

    def length(extent: Extent) -> str:
        return str(extent) if extent.is_time else f"{extent} {contents.origin.row_name}{'s' * (extent.rows > 1)}"

    parts = {None: "over the whole series", "phase": "for each phase", "label": "for the phases of each label, pooled"}
    whole = parts[by]
    if analysis.window:
        step = analysis.step or Extent(1, False)
        whole = f"in windows of {length(analysis.window)}, {length(step)} apart" + ", within each phase" * bool(by)
    lags = analysis.lag or (1,)
    at = "s" * (len(lags) > 1) + f" {spell_list(list(map(str, lags)))}"
    said = [
        f"SD1 and SD2 were computed at lag{at} {whole}, "
        "as the standard deviations of the Poincaré plot across and along its identity line "
        f"(Piskorski and Guzik 2010), with variances divided by {'n − 1' if analysis.ddof else 'n'}."
    ]
    if analysis.normalize:
        said.append("Each signal was first divided by its mean over the whole recording.")
    if "lf" in chosen.columns.metrics:
        _, _, lf, hf = SPECIES[contents.cleaning.species]
        said.append(
            "RMSSD and pNN50 used successive kept intervals only, "
            "and DFA α1 boxes of 4 to 16 beats (Peng et al. 1995). "
            f"LF ({lf[0]:g} to {lf[1]:g} Hz) and HF ({hf[0]:g} to {hf[1]:g} Hz) power were estimated by Welch's method "
            f"after spline interpolation at {10 * hf[1]:.3g} Hz; "
            "for these alone, rejected intervals and gaps were bridged by straight lines."
        )
    return said
