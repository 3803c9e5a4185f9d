"""Finds the moments, and decides whether a recording has any."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal, Unpack

import numpy as np

from dynplot.analysis.changes import Change, Features, Scan, Scanning
from dynplot.core.arrays import Floats, typical
from dynplot.core.options import keywords as typed
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.commands import READ
from dynplot.core.options.values import whole_number
from dynplot.data.beats.rhythms import RHYTHMS
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.loading import as_recording
from dynplot.data.recordings.recording import contents_of
from dynplot.measures.moments.features import Watching, clean_bins, features_of

_BIN_S, _LEAST_ROWS_A_BIN = 5.0, 3
_MOST_BINS = 200_000
_SEEN = 0.7  # of the bins around a change
_SAME_STEP = 2.5  # times the step


@dataclass(frozen=True)
class Finding(Scanning, Watching):
    """Scores are in the spread of the bins within a change's windows."""

    onset_share: float = 0.131
    """How far into a gradual change its time is put."""
    unsteady: float = 2.6
    """A recording whose strongest change scores less is steady."""
    easing: float = 0.82
    alike: float = 0.6
    least: float = 1.0
    """Each change that is found makes another likelier: the score needed falls to the first share of what it
    was, or to the second of that change's score, but not below the least."""
    beside: float = 0.33
    """Another channel changes too if it scores this share of the strongest."""


FINDING = Finding()


@dataclass(frozen=True)
class Moment:
    """A change in a recording. Times are in seconds or, in a recording that has none, count rows from 0.

    Attributes
    ----------
    time : float
        When it sets in.
    channel : str
        The one that changes most clearly.
    before, after : pair of float
        The start and end of the stretches to compare. A gradual change lies between them.
    strength : float
        The difference between those stretches, over the wandering within them.
    """

    time: float
    channel: str
    before: tuple[float, float]
    after: tuple[float, float]
    strength: float
    _also: tuple[str, ...] = field(default=(), repr=False)


def channels_changing(moment: Moment) -> tuple[str, ...]:
    """Its own channel, and then the others that change with it, the clearest first."""
    return moment.channel, *moment._also  # noqa: SLF001


def moments(recording: Any, most: int = 12, **options: Unpack[typed.Read]) -> list[Moment]:
    """Find where a recording changes in level, variability or rhythm, at scales from a minute to hours.

    Parameters
    ----------
    recording : Recording, path or data
        Anything that `read` or `Recording` takes. The channels shown are searched.
    most : int, default 12
    **options
        Those of `read`.

    Returns
    -------
    list of Moment
        The strongest first; none for a steady recording. Noise and gaps are left out.

    Examples
    --------
    >>> import dynplot as dp
    >>> (moment,) = dp.moments({"IBI": [990, 1010] * 150 + [690, 710] * 300})
    >>> print(moment.channel, round(moment.time, -1))
    IBI 300.0
    """
    most = whole_number(most, "most", 1)
    contents = contents_of(as_recording(recording, Chosen(options, READ)))
    return list(islice(moments_in(contents, contents.shown), most))


def moments_in(contents: Contents, channels: tuple[str, ...]) -> Iterator[Moment]:
    rule = FINDING
    if (edges := _bin_edges(contents)) is None:
        return
    features, needed = features_of(contents, channels, edges, rule), rule.unsteady
    for change in Scan(features, rule).changes():
        if change.scores.max() < needed:
            return
        if not _is_a_fault(change, features):
            needed = max(rule.least, min(rule.easing * needed, rule.alike * change.scores.max()))
            yield _moment(change, edges, channels)


def searchable(contents: Contents) -> Literal["steady", "short", "doubtful"]:
    """What it means that a recording has no moments."""
    if _bin_edges(contents) is None:
        return "short"
    return "steady" if clean_shares(contents, contents.shown[0], [contents.span]).item() > _SEEN else "doubtful"


def clean_shares(contents: Contents, channel: str, spans: Sequence[tuple[float, float]]) -> Floats:
    """How much of each span has a level that no noise spoils."""
    if (edges := _bin_edges(contents)) is None or not spans:
        return np.zeros(len(spans))
    is_clean = clean_bins(contents, channel, edges, FINDING)
    seconds = np.interp(spans, edges, np.cumsum([0, *(is_clean * np.diff(edges))]))
    return (np.diff(seconds) / np.diff(spans)).ravel()


def _seen(values: Floats) -> float:
    """The share of bins with any feature. In bigeminy no beat is kept, but the early ones are still counted."""
    return float(np.isfinite(values).any(axis=0).mean())


def _bin_edges(contents: Contents) -> Floats | None:
    """None if the recording is too short to have a before and an after."""
    row = typical(np.diff(contents.time)) if len(contents) > 1 else 0.0
    length = max(_BIN_S, _LEAST_ROWS_A_BIN * row, contents.duration / _MOST_BINS)
    count = int(contents.duration / length)
    return np.linspace(contents.time[0], contents.time[-1], count + 1) if count >= 2 * FINDING.shortest else None


def _is_a_fault(change: Change, features: Features) -> bool:
    """Whether it happened unseen, in a gap or under noise; or is a miscount, which only halves or doubles the level."""
    rows, reach = np.flatnonzero(features.owner == change.scores.argmax()), FINDING.shortest // 2
    if _seen(features.values[rows, max(change.onset - reach, 0) : change.settled + reach]) < _SEEN:
        return True
    own = features.values[rows[0] : rows[0] + 2]
    sides = own[:, change.first : change.onset - 1][:, -2 * reach :], own[:, change.settled + 1 :][:, : 2 * reach]
    before, after = (np.nansum(side, axis=1) / np.maximum(np.isfinite(side).sum(axis=1), 1) for side in sides)
    (level, step), (least, most) = np.abs(after - before), np.log(RHYTHMS.doubled)
    return change.settled - change.onset <= reach and least < level < most and step < np.log(_SAME_STEP)


def _moment(change: Change, edges: Floats, channels: tuple[str, ...]) -> Moment:
    """The bins on either side of a sudden change may hold some of it, so they are left out."""
    first, onset, settled, stop = change[:4]
    time = edges[onset] + FINDING.onset_share * (edges[settled] - edges[onset])
    order = np.argsort(-change.scores, kind="stable").tolist()
    strength = change.scores.item(order[0])
    also = tuple(channels[each] for each in order[1:] if change.scores[each] > FINDING.beside * strength)
    before, after = ((edges.item(start), edges.item(end)) for start, end in ((first, onset - 1), (settled + 1, stop)))
    return Moment(float(time), channels[order[0]], before, after, strength, also)
