"""Epochs that follow one another under one label are one stage."""

from collections.abc import Sequence

from dynplot.data.signals import DAY

_SLACK_S = 0.01


def merged_epochs(epochs: Sequence[tuple[str, float, float | None]]) -> list[tuple[int, int]]:
    """Each stage's first and last epoch, from their labels, starts and lengths. One with no length stays alone."""
    stages: list[tuple[int, int]] = []
    latest: dict[str, int] = {}
    for index, (label, start, length) in enumerate(epochs):
        if label in latest and length:
            first, last = stages[latest[label]]
            _, last_start, last_length = epochs[last]
            if last_length and abs((start - last_start) % DAY - last_length) < _SLACK_S:  # a clock turns at midnight
                stages[latest[label]] = first, index
                continue
        latest[label] = len(stages)
        stages.append((index, index))
    return stages
