"""The one place where it is decided what a table is."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from dynplot.core.errors import InputError
from dynplot.core.messages import Choice, Message
from dynplot.data.readers.table import weights
from dynplot.data.signals.stages import Reason, Score, Stage


class Candidate(NamedTuple):
    """One way to take a table."""

    choice: Choice
    reasons: list[Reason]
    plan: Callable[[], Stage]
    """Carries it out, or refuses the table for what it is."""
    is_plain: bool = False

    @property
    def score(self) -> Score:
        return Score(self.choice.meaning, tuple(self.reasons))


def evidence(*signs: tuple[object, str, float]) -> list[Reason]:
    """The signs that hold, as reasons. Each sign is a test, what it shows, and its points."""
    return [Reason(text, points) for holds, text, points in signs if holds]


def decide(candidates: Iterable[Candidate], *, plain_if_unclear: bool) -> Stage:
    """Carry out the winner. With none, ask: the error lists the readings, and the options that choose each."""
    ranked = sorted((each for each in candidates if each.reasons), key=lambda each: -each.score.points)
    best, rule = ranked[0].score.points, weights.WEIGHTS
    close = [each for each in ranked if each.score.points > best - rule.margin or best < rule.floor]
    if best < rule.floor or close[1:]:
        plain = [each for each in ranked if each.is_plain]
        if not (plain and plain_if_unclear):
            seen = dict.fromkeys(reason.text for each in close for reason in each.reasons if not each.is_plain)
            choices = tuple(
                each.choice for each in (*close, *(c for c in plain if c not in close)) if each.choice.options
            )
            raise InputError(Message("unclear-table", f"is unclear: {'; '.join(seen)}", choices=choices))
        ranked = [*plain, *(each for each in ranked if not each.is_plain)]
    result = replace(ranked[0].plan(), scores=tuple(each.score for each in ranked))
    doubts = tuple(each.choice for each in ranked[1:] if each.choice.options)
    if ranked[0].is_plain and doubts and not plain_if_unclear:
        text = "it is read as plain signals, unfiltered, and has no heartbeats"
        return result.saying(Message("plain-signal", text, choices=doubts, warns=True))
    return result
