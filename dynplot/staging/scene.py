"""A scene: panels in a grid, on a timeline."""

import copy
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from dynplot.analysis.poincare import DESCRIPTORS
from dynplot.descriptors import label_of
from dynplot.drawing.sizes import Size, parse_size, size_in_points
from dynplot.drawing.theme import Theme, as_theme
from dynplot.errors import InputError, refuse_unknown, warn
from dynplot.export.formats import parse_fps
from dynplot.export.source import Paint
from dynplot.extents import ExtentLike, whole_number
from dynplot.panels.base import Panel
from dynplot.panels.words import Caption, Captions, Cue, Header
from dynplot.reading import as_recording
from dynplot.recording import Recording
from dynplot.staging.clip import Clip
from dynplot.staging.grid import Box, Grid
from dynplot.staging.set import Set
from dynplot.timeline.timelines import LONGEST_VIDEO, Fixed, Sliding, Timeline, nearest_frame
from dynplot.timeline.window import Windows

VIDEO_SIZE, GIF_SIZE = (1920, 1080), (960, 540)
LONGEST_GIF = 15.0
MARGIN, HEADER_HEIGHT = 6.0, 48.0
_CAPTION_HEIGHT = 50.0


class Scene(Clip):
    """Panels in a grid, on a timeline. ``len(scene)`` counts its frames; in a notebook, it plays.

    Parameters
    ----------
    recording : Recording or None
        What the panels show, unless bound to another with `Panel.on`. None, for a scene with no data.
    panels : list of rows, or Grid
        See `Grid`.
    timeline : Timeline, optional
        Default: ``Sliding()``, or ``Fixed()`` with no recording.
    widths, heights : sequence of float, optional
        Ratios of the columns and the rows.
    title : str, default ""
    subtitle : str, optional
        Default: the recording's name, the window and the share rejected. Simulated data always say so.
    clock : bool, optional
        Show where the window is. Default: if it moves, or its lag does.
    captions : sequence, optional
        Shown below the panels; see `Caption`.
    theme : Theme or {"light", "dark"}, default "light"
    size : str or pair of int, optional
        Such as ``"720p"`` or ``(1280, 720)``. Default: 1080p, and 540p for a GIF.
    fps : float, optional
        Default: 30.
    ddof : {0, 1}, default 0
        Variances divide by n - ddof.
    """

    def __init__(
        self,
        recording: Recording | None,
        panels: Sequence[Any] | Grid | Panel,
        *,
        timeline: Timeline | None = None,
        widths: Sequence[float] | None = None,
        heights: Sequence[float] | None = None,
        title: str = "",
        subtitle: str | None = None,
        clock: bool | None = None,
        captions: Captions | str = (),
        theme: Theme | str = "light",
        size: Size | None = None,
        fps: float | None = None,
        ddof: int = 0,
    ) -> None:
        self._given = recording if recording is None else as_recording(recording, {})
        self._recording = _no_data() if self._given is None else self._given
        self._recording._need_kept_rows()
        as_is = isinstance(panels, Grid) and widths is None and heights is None
        rows: Any = panels.rows if isinstance(panels, Grid) else panels
        self._grid: Grid = panels if as_is else Grid(rows, widths=widths, heights=heights)  # type: ignore[assignment]
        self._timeline = (Fixed() if recording is None else Sliding()) if timeline is None else timeline
        if not isinstance(self._timeline, Timeline):
            raise InputError(
                f"timeline takes Sliding(...), Growing(...), LagSweep(...) or Fixed(...), not {timeline!r}"
            )
        self._title, self._subtitle, self._clock = str(title or ""), subtitle, clock
        self._caption = Caption(captions) if captions else None
        self._theme, self._ddof = as_theme(theme), whole_number(ddof, "--ddof", 0, 1)
        self._size, self._fps = None if size is None else parse_size(size), None if fps is None else parse_fps(fps)
        self._longest, self._extra_sources = LONGEST_VIDEO, list[Path]()
        self._settings: dict[str, str] = {}
        self._planned: list[Windows] | None = None
        self._set: Set | None = None

    @property
    def recording(self) -> Recording | None:
        """The scene's own recording."""
        return self._given

    @property
    def grid(self) -> Grid:
        """The panels as they are laid out; it can be a cell of another scene."""
        return self._grid

    @property
    def panels(self) -> tuple[Panel, ...]:
        """Every panel, row by row."""
        return tuple(panel for panel, _ in self._grid._cells((0, 0, 1000, 1000)))

    @property
    def subtitle(self) -> str:
        """The line below the title."""
        return self._full_subtitle()

    @property
    def timeline(self) -> Timeline:
        """How the window moves."""
        return self._timeline

    @property
    def windows(self) -> Windows:
        """Every frame's window over the scene's own recording."""
        return self._plan()[0]

    @property
    def size(self) -> tuple[int, int]:
        """Width and height in pixels."""
        return self._size or VIDEO_SIZE

    @property
    def fps(self) -> float:
        """Frames per second."""
        return self._fps or 30.0

    def __len__(self) -> int:
        return len(self.windows)

    def __repr__(self) -> str:
        return f"<Scene {self._title!r}: {len(self.panels)} panels, {len(self)} frames, {self.size[0]}x{self.size[1]}>"

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_set": None, "_planned": None}

    def replace(self, **changes: Any) -> "Scene":
        """A copy with some of the constructor's arguments changed."""
        arguments = {
            "recording": self._given, "panels": self._grid, "timeline": self._timeline, "widths": None, "heights": None,
            "title": self._title, "subtitle": self._subtitle, "clock": self._clock, "theme": self._theme,
            "captions": self._caption.captions if self._caption else (), "size": self._size, "fps": self._fps,
            "ddof": self._ddof,
        }  # fmt: skip
        refuse_unknown(changes, arguments)
        scene = Scene(**arguments | changes)  # type: ignore[arg-type]
        scene._extra_sources, scene._settings = self._extra_sources, self._settings
        return scene

    def swap(self, old: Panel, new: Panel | Grid | None) -> "Scene":
        """A copy with one of its `panels` replaced by another panel, by a grid, or by nothing."""
        if not any(panel is old for panel in self.panels):
            raise InputError(f"{old!r:.60} is not in this scene: pick one from scene.panels")
        return self.replace(panels=self._grid._mapped(lambda panel: new if panel is old else panel))

    def _adapted(self, size: Size | None, fps: float | None, *, gif: bool = False) -> Self:
        pixels = parse_size(size) if size is not None else self._size or (GIF_SIZE if gif else VIDEO_SIZE)
        rate = self.fps if fps is None else parse_fps(fps)
        # Captions are timed against the scene as it is, so a GIF of it must keep that length.
        longest = LONGEST_GIF if gif and not self._cues() else self._longest
        if (pixels, rate, longest) == (self.size, self.fps, self._longest):
            return self
        scene = copy.copy(self)
        scene._size, scene._fps, scene._longest = pixels, rate, longest
        scene._planned = self._planned if (rate, longest) == (self.fps, self._longest) else None
        return scene

    def _recordings(self) -> list[Recording]:
        found = [self._recording, *(panel._bound for panel in self.panels if panel._bound is not None)]
        return list(
            {id(recording): recording for recording in found[self._given is None and len(found) > 1 :]}.values()
        )

    def _plan(self) -> list[Windows]:
        if self._planned is None:
            self._planned = self._timeline._windows(self._recordings(), self.fps, self._ddof, self._longest)
        return self._planned

    def _staged(self) -> Set:
        if self._set is None:
            by_recording = {id(windows.recording): windows for windows in self._plan()}
            cells = [(panel, box, by_recording.get(id(panel._bound), self.windows)) for panel, box in self._boxes()]
            words = "".join(cue.text for cue in self._cues())
            self._set = Set(cells, self.size, self._theme, words)
            if self._given is not None and not (self.windows.stop - self.windows.start > self.windows.lags + 2).any():
                warn("no window holds three points at this lag, so there is no SD1 or SD2: choose a longer --window")
        return self._set

    def _boxes(self) -> list[tuple[Panel, Box]]:
        width, height = size_in_points(*self.size)
        windows, subtitle = self.windows, self._full_subtitle()
        # With several recordings, no one time is the frame's; but they share the lag.
        usual = bool(np.ptp(windows.lags) or (np.ptp(windows.cursor) and len(self._plan()) == 1))
        clock = usual if self._clock is None else self._clock
        top = HEADER_HEIGHT if self._title or clock else 30.0 if subtitle else MARGIN
        bottom = MARGIN + _CAPTION_HEIGHT * (self._caption is not None)
        inner = width - 2 * MARGIN
        boxes = list(self._grid._cells((MARGIN, bottom, inner, height - top - bottom)))
        if top > MARGIN:
            boxes.append((Header(self._title, subtitle, clock), (MARGIN, height - top, inner, top)))
        if self._caption is not None:
            boxes.append((self._caption, (MARGIN, MARGIN, inner, _CAPTION_HEIGHT)))
        return boxes

    def _full_subtitle(self) -> str:
        recording, recordings = self._recording, self._recordings()
        parts = [] if self._subtitle is None else [self._subtitle]
        if self._subtitle is None and self._given is not None:
            share = f"{100 * recording.rejected.mean():.1f} % of {recording.row_name}s rejected"
            parts = [recording.name, self._timeline._describe(recording), share if recording.rejected_by else ""]
        said = (self._subtitle or "").lower()
        if recordings[0].simulated and not said.startswith("simulated"):
            parts.insert(0, "Simulated recording")
        elif any(each.simulated for each in recordings) and "simulated" not in said:
            parts.insert(0, "Partly simulated")
        return " · ".join(filter(None, parts))

    def _prepare(self) -> None:
        self._staged()

    def _release(self) -> None:
        self._set = None

    def _shown_recordings(self) -> list[Recording]:
        return [
            recording for recording in self._recordings() if self._given is not None or recording is not self._recording
        ]

    def _painter(self) -> Paint:
        return self._staged().painter()

    def _save_still(self, index: int, path: Path, format: str) -> None:
        self._staged().save_still(index, path, format)

    def _index_at(self, at: ExtentLike) -> int:
        windows = self.windows
        if isinstance(self._timeline, Sliding) or np.ptp(windows.cursor):
            return nearest_frame(windows.recording, windows.start, windows.stop, windows.cursor, at, "--at")
        return super()._index_at(at)

    def _sources(self) -> list[Path]:
        return [*self._extra_sources, *(path for recording in self._recordings() for path in recording._sources)]

    def _cues(self) -> list[Cue]:
        captions = [panel for panel in (*self.panels, self._caption) if isinstance(panel, Caption)]
        return sorted(cue for caption in captions for cue in caption._cues)

    def _page(self) -> dict[str, Any]:
        recording, windows, rules = self.windows.recording, self.windows, self._recording._filter
        page: dict[str, Any] = {
            "title": self._title,
            "subtitle": self._full_subtitle(),
            "settings": dict(self._settings),
        }
        if self._given is None:
            return page
        page["settings"] |= {
            "recording": recording.name,
            "channels": ", ".join(recording.shown),
            "filter": ", ".join(recording.rejected_by) or "none",
            "IBI range (ms)": f"{rules.low:g} to {rules.high:g}",
            "max change": f"{rules.max_change:g}",
            "ddof": str(self._ddof),
            "window": self._timeline._describe(recording),
            "timeline": repr(self._timeline),
        }
        times = (windows.start_time, windows.end_time) if recording.has_time else (np.full(len(self), np.nan),) * 2
        rows = (windows.start + recording.first_row + 1, windows.stop + recording.first_row)
        page["windows"] = dict(
            zip(("lag", "start_row", "end_row", "start_s", "end_s"), (np.rint(windows.lags), *rows, *times))
        )
        page["descriptors"] = [(key, label_of(key)) for key in DESCRIPTORS]
        page["channels"] = [
            {
                "name": name,
                "unit": recording.units[name],
                "values": {key: windows.values(name, key) for key in DESCRIPTORS},
            }
            for name in recording.shown
        ]
        return page


def _no_data() -> Recording:
    return Recording({"progress": [0.0, 1.0]})
