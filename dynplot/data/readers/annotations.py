"""WFDB annotation files, in the MIT format that PhysioNet's annot(5) page describes.

They are read here, not by the wfdb package, so that the base install opens them, and a day's record
takes milliseconds. The tests hold the two against each other.
"""

import re
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Bools, Ints
from dynplot.core.errors import InputError
from dynplot.core.messages import caution
from dynplot.data.signals import Channel, Event, Labels
from dynplot.data.signals.stages import Beats, SourceClock

_SKIP, _AUX, _RHYTHM = 59, 63, 28
_BEATS = dict(zip((*range(1, 14), 25, 30, 34, 35, 38, 41), "NLRaVFJASEj/QB?enfr"))
_NORMAL = [code for code, symbol in _BEATS.items() if symbol in "NLRB"]
_KINDS = [code for code, symbol in _BEATS.items() if symbol not in "N?"]


class Annotations(NamedTuple):
    samples: Ints
    codes: Ints
    texts: dict[int, str]
    """By annotation."""
    complete: bool

    @property
    def rate(self) -> float | None:
        """The time resolution, where the file states its own."""
        stated = (re.match(r"## time resolution: (\d+\.?\d*)", text) for text in self.texts.values())
        return next((float(match[1]) for match in stated if match), None)

    @property
    def beats(self) -> tuple[Ints, Bools]:
        """Each beat's sample, and whether it is a normal one."""
        is_beat = np.isin(self.codes, list(_BEATS))
        samples, first = np.unique(self.samples[is_beat], return_index=True)  # one beat may be marked on each lead
        return samples, np.isin(self.codes[is_beat][first], _NORMAL)

    @property
    def reviewed(self) -> bool:
        """Whether any beat has a kind. A detector calls all normal, but for those that it is still learning from."""
        return bool(np.isin(self.codes, _KINDS).any())

    def events(self, rate: float) -> list[Event]:
        """The changes of rhythm."""
        changes = [(index, text.strip("( ")) for index, text in self.texts.items() if self.codes[index] == _RHYTHM]
        return [Event(float(self.samples[index] / rate), label) for index, label in changes if label]


def parse_annotations(content: bytes) -> Annotations:
    words = np.frombuffer(content, "<u2", len(content) // 2).astype(np.int64)
    codes, steps = words >> 10, words & 0x3FF
    is_mark = codes < _SKIP
    steps[~is_mark] = 0
    texts: dict[int, str] = {}
    free, end = 0, None
    # Only these words need looking at in order: the words after a skip or a text are its payload.
    for index in np.flatnonzero((codes == _SKIP) | (codes == _AUX) | (words == 0)).tolist():
        if index < free:
            continue
        if words[index] == 0:
            end = index
            break
        length = 4 if codes[index] == _SKIP else int(words[index]) & 0x3FF
        payload, free = content[2 * index + 2 : 2 * index + 2 + length], index + 1 + (length + 1) // 2
        is_mark[index + 1 : free], steps[index + 1 : free] = False, 0
        if codes[index] == _AUX:
            texts[index] = re.sub(r"[^ -~].*", "", payload.decode("latin-1"), flags=re.DOTALL)
        else:
            steps[index] = int.from_bytes(payload[2:] + payload[:2], "little", signed=True)
    is_mark, ordinal = is_mark[:end], np.cumsum(is_mark) - 1
    samples, codes = np.cumsum(steps[:end])[is_mark], codes[:end][is_mark]
    if not len(codes) or (codes > 49).mean() > 0.01 or (end is not None and words[end:].any()):
        raise InputError(
            "is not a WFDB annotation file, or is damaged. Download it again, or name its --format", options=("format",)
        )
    by_annotation = {int(ordinal[word]): text for word, text in texts.items() if ordinal[word] >= 0}
    return Annotations(samples, codes, by_annotation, bool(end))


def annotated_beats(annotations: Annotations, rate: float) -> Beats:
    """A row for each interval, flagged unless both of its beats are normal."""
    samples, normal = annotations.beats
    if len(samples) < 2:
        raise InputError("has no beat annotations. Give the record's file of beats, such as .atr or .qrs")
    first = float(samples[1] / rate)  # the opening rhythm is marked before the first interval ends
    cut_short = caution("cut-short", "the annotation file has no end mark, so it may be cut short")
    return Beats(
        format="wfdb",
        channels={"IBI": Channel(np.diff(samples) * 1000 / rate, "ms")},
        time=samples[1:] / rate,
        clock=SourceClock("elapsed", counts_samples=True),
        time_base=f"beat annotations at {rate:g} Hz",
        labels=Labels(~(normal[1:] & normal[:-1]), reviewed=annotations.reviewed),
        row_name="beat",
        events=tuple(Event(max(event.time, first), event.label) for event in annotations.events(rate)),
        messages=() if annotations.complete else (cut_short,),
    )
