"""Names in braces, in a stop's caption or note. They are only ever looked up, so a settings file runs no code."""

import math
import re
from collections.abc import Sequence

from dynplot.core.errors import InputError, one_of
from dynplot.core.options.extents import DASH
from dynplot.data.recordings.group import Group
from dynplot.drawing.formulas import Math
from dynplot.film.timeline.window import Windows, verdicts_of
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


def filled(text: str, plan: Sequence[Windows], frame: int) -> str:
    """The text with the values of that frame's window."""
    if isinstance(text, Math):
        return text
    return _BRACES.sub(lambda found: found[0][0] if found[1] is None else _value(found[1], plan, frame), text)


def _value(name: str, plan: Sequence[Windows], frame: int) -> str:
    whose, _, last = name.strip().rpartition(".")
    descriptor, (windows, channel) = check(last.strip()), _lane(whose, plan)
    value = windows[frame].value(channel, descriptor)
    unit = "%" if "%" in label_of(descriptor) else unit_of(descriptor, windows.recording.units[channel])
    level = verdicts_of(windows, channel).level.item(frame)
    words = f"{_digits(value)}\u00a0{unit}".strip() if math.isfinite(value) else DASH
    return f"{words} ({QUALITIES[level]})" if level else words


def _lane(whose: str, plan: Sequence[Windows]) -> tuple[Windows, str]:
    """`whose` is a channel, a recording's name, both with a dot between, or nothing."""
    lanes = {channel: (plan[0], channel) for channel in plan[0].recording.channels}
    for name, windows in zip(Group(tuple(each.recording for each in plan)).names, plan if plan[1:] else ()):
        lanes.setdefault(name, (windows, windows.recording.resolve()))
        lanes |= {f"{name}.{channel}": (windows, channel) for channel in windows.recording.channels}
    return lanes[one_of("channel", whose, lanes)] if whose else (plan[0], plan[0].recording.resolve())


def _digits(value: float) -> str:
    size = abs(value)
    decimals = 0 if size >= 1000 or value.is_integer() else 1 if size >= 2 else max(2, 1 - math.floor(math.log10(size)))
    return f"{value:z.{decimals}f}".replace("-", "−")
