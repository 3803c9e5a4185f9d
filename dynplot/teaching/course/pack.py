"""The course: every lesson's film, figures and page, with slides, a worksheet and its key."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, Unpack

from dynplot.core.errors import InputError, muted, note, one_of, warn
from dynplot.core.options import keywords as typed
from dynplot.core.options.analysis import Simulating
from dynplot.core.options.chosen import Chosen, keywords
from dynplot.core.options.commands import READ, TEACH
from dynplot.core.options.declaring import overridable
from dynplot.core.options.picture import Look, is_python_file
from dynplot.core.options.values import PathLike, Size
from dynplot.core.runtime.output import atomic_folder, check_writable
from dynplot.core.runtime.own_code import call_function, load_function
from dynplot.core.runtime.progress import Advance, progress_bar
from dynplot.data.recordings.loading import as_recording
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.recordings.report import need_kept_rows
from dynplot.data.recordings.simulation import write_recording
from dynplot.drawing.theme import Theme, as_theme
from dynplot.film.staging.saving import tracks_of, write_with_tracks
from dynplot.film.staging.voicing import voiced
from dynplot.media.export.subtitles import as_vtt, stamp
from dynplot.media.export.video import LESSON
from dynplot.media.export.writing import write_frames
from dynplot.media.pages import write_page
from dynplot.media.speech import is_piper
from dynplot.teaching.course.unit import Unit, make_unit
from dynplot.teaching.lessons.catalogue import ALWAYS_SIMULATED, LESSONS
from dynplot.teaching.lessons.lesson import Lesson


def teach(
    folder: PathLike,
    lessons: Iterable[Lesson | str | int | PathLike] | None = None,
    *,
    data: Any = None,
    seed: int = overridable(0),
    theme: Theme | str = overridable("light"),
    size: Size | None = None,
    fps: float | None = None,
    quality: str = overridable("standard"),
    progress: bool | None = None,
    **options: Unpack[typed.Teach],
) -> Path:
    """Build a course that works offline from a folder.

    Parameters
    ----------
    folder : path
    lessons : sequence, optional
        Built-in lessons by number or name; `Lesson` objects; or ``.py`` files that define
        ``lesson(data, seed, theme)`` and return one. Default: all the built-in ones.
    data : Recording, path or data, optional
        Used by the lessons that can; the rest say that they are simulated.
    seed : int, default 0
        Another seed gives other simulated data, captions and answers.
    theme, size, fps, quality, progress
        As for `render`.
    **options
        Those of `read`, for `data`; and ``voice``, a Piper voice that speaks the captions, or a recording to lay over
        a single lesson.

    Returns
    -------
    Path
        The index page.
    """
    chosen = Chosen(keywords(locals(), "folder", "lessons", "data"), TEACH)
    if data is None and (reading := chosen.among(READ).keys() - chosen.saved - {"settings"}):
        raise InputError(f"--{next(iter(reading)).replace('_', '-')} is for reading --data, and none is given")
    folder, quality, look = Path(folder), chosen.writing.quality, chosen.look
    check_writable(folder, folder=True)
    recording = None if data is None else as_recording(data, chosen)
    if recording is not None:
        need_kept_rows(contents_of(recording))
    lessons = LESSONS if lessons is None else lessons
    wanted = [lessons] if isinstance(lessons, Lesson | str | int | Path) else list(lessons)
    if not wanted:
        raise InputError("there are no lessons to teach: name some, or leave them out for all")
    if (voice := chosen.writing.voice) and not is_piper(voice) and len(wanted) > 1:
        raise InputError("a recording for --voice fits one lesson: name that lesson, or give a Piper voice (.onnx)")
    inputs = {"data": recording, "seed": chosen.of(Simulating).seed, "theme": as_theme(look.theme)}
    units = [_unit(item, number, inputs, look) for number, item in enumerate(wanted, 1)]
    sources = [Path(item) for item in wanted if is_python_file(item)]
    sources += contents_of(recording).origin.files if recording else ()
    with atomic_folder(folder, inputs=sources) as partial, ExitStack() as voices:
        for place, unit in enumerate(units):
            reel, spoken = voices.enter_context(voiced(unit.reel, voice))
            units[place] = replace(unit, reel=reel, voices=spoken)
        _write_handouts(partial, units, chosen.of(Simulating).seed)
        with progress_bar(sum(len(unit.reel) + len(unit.gif) for unit in units), "frames", progress) as advance:
            for unit in units:
                _write_lesson(partial, unit, units, quality, advance)
        from dynplot.teaching.course.deck import write_deck

        write_deck(partial, units)
    return folder / "index.html"


def _unit(item: Any, number: int, inputs: dict[str, Any], look: Look) -> Unit:
    """Says whether the user's data are in it and, if not, why."""
    with muted() as said:
        name, lesson = _made(item, inputs)
    unit = make_unit(name, lesson, number, look)
    for kind, message in dict.fromkeys(said):
        (warn if kind == "warning" else note)(f"lesson {number}: {message}")
    if inputs["data"] is not None:
        by_design = name in ALWAYS_SIMULATED and isinstance(item, str | int)
        note(f"lesson {number}: {unit.provenance}" + " It needs data whose answer is known." * by_design)
    return unit


def _made(item: Any, inputs: dict[str, Any]) -> tuple[str, Lesson]:
    """A lesson and its short name."""
    if isinstance(item, Lesson):
        return item.title, item
    if not is_python_file(item):
        numbered = {str(number): name for number, name in enumerate(LESSONS, 1)}
        name = numbered.get(str(item).lstrip("0")) or one_of("lesson", item, LESSONS)
        return name, import_module(f"dynplot.teaching.lessons.{name}").lesson(**inputs)
    function = load_function(Path(item), "lesson", "lesson(data, seed, theme) that returns a dynplot.Lesson")
    lesson = call_function(function, "lesson", inputs)
    if not isinstance(lesson, Lesson):
        raise InputError(f"{item}: the function lesson must return a dynplot.Lesson, not {type(lesson).__name__}")
    return Path(item).stem, lesson


def _write_handouts(folder: Path, units: Sequence[Unit], seed: int) -> None:
    files: dict[str, Recording] = {}
    for name, recording in (item for unit in units for item in unit.lesson.data.items()):
        if files.setdefault(name, recording) is not recording:
            raise InputError(f"two lessons have a data file named {name}: rename one, or name each lesson once")
        (folder / "data").mkdir(exist_ok=True)
        write_recording(recording, folder / "data" / f"{name}.csv")
    write_page(folder / "index.html", "course.html", units=units, files=files)
    for name, with_answers in (("worksheet", False), ("answer-key", True)):
        write_page(folder / f"{name}.html", "worksheet.html", units=units, with_answers=with_answers, seed=seed)


def _write_lesson(course: Path, unit: Unit, units: Sequence[Unit], quality: str, advance: Advance) -> None:
    (folder := course / unit.slug).mkdir()

    def paint(path: Path) -> None:
        write_frames(unit.reel, path, "mp4", LESSON if quality == "standard" else quality, 1, None, advance)

    write_with_tracks(unit.reel, tracks_of(unit.reel, unit.voices), folder / "film.mp4", "mp4", paint)
    write_frames(unit.gif, folder / "film.gif", "gif", quality, 1, None, advance)
    for number, at in enumerate(unit.figures, 1):
        for format in ("png", "svg"):
            unit.reel.save_still(unit.reel.index_at(at), folder / f"figure-{number}.{format}", format)
    for reel in (unit.reel, unit.gif.reel):
        reel.release()
    (folder / "captions.vtt").write_text(vtt := as_vtt(unit.cues), "utf-8", "replace")
    spoken = "".join(f"{stamp(cue.start)[3:8]}  {cue.text}\n" for cue in unit.cues)
    (folder / "transcript.txt").write_text(f"{unit.lesson.title}\n{unit.provenance}\n\n{spoken}", "utf-8", "replace")
    write_page(folder / "index.html", "lesson.html", unit=unit, units=units, vtt=vtt)
