"""What the writers need of whatever they write."""

from collections.abc import Callable, Sequence
from typing import Protocol

from dynplot.drawing.canvas import Canvas

Paint = Callable[[int], Canvas]


class FrameSource(Protocol):
    """Frames that can be painted in any order. It can be pickled, for other processes to paint."""

    @property
    def size(self) -> tuple[int, int]: ...

    @property
    def fps(self) -> float: ...

    @property
    def is_clear(self) -> bool: ...

    def __len__(self) -> int: ...

    def fresh_starts(self) -> Sequence[int]:
        """The frames at which a new picture has wholly arrived. Key frames there wipe the old one's traces."""

    def painter(self) -> Paint:
        """A function from a frame's index to a canvas, which is good until the next call."""
