"""A panel in its place: set up, and asked for each frame's marks."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from dynplot.core.errors import blame, users_line
from dynplot.drawing.area import Area
from dynplot.drawing.marks import Mark, faded
from dynplot.film.panels.base import Panel, Stage, dissolves, view_of
from dynplot.film.staging.live import Live
from dynplot.film.timeline.window import Window, shots_of


@dataclass(eq=False)
class Slot:
    original: Panel
    """As the scene holds it, which is how a stop names it."""
    panel: Panel
    ax: Axes
    stage: Stage
    area: Area
    pixels: Bbox
    axes: list[Axes]
    """`ax`, and any that the panel added."""
    live: Live | None = None
    """If matplotlib draws it on every frame."""

    def __post_init__(self) -> None:
        self.view, shots = view_of(self.stage), shots_of(self.stage.windows)
        self._presence = shots.presence if shots and dissolves(self.panel) else None

    def overrides(self, method: str) -> bool:
        return getattr(type(self.panel), method) is not getattr(Panel, method)

    def _failure(self, error: Exception, when: str) -> Exception:
        built_in = type(self.panel).__module__.startswith("dynplot.")
        return error if built_in and not users_line(error) else blame(error, type(self.panel).__name__, when)

    @contextmanager
    def blamed(self, when: str) -> Iterator[None]:
        """An error in a user's panel names its line."""
        try:
            yield
        except Exception as error:
            failure = self._failure(error, when)
            raise failure from (None if failure is error else error)

    def each_mark(self, window: Window, draw: Callable[[Mark], object]) -> None:
        marks: Any = None
        try:
            if self.view.moves or self.view.companions:
                for mark in self.view.marks(window):
                    draw(mark)
            marks = self.panel.marks(window)
            own: Iterable[Mark] = [marks] if isinstance(marks, Mark) else marks or ()
            for mark in own if self._presence is None else faded(own, self._presence.item(window.index)):
                draw(mark)
        except Exception as error:
            failure = self._failure(_at_yield(error, marks), f"in frame {window.index}")
            raise failure from (None if failure is error else error)

    def update(self, window: Window) -> list[Artist] | None:
        """Brings matplotlib's side to this frame. Returns the artists that changed; None if any may have."""
        if self.view.moves:
            sight = self.view.at(window.index)
            self.ax.set(xlim=sight.x, ylim=sight.y)
        with self.blamed(f"in frame {window.index}"):
            changed = self.panel.update(window)
            if changed is None or self.view.moves:
                return None
            return [changed] if isinstance(changed, Artist) else list(changed)


def _at_yield(error: Exception, marks: Any) -> Exception:
    """A mark that cannot be drawn is the fault of the line that yielded it: throw the error in there."""
    if getattr(marks, "gi_frame", None) is not None:
        with suppress(Exception):
            marks.throw(error)
    return error
