"""The one place where it is decided what a table is."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from dynplot.core.errors import InputError
from dynplot.core.messages import Choice, Message
from dynplot.data.readers.table import weights
from dynplot.data.signals.stages import Raw, Reason, Score, Stage
from dynplot.data.signals.unknown import without_heartbeats


class Candidate(NamedTuple):
    """One way to take a table."""

    choice: Choice
    reasons: list[Reason]
    plan: Callable[[], Stage]
    """Carries it out, or refuses the table for what it is."""
    is_plain: bool = False
    otherwise: tuple[Choice, ...] = ()
    """The ways to heartbeats to offer, if this wins and nothing speaks for any."""

    @property
    def score(self) -> Score:
        return Score(self.choice.meaning, tuple(self.reasons))


def evidence(*signs: tuple[object, str, float]) -> list[Reason]:
    """The signs that hold, as reasons. Each sign is a test, what it shows, and its points."""
    return [Reason(text, points) for holds, text, points in signs if holds]


def decide(candidates: Iterable[Candidate], *, plain_if_unclear: bool) -> Stage:
    """Carry out the winner. With none, ask: the error lists the readings, and the options that choose each."""
    spoken_for = (each for each in candidates if any(reason.points >= 0 for reason in each.reasons))
    ranked = sorted(spoken_for, key=lambda each: -each.score.points)
    best, rule = ranked[0].score.points, weights.WEIGHTS
    least = best - rule.margin
    close = [each for each in ranked if each.score.points > least or (best < rule.floor and each.score.points >= 0)]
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
    if plain_if_unclear:
        return result
    nearest = [each.choice for each in ranked if each.choice.options and not each.is_plain and each.score.points >= 0]
    if isinstance(result, Raw):
        return replace(result, spare=result.spare and without_heartbeats(result.spare, nearest))
    return without_heartbeats(result, nearest or ranked[0].otherwise) if ranked[0].is_plain else result
