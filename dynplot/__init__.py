"""Films of Poincaré plots from beat-to-beat recordings.

Start with `read` and `render`; `measure` gives the numbers, and `Scene` your own arrangement.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dynplot._version import __version__ as __version__

if TYPE_CHECKING:
    from dynplot.analysis.lead import Delay as Delay
    from dynplot.course.pack import teach as teach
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
    from dynplot.errors import DynplotError as DynplotError
    from dynplot.errors import DynplotWarning as DynplotWarning
    from dynplot.errors import InputError as InputError
    from dynplot.errors import OutputError as OutputError
    from dynplot.export.encoding import encode as encode
    from dynplot.figures.figure import figure as figure
    from dynplot.lessons.lesson import Lesson as Lesson
    from dynplot.lessons.lesson import Question as Question
    from dynplot.lessons.lesson import Script as Script
    from dynplot.measures.leads import delays as delays
    from dynplot.measures.measuring import measure as measure
    from dynplot.measures.paragraph import methods as methods
    from dynplot.measures.table import Table as Table
    from dynplot.panels.asymmetry import Asymmetry as Asymmetry
    from dynplot.panels.base import Panel as Panel
    from dynplot.panels.base import Stage as Stage
    from dynplot.panels.buildup import Buildup as Buildup
    from dynplot.panels.camera import Camera as Camera
    from dynplot.panels.closeup import CloseUp as CloseUp
    from dynplot.panels.cubelets import Cubelets as Cubelets
    from dynplot.panels.lags import LagCurve as LagCurve
    from dynplot.panels.leads import Leads as Leads
    from dynplot.panels.poincare import Poincare as Poincare
    from dynplot.panels.rejections import FilterEffects as FilterEffects
    from dynplot.panels.rejections import Rejections as Rejections
    from dynplot.panels.segments import Segments as Segments
    from dynplot.panels.tachogram import Tachogram as Tachogram
    from dynplot.panels.trend import Trend as Trend
    from dynplot.panels.triangle import TriangleMap as TriangleMap
    from dynplot.panels.walk import TriangleWalk as TriangleWalk
    from dynplot.panels.wave import Wave as Wave
    from dynplot.panels.words import Caption as Caption
    from dynplot.panels.words import Label as Label
    from dynplot.panels.words import Readout as Readout
    from dynplot.recordings.reading import read as read
    from dynplot.recordings.recording import Recording as Recording
    from dynplot.recordings.simulation import simulate as simulate
    from dynplot.rendering import preset as preset
    from dynplot.rendering import render as render
    from dynplot.signals import Event as Event
    from dynplot.staging.film import Film as Film
    from dynplot.staging.film import card as card
    from dynplot.staging.grid import Grid as Grid
    from dynplot.staging.scene import Scene as Scene
    from dynplot.studies.batch import batch as batch
    from dynplot.studies.compare import compare as compare
    from dynplot.studies.inputs import Study as Study
    from dynplot.timeline.real_time import RealTime as RealTime
    from dynplot.timeline.timelines import Fixed as Fixed
    from dynplot.timeline.timelines import Growing as Growing
    from dynplot.timeline.timelines import LagSweep as LagSweep
    from dynplot.timeline.timelines import Sliding as Sliding
    from dynplot.timeline.timelines import Timeline as Timeline
    from dynplot.timeline.window import Window as Window
    from dynplot.timeline.window import Windows as Windows

# Imported on first use, so that `dynplot --help` does not wait for NumPy.
_EXPORTS = {
    "errors": "DynplotError DynplotWarning InputError OutputError",
    "signals": "Event",
    "recordings.recording": "Recording",
    "recordings.reading": "read",
    "recordings.simulation": "simulate",
    "measures.table": "Table",
    "measures.measuring": "measure",
    "measures.leads": "delays",
    "measures.paragraph": "methods",
    "figures.figure": "figure",
    "rendering": "preset render",
    "drawing.marks": "Cells Ellipse Image Line Mark Points Polygon Span Stretch Text",
    "drawing.theme": "Theme",
    "timeline.timelines": "Fixed Growing LagSweep Sliding Timeline",
    "timeline.window": "Window Windows",
    "panels.base": "Panel Stage",
    "panels.tachogram": "Tachogram",
    "timeline.real_time": "RealTime",
    "panels.wave": "Wave",
    "panels.camera": "Camera",
    "panels.closeup": "CloseUp",
    "panels.poincare": "Poincare",
    "panels.trend": "Trend",
    "panels.words": "Caption Label Readout",
    "panels.buildup": "Buildup",
    "panels.rejections": "FilterEffects Rejections",
    "panels.asymmetry": "Asymmetry",
    "panels.leads": "Leads",
    "panels.lags": "LagCurve",
    "panels.walk": "TriangleWalk",
    "panels.segments": "Segments",
    "panels.cubelets": "Cubelets",
    "panels.triangle": "TriangleMap",
    "staging.grid": "Grid",
    "staging.scene": "Scene",
    "staging.film": "Film card",
    "export.encoding": "encode",
    "studies.batch": "batch",
    "studies.inputs": "Study",
    "analysis.lead": "Delay",
    "studies.compare": "compare",
    "lessons.lesson": "Lesson Question Script",
    "course.pack": "teach",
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
