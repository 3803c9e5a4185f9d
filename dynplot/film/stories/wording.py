"""A story's words. Its numbers stay names in braces, so that they are always those on the screen."""

from collections.abc import Sequence

from dynplot.analysis.lead import Delay, leader_and_follower
from dynplot.core.options.extents import spell_count, spell_list, spell_time_of_day
from dynplot.data.recordings.recording import contents_of
from dynplot.film.stories.choosing import Change, Phase
from dynplot.film.stories.comparing import Comparison, Subject, is_sound
from dynplot.film.timeline.sayings import as_typed
from dynplot.measures.quality.catalogue import QUALITIES

_NAMES = {
    "IBI": "the interval", "HR": "heart rate", "SBP": "systolic pressure", "DBP": "diastolic pressure",
    "MAP": "mean pressure", "SV": "stroke volume", "CO": "cardiac output", "TPR": "peripheral resistance",
    "RESP": "the breath interval", "TEMP": "temperature",
}  # fmt: skip
_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
_MOVES, _PACES = {1: "rises", -1: "falls"}, {1: "slows", -1: "speeds up"}
_TURNS = {1: "irregular", -1: "regular"}
_MOST_LISTED, _MINUTES_FROM_S, _HOURS_FROM_S, _DAYS_FROM_H = 4, 600, 3 * 3600, 100
_MANY_REJECTED = 0.1  # from this share on, the rate of the kept beats may not be the heart's


def counted(number: int) -> str:
    return _COUNTS[number] if number < len(_COUNTS) else spell_count(number)


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


class Wording:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._contents = subject, contents_of(subject.recording)
        self._heart = "the pulse" if self._contents.origin.pulse else "the heart"

    def when(self, time: float) -> str:
        """A time as it is said, as in "before minute 17"."""
        contents = self._contents
        if not contents.has_time:
            return f"{contents.origin.row_name} {spell_count(round(time) + 1)}"
        if contents.clock.shows_wall:
            return spell_time_of_day(contents.clock.time_of_day(time) + 30, exact=False)
        if contents.time[-1] < _MINUTES_FROM_S:
            return _in_two_units(round(time), "min", "s")
        minute = round(time / 60)
        if contents.time[-1] < _HOURS_FROM_S or minute < 60:
            return f"minute {minute}" if minute else "the start"
        if minute >= 60 * _DAYS_FROM_H:
            return "day {}, hour {}".format(*divmod(round(minute / 60), 24))
        return _in_two_units(minute, "h", "min") if minute % 60 else f"hour {minute // 60}"

    def heading(self) -> str:
        contents, names = self._contents, self._subject.recording.shown
        what = as_typed(spell_list(names) if len(names) <= _MOST_LISTED else f"{len(names)} signals")
        if names == ("IBI",):
            what = "pulse intervals" if contents.origin.pulse else "heartbeats"
        length = _length(contents.duration) if contents.has_time else self._rows()
        return f"{length[0].upper()}{length[1:]} of {what}"

    def _rows(self) -> str:
        return f"{spell_count(len(self._contents))} {self._contents.origin.row_name}s"

    def _opened(self, words: str) -> str:
        whose = f" of {as_typed(self._contents.origin.name or 'the first recording')}" * bool(self._contents.axis)
        share = self._contents.rejected.mean()
        rejected = f" ({100 * share:.0f}\u00a0% rejected)" if share >= _MANY_REJECTED else ""
        return f"{self._rows()}{whose}{rejected}{words}"

    def opening_of_moments(self, count: int) -> str:
        return self._opened(". Here is one change." if count == 1 else f". Here are {counted(count)} of the changes.")

    def opening_of_phases(self, phases: Sequence[Phase], shown: int) -> str:
        named = [phase for phase in phases if phase.relation == "in"]
        if len(named) == 1:
            return self._opened(f", with one phase: {as_typed(named[0].label)}.")
        labels = list(dict.fromkeys(as_typed(phase.label) for phase in named))
        names = f": {spell_list(labels)}" * (len(labels) <= _MOST_LISTED)
        return self._opened(
            f" in {counted(len(named))} phases{names}." + f" Here are {counted(shown)} of them." * (shown < len(named))
        )

    def opening_of_no_change(self, why: str) -> str:
        reasons = {
            "steady": ", and no clear change: the recording is steady.",
            "short": ": too few to look for changes.",
            "doubtful": ". Too much is uneven or doubtful to tell of a change.",
        }
        return self._opened(reasons[why])

    def phase(self, phase: Phase) -> str:
        return as_typed(phase.label if phase.relation == "in" else f"{phase.relation.capitalize()} {phase.label}")

    def title_of(self, phase: Phase, phases: Sequence[Phase]) -> str:
        is_repeated = sum(self.phase(each) == self.phase(phase) for each in phases) > 1
        return self.phase(phase) + f", from {self.when(phase.span[0])}" * is_repeated

    def in_phase(self, phase: Phase) -> str:
        return (
            f"“{as_typed(phase.label)}”:" if phase.relation == "in" else f"{phase.relation} “{as_typed(phase.label)}”,"
        )

    def _name(self, channel: str) -> str:
        return as_typed(_NAMES.get(channel, channel))

    def _value(self, channel: str, name: str, *, kept: bool = False) -> str:
        whose = [*["kept"] * kept, *[channel] * (len(self._subject.recording.shown) > 1)]
        return "{" + ".".join([*whose, name]) + "}"

    def _from_to(self, channel: str, name: str) -> str:
        return f"from {self._value(channel, name, kept=True)} to {self._value(channel, name)}"

    def _level_is(self, channel: str, rejected: float) -> str:
        if self._subject.has_rate(channel) and rejected >= _MANY_REJECTED:
            return f"the rate of kept beats is {self._value(channel, 'rate')} a minute"
        if self._subject.has_rate(channel):
            return f"{self._heart} beats {self._value(channel, 'rate')} times a minute"
        if self._contents.trends:
            return f"SD2 of {self._name(channel)} is {self._value(channel, 'sd2')}"
        return f"{self._name(channel)} averages {self._value(channel, 'mean')}"

    def _state(self, when: str, channel: str, rejected: float) -> str:
        return _sentence(f"{when} {self._level_is(channel, rejected)}, and SD1 is {self._value(channel, 'sd1')}")

    def closing(self) -> str:
        return self._state("over the whole recording,", self._subject.channels[0], self._contents.rejected.mean())

    def before(self, when: str, own: Comparison) -> str:
        if own.of_rhythm and (not is_sound(own.before) or (own.is_told_by_rejections and own.rejected < 0)):
            return _sentence(f"{when} the share of beats rejected is {self._value(own.channel, 'rejected')}")
        return self._state(when, own.channel, own.before.rejected)

    def change(self, when: str, own: Comparison) -> str:
        """The level and one thing more. What differs too little gets no verb of change."""
        channel, level = own.channel, self._level_is(own.channel, own.after.rejected)
        if own.of_rhythm and not own.is_sound:
            return _sentence(f"{when} {self._rejections(own)}")
        if own.level:
            amounts = f"{self._from_to(channel, 'rate')} a minute" if own.has_rate else self._from_to(channel, "mean")
            level = f"{self._moves(own, own.level)} {amounts}"
        spread = f"SD1 is {self._value(channel, 'sd1')}"
        if own.is_told_by_rejections:
            spread = self._rejections(own)
        elif own.sd1:
            spread = f"SD1 {_MOVES[own.sd1]} {self._from_to(channel, 'sd1')}"
        elif own.sd2 and not own.level:
            spread = f"SD2 {_MOVES[own.sd2]} {self._from_to(channel, 'sd2')}"
        return _sentence(f"{when} {level}, and {spread}")

    def _rejections(self, own: Comparison) -> str:
        return f"the share of beats rejected {_MOVES[own.rejected]} {self._from_to(own.channel, 'rejected')}"

    def company(self, change: Change, lead: Delay | None) -> str:
        """The other channels that change, and which is first if that is known."""
        if lead:
            leader, follower = leader_and_follower(lead)
            return f" {as_typed(leader)} moves before {as_typed(follower)}."
        clauses = []
        for direction, verb in _MOVES.items():
            if names := [as_typed(each.channel) for each in change.others if each.level == direction]:
                clauses.append(f"{spell_list(names)} {verb.removesuffix('s') if names[1:] else verb}")
        return f" {'; '.join(clauses)}." if clauses else ""

    def note(self, own: Comparison) -> str | None:
        if own.irregular:
            return f"the rhythm turns {_TURNS[own.irregular]}"
        if own.is_told_by_rejections:
            return None
        if own.sd1:
            return "the cloud widens" if own.sd1 > 0 else "the cloud narrows"
        if own.level:
            return "the cloud moves up" if own.level > 0 else "the cloud moves down"
        return None if not own.sd2 else "the cloud lengthens" if own.sd2 > 0 else "the cloud shortens"

    def cloud(self) -> str:
        channel = self._subject.channels[0]
        level = f"{self._level_is(channel, self._contents.rejected.mean())}. " * (not self._contents.trends)
        sd1, sd2 = (self._value(channel, name) for name in ("sd1", "sd2"))
        return _sentence(f"{level}SD1, across the cloud, is {sd1}; SD2, along it, is {sd2}")

    def extreme(self, start: float, *, is_least: bool) -> str:
        channel = self._subject.channels[0]
        varies = f"{self._name(channel)} varies {'least' if is_least else 'most'}"
        return f"From {self.when(start)}, {varies}: SD1 is {self._value(channel, 'sd1')}."

    def summary(self, changes: Sequence[Change], places: Sequence[str], lead: Delay | None) -> str:
        """What the changes that were shown have in common; else the one in which SD1 changes most."""
        owns = [change.comparison for change in changes]
        if all(own.is_told_by_rejections for own in owns):
            most = max(each.rejected for own in owns for each in (own.before, own.after))
            return f"Here, the share of beats rejected reaches {100 * most:.0f}\u00a0%."
        pairs = sorted({(own.level, own.sd1) for own in owns})
        one_channel = len({own.channel for own in owns}) == 1
        agree = one_channel and all(map(all, pairs)) and len({level * sd1 for level, sd1 in pairs}) == 1
        place, own = max(zip(places, owns), key=lambda each: each[1].sd1_factor)
        worst = max(each.verdict for each in (owns if agree else [own]))
        if lead:
            leader, follower = map(as_typed, leader_and_follower(lead))
            return f"Over the whole recording, {leader} leads {follower} by {abs(lead.delay_s):.0f}\u00a0s."
        if turns := [(own, place) for own, place in zip(owns, places) if own.irregular]:
            worst, words = max(own.verdict for own, _ in turns), _turns(turns, is_alone=not changes[1:])
        elif agree and not changes[1:]:
            words = f"in short, {self._moves(own, own.level)}, and SD1 {_MOVES[own.sd1]}"
        elif agree:
            words = "; ".join(f"when {self._moves(own, level)}, SD1 {_MOVES[sd1]}" for level, sd1 in pairs)
            words = f"here, {words}"
        elif own.sd1 and min(own.before.sd1, own.after.sd1) > 0:
            whose = f" of {self._name(own.channel)}" * (len(self._subject.channels) > 1)
            verb = f"differs most {place}, where it {_MOVES[own.sd1]}" if changes[1:] else _MOVES[own.sd1]
            words = f"SD1{whose} {verb} by a factor of {own.sd1_factor:.1f}"
        elif own.sd1:
            words = f"SD1 {_MOVES[own.sd1]} {place}"
        elif own.level and not changes[1:]:
            words = f"in short, {self._moves(own, own.level)}, and SD1 changes little"
        else:
            words = "here, SD1 changes by a fifth or less"
        return _sentence(words + f" ({QUALITIES[worst]})" * (worst > 0))

    def _moves(self, own: Comparison, level: int) -> str:
        if own.has_rate and max(own.before.rejected, own.after.rejected) >= _MANY_REJECTED:
            return f"the rate of kept beats {_MOVES[-level]}"
        return f"{self._heart} {_PACES[level]}" if own.has_rate else f"{self._name(own.channel)} {_MOVES[level]}"


def _turns(turns: Sequence[tuple[Comparison, str]], *, is_alone: bool) -> str:
    if is_alone:
        return f"in short, the rhythm turns {_TURNS[turns[0][0].irregular]}"
    places = {word: [place for own, place in turns if own.irregular == way] for way, word in _TURNS.items()}
    return "the rhythm turns " + ", and ".join(f"{word} {spell_list(own)}" for word, own in places.items() if own)


def _in_two_units(count: int, large: str, small: str) -> str:
    parts = [f"{amount}\u00a0{unit}" for amount, unit in zip(divmod(count, 60), (large, small)) if amount]
    return " ".join(parts) or "the start"


def _length(seconds: float) -> str:
    for unit, size, least in (("day", 86400, 2), ("hour", 3600, 0.98), ("minute", 60, 2), ("second", 1, 0)):
        count = round(seconds / size)
        if seconds >= least * size and (count >= 10 or size <= 60 or abs(seconds / size - count) < 0.02 * count):
            return f"{counted(count)} {unit}{'s' * (count != 1)}"
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}s"
    raise AssertionError(seconds)
