"""What a story shows: some of the moments, or some of the phases."""

import math
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from dynplot.analysis.lead import Delay
from dynplot.core.options.extents import Extent
from dynplot.data.recordings.placing import phases_of
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.signals import Event
from dynplot.film.stories.comparing import Comparison, Subject, is_sound
from dynplot.film.stories.surveying import slow_changes
from dynplot.film.timeline.gliding import Limits
from dynplot.film.timeline.places import whole_of
from dynplot.measures.leads import delays_within
from dynplot.measures.moments.finding import FINDING, Moment, channels_changing, moments_in

_CANDIDATES = 24
_WORTH_TELLING, _BESIDE_THE_BEST = 0.6, 0.4  # of the score that shows unsteadiness; of the best, unless it shows that
_SHORTEST_WINDOW_S, _AMPLE_WINDOW_S = 35.0, 180.0
_BOUNDING = 0.5  # of a moment's strength, for a neighbour to cut its windows short
_PLAIN = 2.0  # times the score that shows unsteadiness
_PARTS = ((0, 1), (1 / 8, 1), (0, 1 / 2), (1 / 4, 1), (0, 1 / 4), (1 / 2, 1))  # of the way from a change
_MOST_UNEVEN = 2.0  # the longer window, over the shorter
_REPEATED, _DOUBTED, _ADJOINING = 0.65, 0.8, 0.8  # what is left of a moment's worth
_SHORTEST_PHASE_S, _LEAST_LEAD_S, _SUDDEN_S, _ENOUGH_ROWS = 20.0, 5.0, 100.0, 150


class Change(NamedTuple):
    time: float
    comparison: Comparison
    others: tuple[Comparison, ...] = ()
    """Of the channels whose levels change with it."""
    phases: "tuple[Phase, Phase] | None" = None

    @property
    def channels(self) -> list[str]:
        return [each.channel for each in (self.comparison, *self.others)]

    @property
    def is_gradual(self) -> bool:
        return self.comparison.after.start - self.time > _SUDDEN_S


class Phase(NamedTuple):
    label: str
    span: Limits
    relation: str = "in"
    """Or "before" or "after", for the time beside a lone phase."""


def found_moments(subject: Subject) -> list[Moment]:
    return list(islice(moments_in(contents_of(subject.recording), subject.channels), _CANDIDATES))


def unlike_changes(subject: Subject, moments: list[Moment], most: int) -> list[Change]:
    """The best first. Each lowers the worth of those of its kind, and of those that share its stretches."""
    worths: dict[Change, float] = {}
    strongest, sure = max((moment.strength for moment in moments), default=0), FINDING.unsteady
    least = max(_WORTH_TELLING * sure, min(_BESIDE_THE_BEST * strongest, sure))
    worthy = [moment for moment in moments if moment.strength >= least]
    for moment in (*worthy, *slow_changes(subject, worthy)):
        before, after = _windows(moment, moments)
        if not subject.compare(moment.channel, before, after).of_rhythm:
            before = _sound_part(subject, moment.channel, near=before[1], far=before[0])
            after = _sound_part(subject, moment.channel, near=after[0], far=after[1])
        length = min(before[1] - before[0], after[1] - after[0])
        compared = [subject.compare(channel, before, after) for channel in channels_changing(moment)]
        compared = [each for each in compared if _can_be_told(each, is_plain=moment.strength > _PLAIN * sure)]
        if compared and (length >= _SHORTEST_WINDOW_S or moment.strength == strongest):
            others = tuple(each for each in compared[1:] if each.level)
            worth = moment.strength * _DOUBTED ** compared[0].verdict * min(length / _AMPLE_WINDOW_S, 1) ** 0.4
            worths[Change(moment.time, compared[0], others)] = worth
    chosen: list[Change] = []
    while worths and len(chosen) < most:
        chosen.append(best := max(worths, key=worths.__getitem__))
        worths = {
            change: worth * _REPEATED ** (_kind(change) == _kind(best)) * _ADJOINING ** _overlap(change, best)
            for change, worth in worths.items()
            if not _is_part_of(change, best.comparison)
        }
    return chosen


def _sound_part(subject: Subject, channel: str, near: float, far: float) -> Limits:
    """The stretch on one side of a change or, if that is poor, the first of some parts of it that is not."""
    spans = np.sort(np.rint(near + (far - near) * np.array(_PARTS))).tolist()
    sound = (each for each in subject.stretches(channel, *spans) if is_sound(each))
    return next((each[:2] for each in sound), tuple(spans[0]))


def _can_be_told(own: Comparison, *, is_plain: bool) -> bool:
    """A change that is plain to see is told even of a poor stretch, which is called so."""
    has_numbers = own.is_sound or (is_plain and math.isfinite(own.before.sd1 + own.after.sd1))
    return own.of_rhythm or (has_numbers and own.differs)


def _is_part_of(change: Change, told: Comparison) -> bool:
    """While one channel changes slowly, another may do something of its own."""
    is_between = told.before.end < change.time < told.after.start and change.comparison.channel != told.channel
    return told.before.start <= change.time <= told.after.end and not is_between


def _kind(change: Change) -> tuple:
    own = change.comparison
    return own.channel, own.level, own.sd1, own.rejected


def _overlap(first: Change, second: Change) -> bool:
    one, other = first.comparison, second.comparison
    return one.before.start < other.after.end and other.before.start < one.after.end


def _windows(moment: Moment, moments: list[Moment]) -> tuple[Limits, Limits]:
    """In whole seconds, about as long as each other, and clear of the moments beside it."""
    (first, onset), (settled, last) = moment.before, moment.after
    for other in moments:
        if other is not moment and other.strength > _BOUNDING * moment.strength:
            first = max(first, other.after[0]) if other.after[0] < onset else first
            last = min(last, other.before[1]) if other.before[1] > settled else last
    longest = _MOST_UNEVEN * min(onset - first, last - settled)
    first, last = max(first, onset - longest), min(last, settled + longest)
    return (math.ceil(first), math.floor(onset)), (math.ceil(settled), math.floor(last))


def phases_to_follow(recording: Recording) -> list[Phase]:
    """Events with no ends are phases only if they look like a protocol, and not like a device's log."""
    contents = contents_of(recording)
    (first, last), events = whole_of(contents), phases_of(contents)
    if not events and len({event.label for event in contents.events}) > 1:
        ends = [*(event.time for event in contents.events[1:]), math.inf]
        events = [Event(event.time, event.label, end) for event, end in zip(contents.events, ends)]
        if min(end - event.time for event, end in zip(events, ends)) < _SHORTEST_PHASE_S:
            return []
    phases = [Phase(event.label, (max(event.time, first), min(event.end or 0, last))) for event in events]
    phases = [phase for phase in phases if phase.span[1] > phase.span[0]]
    if len(phases) != 1:
        return phases
    ((label, (start, end), _),) = phases
    before = Phase(label, (math.ceil(max(first, 2 * start - end)), math.floor(start)), "before")
    after = Phase(label, (math.ceil(end), math.floor(min(last, 2 * end - start))), "after")
    return [phase for phase in (before, *phases, after) if phase.span[1] - phase.span[0] >= _SHORTEST_PHASE_S]


def changes_of_phase(subject: Subject, phases: list[Phase], most: int) -> list[Change]:
    """From one phase to the next, the best first: all of them, if twice `most` stops suffice; else each label once."""
    stretches = subject.stretches(subject.channels[0], *(phase.span for phase in phases))
    usable = [phase for phase, stretch in zip(phases, stretches) if math.isfinite(stretch.sd1)]
    rows = {phase: np.ptp(np.searchsorted(subject.recording.time, phase.span)) for phase in usable}
    left = [pair for pair in pairwise(usable) if _differ(*pair)] or list(pairwise(usable))
    chosen = list[tuple[Phase, Phase]]()

    def worth(pair: tuple[Phase, Phase]) -> tuple:
        labels = {phase.label for each in chosen for phase in each}
        is_new = all((one.label, other.label) != (pair[0].label, pair[1].label) for one, other in chosen)
        enough = min(rows[pair[0]], rows[pair[1]], _ENOUGH_ROWS)
        return len({phase.label for phase in pair} - labels), is_new, enough, -pair[0].span[0]

    while left:
        left.remove(best := max(left, key=worth))
        fits = len({phase for pair in (*chosen, best) for phase in pair}) <= 2 * most
        if fits and (len(usable) <= 2 * most or worth(best)[0] or len(chosen) < most):
            chosen.append(best)
        elif len(chosen) >= 2 * most or not worth(best)[0]:
            break
    return [_between(subject, pair) for pair in chosen]


def _differ(first: Phase, second: Phase) -> bool:
    return (first.label, first.relation) != (second.label, second.relation)


def _between(subject: Subject, pair: tuple[Phase, Phase]) -> Change:
    """It is of the first channel, unless only another one differs."""
    compared = [subject.compare(channel, pair[0].span, pair[1].span) for channel in subject.channels]
    moved = sorted((each for each in compared if each.is_sound and each.level), key=lambda each: -each.size)
    told = compared[0] if compared[0].differs or not moved else moved[0]
    return Change(pair[1].span[0], told, tuple(each for each in moved if each is not told), pair)


def lead_in(subject: Subject, change: Change, delays: list[Delay], max_delay: float) -> Delay | None:
    """A lead between its channels that the whole recording's test allows, and that holds around the change too."""
    channels, own = set(change.channels), change.comparison
    allowed = [each for each in delays if each.clear and not each.together and abs(each.delay_s) >= _LEAST_LEAD_S]
    allowed = [
        each for each in allowed if own.channel in (each.first, each.second) and {each.first, each.second} <= channels
    ]
    if not allowed:
        return None
    around = contents_of(subject.recording).excerpt(Extent(own.before.start, True), Extent(own.after.end, True))
    local = {(each.first, each.second): each for each in delays_within(Recording(around), max_delay)}
    near = [(whole, local[whole.first, whole.second]) for whole in allowed]
    agreeing = [
        whole for whole, here in near if not here.together and here.delay_s * np.sign(whole.delay_s) >= _LEAST_LEAD_S
    ]
    return max(agreeing, key=lambda each: abs(each.r), default=None)
