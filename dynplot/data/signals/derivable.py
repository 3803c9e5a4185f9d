"""Which further channels a recording's waves could give."""

from collections.abc import Sequence
from typing import NamedTuple

from dynplot.data.signals.channels import squash
from dynplot.data.signals.waves import Wave, kind_by_label

MEANINGS = {
    "EDR": "breath intervals, estimated from the beats' shape and rhythm",
    "PAT": "the time from each R wave to the foot of its pulse",
    "PULSE_AMP": "each pulse's height",
}
NEEDS = {
    "EDR": "a raw ECG or pulse wave",
    "PAT": "a raw pulse or pressure wave, and beats that are found in an ECG",
    "PULSE_AMP": "a raw pulse or pressure wave",
}
_PULSES = ("PPG", "ABP")


class Sources(NamedTuple):
    beats: Wave | None
    """The wave that the rows are in."""
    kind: str
    pulse: Wave | None

    @classmethod
    def of(cls, waves: Sequence[Wave], trace: Wave | None, detected_in: str) -> "Sources":
        kind = detected_in or (kind_of(trace) if trace else "")
        if kind not in ("ECG", *_PULSES):
            return cls(None, "", None)
        pulses = [wave for wanted in _PULSES for wave in waves if kind_of(wave) == wanted]
        return cls(trace, kind, trace if kind in _PULSES else next(iter(pulses), None))

    @property
    def offered(self) -> list[str]:
        possible = {"EDR": self.beats, "PAT": self.kind == "ECG" and self.pulse, "PULSE_AMP": self.pulse}
        return [name for name, source in possible.items() if source]


def is_derived(name: str) -> bool:
    return squash(name) in map(squash, MEANINGS)


def kind_of(wave: Wave) -> str:
    return wave.kind or kind_by_label(wave.name)
