"""The figure command: which windows or phases to show, and the file."""

from pathlib import Path
from typing import Any, Unpack

import numpy as np

from dynplot.analysis.windows import row_at
from dynplot.core.errors import InputError, note, warn
from dynplot.core.options import keywords as typed
from dynplot.core.options.analysis import Analysis, Phasing
from dynplot.core.options.commands import FIGURE
from dynplot.core.options.declaring import Chosen
from dynplot.core.options.extents import as_given, spell_time_of_day
from dynplot.core.options.picture import Look, Marking, Printing
from dynplot.core.options.values import PathLike
from dynplot.core.runtime.output import atomic_file, check_writable
from dynplot.data.recordings.pairs import Pair, one_or_two
from dynplot.data.recordings.placing import Part, parts_to_show, phases_of
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.recordings.report import need_kept_rows
from dynplot.drawing.figures import Style, new_figure
from dynplot.drawing.stills import save_figure
from dynplot.drawing.theme import Theme, as_theme
from dynplot.film.figures.plate import Lane, Plate, Shown
from dynplot.film.panels.events import phase_colors
from dynplot.film.panels.scales import time_unit
from dynplot.film.staging.saving import paper_pixels
from dynplot.film.timeline.timelines import Sliding, nearest_frame
from dynplot.media.export.formats import STILLS, format_of

_PAGE_HEIGHT = 760  # points: A4 less its margins


def figure(recording: Any, path: PathLike, **options: Unpack[typed.Figure]) -> Path:
    """Draw the strips with windows or phases marked, and their Poincaré plots, lettered, on shared axes.

    Parameters
    ----------
    recording : Recording, path or data
        Anything that `read` or `Recording` takes.
    path : path
        Ends in ``.pdf``, ``.svg``, ``.png`` or ``.tif``.
    **options
        Those of the ``figure`` command, such as ``at=["2min", "8min"]``, ``window``, ``events``, ``by``,
        ``width="180mm"``, ``dpi``, ``font_size`` and ``theme="print"``.

    Returns
    -------
    Path

    Examples
    --------
    >>> import dynplot as dp
    >>> dp.figure(dp.simulate(beats=600), "figure.pdf", at=["2min", "6min"], window="2min").name
    'figure.pdf'
    """
    chosen = Chosen(options, FIGURE)
    if Path(path).suffix.lower().lstrip(".") not in STILLS:
        raise InputError(f"a figure is written as .pdf, .svg, .png or .tif, not as {Path(path).name}")
    recording, pair, chosen = one_or_two(recording, chosen)
    chosen = pair.with_window(chosen) if pair else chosen
    printing, analysis = chosen.of(Printing), chosen.of(Analysis)
    for each in pair.both if pair else [recording]:
        check_writable(Path(path), contents_of(each).origin.files)
    need_kept_rows(contents_of(recording))
    if len(analysis.lag or ()) > 1 and "lag" not in chosen.saved:
        raise InputError("a figure shows one lag: give --lag one number", options=("lag",))
    theme = as_theme(chosen.of(Look).theme)
    theme = theme.replace(background="none") if printing.transparent else theme
    style = Style(theme)
    with style.applied():
        shown = _shown(recording, chosen, theme)
        lanes = _of_pair(pair, shown) if pair else [Lane(recording, name, "", shown) for name in recording.shown]
        plate = Plate(lanes, analysis, printing, theme)
        if not printing.height and plate.height > _PAGE_HEIGHT:
            warn(f"the figure is {plate.height / 72 * 25.4:.0f} mm tall: give fewer --channels, or a larger --width")
        drawing = new_figure(*paper_pixels(printing.width, plate.height, printing.dpi), printing.dpi / 72)
        plate.draw(drawing)
        style.find_fonts(drawing, theme.font)
        with atomic_file(Path(path)) as partial:
            save_figure(drawing, partial, format_of(path), printing.dpi)
    return Path(path)


def _of_pair(pair: Pair, shown: list[Shown]) -> list[Lane]:
    """The second recording shows the same times or, by progress, the same shares of its length."""
    own, theirs = (each.time for each in pair.both)
    stretch = float(np.ptp(theirs)) / max(float(np.ptp(own)), 1e-9)
    beside = []
    for part, color in shown:
        spans = np.array(part.spans)
        spans = theirs[0] + (spans - own[0]) * stretch if pair.align == "progress" else spans
        rows = tuple((int(start), int(stop)) for start, stop in row_at(theirs, spans))
        beside.append(Shown(Part(part.label, part.name, tuple(map(tuple, spans)), rows), color))
    return [
        Lane(pair.both[side], channel, pair.names[side], (shown, beside)[side])
        for channel in pair.channels
        for side in (0, 1)
    ]


def _shown(recording: Recording, chosen: Chosen, theme: Theme) -> list[Shown]:
    contents, at, by = contents_of(recording), chosen.of(Marking).at, chosen.of(Phasing).by
    if at and "by" in chosen.saved:
        by = None
    if at and by:
        raise InputError("--at marks windows and --by marks phases: give one or the other", options=("by",))
    if by or (not at and (phases_of(contents) or "events" in chosen.given)):
        colors = phase_colors(recording, theme)
        return [Shown(part, colors[part.label]) for part in parts_to_show(contents, by)]
    if len(at) > 12:
        raise InputError(f"a figure has room for 12 windows, and --at names {len(at)}")
    windows = Sliding(as_given(chosen.of(Analysis).window), step=1).windows(recording)
    frames = [nearest_frame(recording, windows.start, windows.stop, windows.cursor, place, "--at") for place in at]
    if not at:
        note("showing the first, the middle and the last window (--at chooses others)")
        frames = np.unique(np.linspace(0, len(windows) - 1, 3).astype(int)).tolist()
    shown, shortest = [], float((windows.end_time - windows.start_time)[frames].min())
    for window in (windows[frame] for frame in frames):
        name = _span_name(recording, window.start_time, window.end_time, shortest)
        shown.append(
            Shown(Part(name, name, ((window.start_time, window.end_time),), ((window.start, window.stop),)), None)
        )
    return shown


def _span_name(recording: Recording, start: float, end: float, shortest: float) -> str:
    contents = contents_of(recording)
    if contents.by_clock and (wall := contents.origin.wall):
        return "–".join(spell_time_of_day(wall.shows(time), exact=shortest < 300) for time in (start, end))
    if not recording.has_time:
        return f"{recording.row_name}s {start + 1:.0f}–{end + 1:.0f}"
    seconds, unit = time_unit(recording)
    digits = int(np.clip(np.ceil(-np.log10(max(shortest, 1e-3) / seconds / 10)), 0, 1 + (seconds > 60)))
    return f"{start / seconds:.{digits}f}–{end / seconds:.{digits}f} {unit}"
