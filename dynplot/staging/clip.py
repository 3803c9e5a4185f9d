"""What scenes and films have in common: frames, files and a notebook preview."""

import base64
import math
import operator
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import numpy as np

from dynplot.drawing.sizes import Size, parse_size
from dynplot.errors import InputError, note, one_of
from dynplot.export.formats import FOLDER, QUALITIES, STILLS, VIDEOS, format_of
from dynplot.export.source import Paint
from dynplot.extents import ExtentLike, parse_seconds, whole_number
from dynplot.output import check_writable, scratch_folder, whole_file
from dynplot.panels.words import Cue
from dynplot.progress import progress_bar
from dynplot.recording import Recording

_PREVIEW_FRAMES = 600
_PREVIEW_WIDTH = 854


class Clip:
    """Frames that are a pure function of their index. ``len(clip)`` counts them."""

    @property
    def size(self) -> tuple[int, int]:
        """Width and height in pixels."""
        raise NotImplementedError

    @property
    def fps(self) -> float:
        """Frames per second."""
        raise NotImplementedError

    def __len__(self) -> int:
        raise NotImplementedError

    def _painter(self) -> Paint:
        raise NotImplementedError

    def _adapted(self, size: Size | None, fps: float | None, *, gif: bool = False) -> Self:
        raise NotImplementedError

    def _prepare(self) -> None:
        """Set the panels up, so that their mistakes show before any file is opened."""

    def _release(self) -> None:
        """Free the figures and canvases, which are made again if needed."""

    def _shown_recordings(self) -> list[Recording]:
        raise NotImplementedError

    def _save_still(self, index: int, path: Path, format: str) -> None:
        raise NotImplementedError

    def _sources(self) -> list[Path]:
        raise NotImplementedError

    def _cues(self) -> list[Cue]:
        raise NotImplementedError

    def _page(self) -> dict[str, Any]:
        """What the player shows beside the film."""
        raise NotImplementedError

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return len(self) / self.fps

    def frame(self, index: int) -> np.ndarray:
        """One frame, as a height × width × 3 array of RGB bytes. Negative indices count from the end."""
        if not -len(self) <= operator.index(index) < len(self):
            raise _NoSuchFrame(f"there is no frame {index}: they run from 0 to {len(self) - 1}")
        return self._painter()(int(index) % len(self)).rgb()

    def frames(self) -> Iterator[np.ndarray]:
        """Every frame in turn, each painted when it is asked for."""
        return map(self.frame, range(len(self)))

    def _index_at(self, at: ExtentLike) -> int:
        seconds = parse_seconds(at, "--at", zero=True)
        if seconds > self.duration:
            raise InputError(f"--at {at} is a time of this film, which lasts {self.duration:g} s")
        return min(len(self) - 1, round(seconds * self.fps))

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        size: Size | None = None,
        fps: float | None = None,
        quality: str = "standard",
        at: ExtentLike | None = None,
        workers: int | None = None,
        executor: Any = None,
        progress: bool | None = None,
    ) -> Path:
        """Write a film, a player or a still. The file appears whole or not at all.

        Parameters
        ----------
        path : path
            ``.mp4``, ``.webm``, ``.gif`` or ``.html``; ``.png``, ``.svg`` or ``.pdf`` for one frame; or a
            folder, ending in ``/``, for a PNG of every frame.
        size, fps : optional
            In place of the scene's own.
        quality : {"draft", "standard", "high"}, default "standard"
        at : int or str, optional
            A still's frame: the one centred on this row or time of the recording or, where the window does
            not move, this time of the film. Default: the middle one.
        workers : int, optional
            Processes that encode segments side by side. Default: as many as pay on this machine.
        executor : executor, Dask client or scheduler address, optional
            Where to run the segments instead.
        progress : bool, optional
            Show a progress bar. Default: only in a notebook.

        Returns
        -------
        Path
        """
        format = format_of(path)
        return self._fitted(format, size, fps)._write(Path(path), format, quality, at, workers, executor, progress)

    def _fitted(self, format: str, size: Size | None = None, fps: float | None = None) -> Self:
        clip = self._adapted(size, fps, gif=format == "gif")
        width, height = clip.size
        if format in (*VIDEOS, "html") and (width % 2 or height % 2):
            even = (width + width % 2, height + height % 2)
            note(f"video needs an even size, so {width}x{height} is made {even[0]}x{even[1]}")
            return clip._adapted(even, None)
        return clip

    def _write(
        self,
        path: Path,
        format: str,
        quality: str,
        at: ExtentLike | None,
        workers: int | None,
        executor: Any,
        progress: bool | None,
    ) -> Path:
        quality = one_of("quality", quality, QUALITIES)
        workers = None if workers is None else whole_number(workers, "--workers", 1, 1024)
        check_writable(path, self._sources(), folder=format == FOLDER)
        if format in STILLS:
            index = len(self) // 2 if at is None else self._index_at(at)
            with whole_file(path) as partial:
                self._save_still(index, partial, format)
            return path
        if at is not None:
            raise InputError("--at picks the frame of a still (.png, .svg, .pdf); to cut a film, use --start and --end")
        from dynplot.export.writing import default_workers, write_frames

        self._prepare()
        if format == "gif" and self.fps > 50:
            note("a GIF shows at most 50 frames a second, so some are dropped; the length stays the same")
        settings = (quality, workers or default_workers(self, format), executor)
        with progress_bar(len(self), "frames", progress) as advance:
            if format != "html":
                write_frames(self, path, format, *settings, advance)
                return path
            from dynplot.export.player import write_player

            with scratch_folder(path) as folder:
                write_frames(self, folder / "film.mp4", "mp4", *settings, advance)
                page = self._page()
                page["settings"] |= {"size": "{}x{}".format(*self.size), "fps": f"{self.fps:g}", "quality": quality}
                write_player(
                    path,
                    folder / "film.mp4",
                    frames=len(self),
                    fps=self.fps,
                    size=self.size,
                    cues=self._cues(),
                    **page,
                )
        return path

    def _repr_html_(self) -> str:
        """A light preview of the whole, which says what it leaves out."""
        from dynplot.export.video import Video

        shrink = min(1.0, _PREVIEW_WIDTH / max(self.size))
        small = self._adapted(parse_size([max(90, 2 * round(side * shrink / 2)) for side in self.size]), None)
        thin = Thinned(small, every := math.ceil(len(small) / _PREVIEW_FRAMES))
        rate = max(10.0, thin.fps) if every > 1 else thin.fps
        with tempfile.TemporaryDirectory() as folder:
            Video("mp4", thin.size, rate, "draft").write(
                map(thin._painter(), range(len(thin))), path := Path(folder) / "preview.mp4"
            )
            content = base64.b64encode(path.read_bytes()).decode()
        thinned = (
            f"{len(thin)} of its {len(small)} frames, from first to last" if every > 1 else f"all {len(small)} frames"
        )
        speed = f", at {rate * every / small.fps:.2g} times the speed" if rate * every > 1.05 * small.fps else ""
        return (
            '<video controls loop muted autoplay playsinline style="max-width:100%" '
            f'src="data:video/mp4;base64,{content}">'
            f"</video><p>Preview at {small.size[0]}x{small.size[1]} of {thinned}{speed}. "
            f"<code>save</code> writes the whole {self.duration:.1f} s at {self.size[0]}x{self.size[1]}.</p>"
        )


class Thinned:
    """Every so-manyth frame of a clip, and its last."""

    def __init__(self, clip: Clip, every: int) -> None:
        self.clip, self.size, self.fps = clip, clip.size, clip.fps / every
        self._indices = [*range(0, len(clip) - 1, every), len(clip) - 1]

    def __len__(self) -> int:
        return len(self._indices)

    def _painter(self) -> Paint:
        paint = self.clip._painter()
        return lambda index: paint(self._indices[index])


class _NoSuchFrame(InputError, IndexError):
    pass
