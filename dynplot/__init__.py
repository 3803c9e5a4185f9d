"""Films of Poincaré plots from beat-to-beat recordings.

Start with `read` and `render`; `measure` gives the numbers, and `Scene` your own arrangement.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dynplot._version import __version__ as __version__

if TYPE_CHECKING:
    from dynplot.analysis.lead import Delay as Delay
    from dynplot.apps.studies.batch import batch as batch
    from dynplot.apps.studies.compare import compare as compare
    from dynplot.apps.studies.inputs import Study as Study
    from dynplot.core.errors import DynplotError as DynplotError
    from dynplot.core.errors import DynplotWarning as DynplotWarning
    from dynplot.core.errors import InputError as InputError
    from dynplot.core.errors import OutputError as OutputError
    from dynplot.data.recordings.reading import read as read
    from dynplot.data.recordings.recording import Recording as Recording
    from dynplot.data.recordings.simulation import simulate as simulate
    from dynplot.data.signals import Event as Event
    from dynplot.drawing.marks import Cells as Cells
    from dynplot.drawing.marks import Ellipse as Ellipse
    from dynplot.drawing.marks import Image as Image
    from dynplot.drawing.marks import Line as Line
    from dynplot.drawing.marks import Mark as Mark
    from dynplot.drawing.marks import Points as Points
    from dynplot.drawing.marks import Polygon as Polygon
    from dynplot.drawing.marks import Span as Span
    from dynplot.drawing.marks import Stretch as Stretch
    from dynplot.drawing.marks import Text as Text
    from dynplot.drawing.theme import Theme as Theme
    from dynplot.film.figures.figure import figure as figure
    from dynplot.film.panels.asymmetry import Asymmetry as Asymmetry
    from dynplot.film.panels.base import Panel as Panel
    from dynplot.film.panels.base import Stage as Stage
    from dynplot.film.panels.buildup import Buildup as Buildup
    from dynplot.film.panels.camera import Camera as Camera
    from dynplot.film.panels.closeup import CloseUp as CloseUp
    from dynplot.film.panels.cubelets import Cubelets as Cubelets
    from dynplot.film.panels.lags import LagCurve as LagCurve
    from dynplot.film.panels.leads import Leads as Leads
    from dynplot.film.panels.poincare import Poincare as Poincare
    from dynplot.film.panels.rejections import FilterEffects as FilterEffects
    from dynplot.film.panels.rejections import Rejections as Rejections
    from dynplot.film.panels.segments import Segments as Segments
    from dynplot.film.panels.tachogram import Tachogram as Tachogram
    from dynplot.film.panels.trend import Trend as Trend
    from dynplot.film.panels.triangle import TriangleMap as TriangleMap
    from dynplot.film.panels.walk import TriangleWalk as TriangleWalk
    from dynplot.film.panels.wave import Wave as Wave
    from dynplot.film.panels.words import Caption as Caption
    from dynplot.film.panels.words import Label as Label
    from dynplot.film.panels.words import Readout as Readout
    from dynplot.film.rendering import preset as preset
    from dynplot.film.rendering import render as render
    from dynplot.film.staging.film import Film as Film
    from dynplot.film.staging.film import card as card
    from dynplot.film.staging.grid import Grid as Grid
    from dynplot.film.staging.scene import Scene as Scene
    from dynplot.film.timeline.real_time import RealTime as RealTime
    from dynplot.film.timeline.timelines import Fixed as Fixed
    from dynplot.film.timeline.timelines import Growing as Growing
    from dynplot.film.timeline.timelines import LagSweep as LagSweep
    from dynplot.film.timeline.timelines import Sliding as Sliding
    from dynplot.film.timeline.timelines import Timeline as Timeline
    from dynplot.film.timeline.window import Window as Window
    from dynplot.film.timeline.window import Windows as Windows
    from dynplot.measures.leads import delays as delays
    from dynplot.measures.measuring import measure as measure
    from dynplot.measures.paragraph import methods as methods
    from dynplot.measures.table import Table as Table
    from dynplot.media.export.encoding import encode as encode
    from dynplot.teaching.course.pack import teach as teach
    from dynplot.teaching.lessons.lesson import Lesson as Lesson
    from dynplot.teaching.lessons.lesson import Question as Question
    from dynplot.teaching.lessons.lesson import Script as Script

# Imported on first use, so that `dynplot --help` does not wait for NumPy.
_EXPORTS = {
    "core.errors": "DynplotError DynplotWarning InputError OutputError",
    "data.signals": "Event",
    "data.recordings.recording": "Recording",
    "data.recordings.reading": "read",
    "data.recordings.simulation": "simulate",
    "measures.table": "Table",
    "measures.measuring": "measure",
    "measures.leads": "delays",
    "measures.paragraph": "methods",
    "film.figures.figure": "figure",
    "film.rendering": "preset render",
    "drawing.marks": "Cells Ellipse Image Line Mark Points Polygon Span Stretch Text",
    "drawing.theme": "Theme",
    "film.timeline.timelines": "Fixed Growing LagSweep Sliding Timeline",
    "film.timeline.window": "Window Windows",
    "film.panels.base": "Panel Stage",
    "film.panels.tachogram": "Tachogram",
    "film.timeline.real_time": "RealTime",
    "film.panels.wave": "Wave",
    "film.panels.camera": "Camera",
    "film.panels.closeup": "CloseUp",
    "film.panels.poincare": "Poincare",
    "film.panels.trend": "Trend",
    "film.panels.words": "Caption Label Readout",
    "film.panels.buildup": "Buildup",
    "film.panels.rejections": "FilterEffects Rejections",
    "film.panels.asymmetry": "Asymmetry",
    "film.panels.leads": "Leads",
    "film.panels.lags": "LagCurve",
    "film.panels.walk": "TriangleWalk",
    "film.panels.segments": "Segments",
    "film.panels.cubelets": "Cubelets",
    "film.panels.triangle": "TriangleMap",
    "film.staging.grid": "Grid",
    "film.staging.scene": "Scene",
    "film.staging.film": "Film card",
    "media.export.encoding": "encode",
    "apps.studies.batch": "batch",
    "apps.studies.inputs": "Study",
    "analysis.lead": "Delay",
    "apps.studies.compare": "compare",
    "teaching.lessons.lesson": "Lesson Question Script",
    "teaching.course.pack": "teach",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_HOMES)


if not TYPE_CHECKING:  # or a checker would let any misspelt name pass

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'dynplot' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f"dynplot.{_HOMES[name]}"), name)
        return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
