"""The line below a scene's title: what is shown, and whatever a viewer must know of the data."""

import re

from dynplot.data.recordings.derived import estimates
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.formulas import Math
from dynplot.film.timeline.timelines import Timeline, describe_timeline

_MOST_NAMED = 3


def subtitle_of(given: str | None, recordings: list[Recording], timeline: Timeline, *, has_own: bool) -> str:
    """The subtitle, with what a viewer must know of the data. With `has_own`, the first recording is the scene's."""
    if isinstance(given, Math):
        facts = re.sub(r"[\\{}$]", "", subtitle_of("", recordings, timeline, has_own=has_own)).replace("%", r"\%")
        return Math(rf"\text{{{facts} · }}{given}") if facts else given
    parts = [] if given is None else given.split(" · ")
    if given is None and has_own:
        parts = _usual_parts(recordings, timeline)
    parts[1:1] = [fact for fact in facts_of(recordings) if fact not in (given or "")]
    said = (given or "").lower()
    if recordings and recordings[0].simulated and not said.startswith("simulated"):
        parts.insert(0, "Simulated recording")
    elif any(each.simulated for each in recordings) and "simulated" not in said:
        parts.insert(0, "Partly simulated")
    return " · ".join(dict.fromkeys(filter(None, parts)))


def facts_of(recordings: list[Recording]) -> list[str]:
    """How the data differ from plain beats on their own clock."""
    contents = list(map(contents_of, recordings))
    facts = ["detrended"] * any(each.trends for each in contents)
    facts += ["no heartbeats found"] * any(each.channels[name].unknown for each in contents for name in each.shown)
    facts += [words for each in contents for words in estimates(each)]
    facts += [each.axis.words for each in contents[:1] if each.axis]
    pulses = [each.origin.name for each in contents if each.origin.pulse and "IBI" in each.shown]
    if pulses:
        whose = f" in {pulses[0]}" + f" and {len(pulses) - 1} more" * (len(pulses) > 1)
        mixed = any(not each.origin.pulse and "IBI" in each.shown for each in contents)
        facts.append("pulse intervals" + whose * mixed)
    return list(dict.fromkeys(facts))


def _usual_parts(recordings: list[Recording], timeline: Timeline) -> list[str]:
    first, axis = recordings[0], contents_of(recordings[0]).axis
    # By file, since a scene may show one recording in several forms.
    on_the_axis = [each for each in recordings if axis and contents_of(each).axis is axis]
    by_file = {id(contents_of(each).origin.as_read): each for each in reversed(on_the_axis)}
    members = [each for each in recordings if each in by_file.values()] or [first]
    shares = [100 * each.rejected.mean() for each in members]
    if len(members) > _MOST_NAMED:
        names = f"{len(members)} recordings"
        share = " to ".join(dict.fromkeys(f"{end(shares):.1f}" for end in (min, max)))
    else:
        names = ", ".join(filter(None, (each.name for each in members)))
        share = ", ".join(f"{each:.1f}" for each in shares)
    rejected = f"{share} % of {first.row_name}s rejected" if first.rejected_by else ""
    return [names, describe_timeline(timeline, first), rejected]
