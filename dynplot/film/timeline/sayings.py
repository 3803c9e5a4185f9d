"""Names in braces, in a stop's caption or note. They are only ever looked up, so a settings file runs no code."""

import math
import re

from dynplot.core.errors import InputError, one_of
from dynplot.core.options.extents import DASH
from dynplot.data.recordings.group import Group
from dynplot.drawing.formulas import Math
from dynplot.film.timeline.window import Windows, one_for_each_file, siblings_of, verdicts_of
from dynplot.measures.catalogue import Descriptor
from dynplot.measures.descriptors import check, label_of, unit_of
from dynplot.measures.quality.catalogue import QUALITIES

_BRACES = re.compile(r"\{\{|\}\}|\{([^{}]*)\}|[{}]")


def check_names(text: str) -> None:
    for found in () if isinstance(text, Math) else _BRACES.finditer(text):
        if found[0] in "{}":
            raise InputError(f"{text[:60]!r} has a lone brace. For a value write {{sd1}}; for a brace, write it twice")
        if found[1] is not None:
            descriptor = found[1].rpartition(".")[2].strip()
            if not descriptor.isidentifier():
                raise InputError(f"braces take only a name, such as {{sd1}} or {{SBP.sd2}}, not {found[0][:60]}")
            check(descriptor)


def filled(text: str, windows: Windows, frame: int, channel: str | None = None) -> str:
    """The text with the values of that frame's window. A bare name is of `channel` in these windows."""

    def replaced(found: re.Match[str]) -> str:
        if found[1] is None:
            return found[0][0]
        whose, _, descriptor = found[1].strip().rpartition(".")
        own, name = _lane(whose, windows) if whose else (windows, windows.recording.resolve(channel))
        return _value(own, name, check(descriptor.strip()), frame)

    return text if isinstance(text, Math) else _BRACES.sub(replaced, text)


def _value(windows: Windows, channel: str, descriptor: Descriptor, frame: int) -> str:
    value = windows[frame].value(channel, descriptor)
    unit = "%" if "%" in label_of(descriptor) else unit_of(descriptor, windows.recording.units[channel])
    level = verdicts_of(windows, channel).level.item(frame)
    words = f"{_digits(value)}\u00a0{unit}".strip() if math.isfinite(value) else DASH
    return f"{words} ({QUALITIES[level]})" if level else words


def _lane(whose: str, windows: Windows) -> tuple[Windows, str]:
    """`whose` is a channel, a recording's name, or both with a dot between."""
    lanes = {channel: (windows, channel) for channel in windows.recording.channels}
    members = one_for_each_file(siblings_of(windows))
    for name, own in zip(Group(tuple(each.recording for each in members)).names, members if members[1:] else ()):
        lanes.setdefault(name, (own, own.recording.resolve()))
        lanes |= {f"{name}.{channel}": (own, channel) for channel in own.recording.channels}
    return lanes[one_of("channel", whose, lanes)]


def _digits(value: float) -> str:
    size = abs(value)
    decimals = 0 if size >= 1000 or value.is_integer() else 1 if size >= 2 else max(2, 1 - math.floor(math.log10(size)))
    return f"{value:z.{decimals}f}".replace("-", "−")
