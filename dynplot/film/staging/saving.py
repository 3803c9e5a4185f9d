"""A reel to a film, a player, slides, captions, a still or a notebook's preview."""

import base64
import math
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from dynplot.core.errors import InputError, note, warn
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.declaring import declared
from dynplot.core.options.picture import Printing, Running, Writing
from dynplot.core.options.values import PaperSize
from dynplot.core.runtime.output import atomic_file, check_writable, scratch_folder, write_bytes
from dynplot.core.runtime.progress import progress_bar
from dynplot.drawing.theme import as_theme
from dynplot.film.staging.reel import Pixels, Reel, Thinned
from dynplot.film.staging.voicing import cues_within, voiced
from dynplot.media.export.formats import AROUND_AN_MP4, FOLDER, STILLS, SUBTITLES, VIDEOS, WITH_ALPHA
from dynplot.media.export.sound import Soundtrack
from dynplot.media.export.squeezing import write_within
from dynplot.media.export.subtitles import as_srt, as_vtt
from dynplot.media.export.tracks import Tracks, add_tracks

_SILENT = {"gif": "a GIF", FOLDER: "a folder of frames"}
_PREVIEW_FRAMES = 600
_PREVIEW_WIDTH = 854
_LABEL_POINTS = 9.5  # a scene's usual type


def on_paper(chosen: Chosen, format: str) -> Chosen:
    """Turns a true size and a clear background into the size and theme that scenes take."""
    if format not in STILLS:
        usable = ("transparent",) if format in WITH_ALPHA else ()
        chosen = chosen.without_saved(each for each in declared(Printing) if each.name not in usable)
    asked, printing, look = chosen.among(declared(Printing)), chosen.printing, chosen.look
    if format not in STILLS and (of_paper := [name for name in asked if name != "transparent"]):
        flag = of_paper[0].replace("_", "-")
        raise InputError(f"--{flag} is for a still (.pdf, .svg, .png, .tif). A film takes --size", options=("size",))
    if printing.transparent:
        chosen = chosen.changed(theme=as_theme(look.theme).replace(background="none"))
    if not asked.keys() - {"transparent"}:
        return chosen
    shrink = printing.font_size / _LABEL_POINTS
    natural = printing.width * look.size[1] / look.size[0] if look.size else max(printing.width * 9 / 16, 400 * shrink)
    size = PaperSize(paper_pixels(printing.width, printing.height or natural, printing.dpi))
    size.dpi, size.scale = printing.dpi, printing.dpi / 72 * shrink
    return chosen.changed(size=size)


def paper_pixels(width: float, height: float, dpi: int) -> tuple[int, int]:
    pixels = round(width * dpi / 72), round(height * dpi / 72)
    if pixels[0] * pixels[1] > 200_000_000:
        raise InputError(
            "at that size and --dpi the picture would have over 200 million pixels: lower --dpi", options=("dpi",)
        )
    return pixels


def for_format(reel: Reel, format: str, size: Pixels | None = None, fps: float | None = None) -> Reel:
    """The reel at a size and length that suit the format."""
    reel = reel.adapted(size, fps, gif=format == "gif")
    width, height = reel.size
    if format in (*VIDEOS, *AROUND_AN_MP4) and (width % 2 or height % 2):
        even = (width + width % 2, height + height % 2)
        note(f"video needs an even size, so {width}x{height} is made {even[0]}x{even[1]}")
        return reel.adapted(even, None)
    return reel


def check_background(reel: Reel, format: str) -> None:
    if reel.is_clear and format not in WITH_ALPHA:
        raise InputError(
            "only .mov, .webm, a folder of frames and stills can be transparent. Write one of those",
            options=("transparent",),
        )


def write(reel: Reel, path: Path, format: str, writing: Writing, running: Running) -> Reel:
    """Returns what was written, which may have grown longer for a voice."""
    check_writable(path, [*reel.sources(), *filter(None, [writing.voice])], folder=format == FOLDER)
    check_background(reel, format)
    if writing.max_size is not None and _is_uncompressed(reel, format):
        warn("--max-size is for a film or a player that can be made coarser, and is ignored")
    if writing.loop is not None and format != "gif":
        note("--loop says how often a GIF plays, and has no meaning here")
    if format in STILLS:
        index = reel.middle() if writing.at is None else reel.index_at(writing.at)
        with atomic_file(path) as unfinished:
            reel.save_still(index, unfinished, format)
        return reel
    if writing.at is not None:
        raise InputError(
            "--at picks the frame of a still (.png, .svg, .pdf, .tif); to cut a film, use --start and --end",
            options=("start", "end"),
        )

    with voiced(reel, None if format in _SILENT else writing.voice) as (reel, voices):
        if format in SUBTITLES:
            _write_captions(reel, path, format)
        else:
            _write_frames(reel, voices, path, format, writing, running)
    return reel


def _write_captions(reel: Reel, path: Path, format: str) -> None:
    if not (cues := cues_within(reel)):
        raise InputError("this film shows no captions. A story has some; or give stops that say things, or --captions")
    write_bytes(path, (as_srt if format == "srt" else as_vtt)(cues).encode("utf-8", "replace"))


def _write_frames(reel: Reel, voices: Soundtrack, path: Path, format: str, writing: Writing, running: Running) -> None:
    reel.prepare()
    if format == "gif" and reel.fps > 50:
        note("a GIF shows at most 50 frames a second, so some are dropped; the length stays the same")
    tracks = tracks_of(reel, voices)
    if (tracks.sound or writing.voice) and format in _SILENT:
        note(f"{_SILENT[format]} has no sound; an MP4 has")
    write_film = partial(_write_film, reel, format, running, tracks, writing.loop or 0)
    if writing.max_size is None or _is_uncompressed(reel, format):
        write_film(path, writing.quality, 0)
    else:
        write_within(writing.max_size, path, format, writing.quality, write_film)


def _is_uncompressed(reel: Reel, format: str) -> bool:
    return format in (*STILLS, *SUBTITLES, FOLDER) or (format == "mov" and reel.is_clear)


def tracks_of(reel: Reel, voices: Soundtrack) -> Tracks:
    chapters = [each._replace(title=each.title or f"Part {number}") for number, each in enumerate(reel.chapters(), 1)]
    return Tracks(reel.soundtrack().then(voices, 0), cues_within(reel), chapters if chapters[1:] else ())


def write_with_tracks(reel: Reel, tracks: Tracks, path: Path, format: str, paint: Callable[[Path], None]) -> None:
    """`paint` writes the picture alone."""
    if not any(tracks) or format not in VIDEOS:
        paint(path)
        return
    with scratch_folder(path) as folder, atomic_file(path) as unfinished:
        paint(picture := folder / f"film.{format}")
        add_tracks(picture, tracks, len(reel), reel.fps, format, unfinished)


def _write_film(
    reel: Reel, format: str, running: Running, tracks: Tracks, plays: int, path: Path, quality: str, coarser: int
) -> None:
    from dynplot.media.export.writing import default_workers, write_frames

    kind = "mp4" if format in AROUND_AN_MP4 else format
    cuts = [chapter.frames.start for chapter in tracks.chapters[1:] if format == "pptx"]

    def paint(target: Path) -> None:
        workers = running.workers or default_workers(reel, kind)
        with progress_bar(len(reel), "frames", running.shows_progress) as advance:
            write_frames(reel, target, kind, quality, workers, running.place, advance, coarser, plays, cuts)

    if format not in AROUND_AN_MP4:
        write_with_tracks(reel, tracks, path, format, paint)
        return
    with scratch_folder(path) as folder:
        write_with_tracks(reel, Tracks(tracks.sound), film := folder / "film.mp4", kind, paint)
        if format == "html":
            _write_player(reel, tracks, path, film, quality)
        else:
            from dynplot.media.export.slides import write_slides

            write_slides(path, film, reel, tracks.chapters or reel.chapters())


def _write_player(reel: Reel, tracks: Tracks, path: Path, film: Path, quality: str) -> None:
    from dynplot.media.export.player import write_player

    page = reel.page()
    page["settings"] |= {"size": "{}x{}".format(*reel.size), "fps": f"{reel.fps:g}", "quality": quality}
    write_player(path, film, frames=len(reel), fps=reel.fps, size=reel.size, tracks=tracks, **page)


def preview_html(reel: Reel) -> str:
    """A light preview of the whole, which says what it leaves out."""
    from dynplot.media.export.video import Video

    check_background(reel, "mp4")
    small = reel.shrunk(min(1.0, _PREVIEW_WIDTH / max(reel.size)))
    thin = Thinned(small, every := math.ceil(len(small) / _PREVIEW_FRAMES))
    rate = max(10.0, thin.fps) if every > 1 else thin.fps
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "preview.mp4"
        Video("mp4", thin.size, rate, "draft").write(map(thin.painter(), range(len(thin))), path)
        content = base64.b64encode(path.read_bytes()).decode()
    thinned = f"{len(thin)} of its {len(small)} frames, from first to last" if every > 1 else f"all {len(small)} frames"
    speed = f", at {rate * every / small.fps:.2g} times the speed" if rate * every > 1.05 * small.fps else ""
    return (
        '<video controls loop muted autoplay playsinline style="max-width:100%" '
        f'src="data:video/mp4;base64,{content}">'
        f"</video><p>Preview at {small.size[0]}x{small.size[1]} of {thinned}{speed}. "
        f"<code>save</code> writes the whole {reel.duration:.1f} s at {reel.size[0]}x{reel.size[1]}.</p>"
    )
