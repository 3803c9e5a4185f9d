"""A source's frames to a film or a folder, in this process or through a pool."""

import dataclasses
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from dynplot.core.runtime.output import atomic_file, atomic_folder, scratch_folder
from dynplot.core.runtime.parallel import Pool, cores, open_pool
from dynplot.core.runtime.progress import Advance
from dynplot.drawing.canvas import Canvas
from dynplot.media.export import segments
from dynplot.media.export.formats import FOLDER
from dynplot.media.export.frame_source import FrameSource
from dynplot.media.export.video import Video

Item = TypeVar("Item")
_CORES_PER_ENCODER = 4
_LEAST_PIXELS_PER_WORKER = 2000 * 1920 * 1080  # less does not repay a worker's start


def default_workers(source: FrameSource, format: str) -> int:
    """One painter keeps about four cores of encoder busy; GIF and PNG are compressed by the painter's own core."""
    cost = {"gif": 4, FOLDER: 15}.get(format, 1)
    affordable = len(source) * source.size[0] * source.size[1] * cost // _LEAST_PIXELS_PER_WORKER
    return 1 if affordable < 2 else max(1, min(affordable, cores() // (1 if format == FOLDER else _CORES_PER_ENCODER)))


def counted(items: Iterable[Item], advance: Advance) -> Iterator[Item]:
    for item in items:
        yield item
        advance(1)


def _canvases(source: FrameSource) -> Iterator[Canvas]:
    """The backdrop is drawn when the first is asked for, so while the encoder starts."""
    yield from map(source.painter(), range(len(source)))


def write_frames(
    source: FrameSource,
    path: Path,
    format: str,
    quality: str,
    workers: int,
    executor: Any,
    advance: Advance,
    coarser: int = 0,
    plays: int = 0,
    cuts: Iterable[int] = (),
) -> None:
    """`plays` is for a GIF, which with 0 plays for ever. `cuts` are the frames at which a video is to be split."""
    workers = min(workers, len(source))
    with open_pool(workers, executor) as opened:
        pool = opened if workers > 1 or executor is not None else None
        if format == FOLDER:
            _write_folder(source, path, pool, advance)
        elif format == "gif":
            _write_gif(source, path, pool, advance, plays)
        else:
            keys, clear = sorted({*source.fresh_starts(), *cuts}), source.is_clear
            video = Video(format, source.size, source.fps, quality, coarser=coarser, key_frames=keys, is_clear=clear)
            _write_video(source, path, video, pool, advance)


def _write_video(source: FrameSource, path: Path, video: Video, pool: Pool | None, advance: Advance) -> None:
    with atomic_file(path) as partial:
        if pool is None:
            video.write(counted(_canvases(source), advance), partial)
            return
        share = dataclasses.replace(video, threads=max(1, cores() // pool.size) if pool.local else 1)
        with scratch_folder(path) as folder:
            results = segments.farm_out(source, pool, segments.video_segment, share, folder if pool.local else None)
            video.join(_stored(results, folder, advance), partial)


def _stored(results: Iterable[tuple[int, int, bytes]], folder: Path, advance: Advance) -> list[Path]:
    paths = []
    advance(0)
    for start, stop, content in results:
        paths.append(folder / f"{start:012}.part")
        paths[-1].write_bytes(content)
        advance(stop - start)
    return sorted(paths)


def _write_gif(source: FrameSource, path: Path, pool: Pool | None, advance: Advance, plays: int) -> None:
    from dynplot.media.export import gif
    from dynplot.media.export.palette import Indexer

    paint, frames = source.painter(), len(source)
    indexer = Indexer(colors := gif.sample_palette(paint, frames), source.size)
    with atomic_file(path) as partial, partial.open("wb") as stream:
        gif.write_header(stream, source.size, indexer.table, plays)
        if pool is None:
            stream.writelines(counted(gif.stretch(paint, indexer, frames, source.fps, 0, frames), advance))
        else:
            with scratch_folder(path) as folder:
                for part in _stored(segments.farm_out(source, pool, segments.gif_segment, colors), folder, advance):
                    with part.open("rb") as stored:
                        shutil.copyfileobj(stored, stream)
        stream.write(b";")


def _write_folder(source: FrameSource, path: Path, pool: Pool | None, advance: Advance) -> None:
    digits = max(5, len(str(len(source))))
    batches: Iterable[tuple[int, int, list[bytes]]]
    if pool is None:
        paint = source.painter()
        batches = ((index, index + 1, [segments.png_bytes(paint(index))]) for index in range(len(source)))
    else:
        batches = segments.farm_out(source, pool, segments.png_segment, longest=50)
    with atomic_folder(path, stale="frame-[0-9][0-9][0-9][0-9][0-9]*.png") as partial:
        for start, stop, images in batches:
            for index, image in enumerate(images, start):
                (partial / f"frame-{index:0{digits}}.png").write_bytes(image)
            advance(stop - start)
