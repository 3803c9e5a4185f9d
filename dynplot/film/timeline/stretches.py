"""The numbers of a stretch of time, as a tour's stop there would show them."""

from typing import NamedTuple

import numpy as np

from dynplot.analysis.windows import row_at
from dynplot.core.arrays import Floats
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.measures.descriptors import Describer
from dynplot.measures.quality.verdicts import judge


class Stretch(NamedTuple):
    start: float
    end: float
    mean: float
    sd1: float
    sd2: float
    rejected: float
    level: int
    """Of its verdict."""


def measured(recording: Recording, channel: str, spans: Floats | list, lag: int, ddof: int) -> list[Stretch]:
    """`spans` has a start and an end for each."""
    contents, times = contents_of(recording), np.array(spans, float).reshape(-1, 2).T
    start, stop = row_at(contents.time, times)
    verdicts = judge(contents, channel, start, stop, lag)
    table = Describer(recording, channel, lag, ddof).columns("sd1", start, stop)
    table = verdicts.blanked(table, contents.cleaning.min_quality)
    columns = (*times, table["mean"], table["sd1"], table["sd2"], contents.rejected_share(start, stop), verdicts.level)
    return [Stretch(*row) for row in zip(*(column.tolist() for column in columns))]
