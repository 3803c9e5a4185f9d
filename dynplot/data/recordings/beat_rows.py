"""A recording as a row for each beat. `readers/table/checked_beats.py` reads it back."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dynplot.core.errors import note
from dynplot.data.beats.filters import REASONS
from dynplot.data.readers.table.checked_beats import DOUBT_MARK, ERROR_MARK, PULSE_MARK, SPECIES_MARK
from dynplot.data.readers.table.roles import SIMULATED_MARK
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.doubts import named_doubts, timing_error


def beat_rows(contents: Contents) -> Iterator[Sequence[Any]]:
    if contents.trends:
        note("the values are written as they were before detrending: give --detrend again when you read them")
    columns: list[tuple[str, np.ndarray]] = [
        (contents.origin.row_name, np.arange(len(contents)) + contents.first_row + 1),
        ("time (s)", contents.time if contents.has_time else np.full(len(contents), np.nan)),
    ]
    for name, channel in contents.channels.items():
        columns.append((f"{name} ({channel.unit})" if channel.unit else name, channel.values))
    if contents.origin.simulated:
        columns.append((SIMULATED_MARK, np.ones(len(contents), int)))
    if contents.origin.pulse:
        columns.append((PULSE_MARK, np.ones(len(contents), int)))
    if contents.cleaning.species != "human":
        columns.append((SPECIES_MARK, np.full(len(contents), contents.cleaning.species)))
    columns.append(("after_gap", contents.gaps.astype(int)))
    columns.append(("rejected", np.array(REASONS)[contents.rejections.reasons]))
    error, doubts = timing_error(contents), named_doubts(contents)
    if error is not None or any(doubts):
        columns.append((DOUBT_MARK, np.array(doubts)))
    if error is not None and contents.origin.detected_in != "marks":
        columns.append((ERROR_MARK, error))
    yield [header for header, _ in columns]
    yield from zip(*(values.tolist() for _, values in columns))
