"""The experiment's own film."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

from matplotlib.axes import Axes

from dynplot.core.errors import InputError, warn
from dynplot.core.options.extents import Position, parse_moment, spell_duration
from dynplot.core.options.values import PathLike, file_list
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Image, Mark
from dynplot.film.panels.base import Panel
from dynplot.film.timeline.window import Window, pace_of
from dynplot.media.footage.decoding import Decoder
from dynplot.media.footage.probing import probe
from dynplot.media.footage.take import Footage

_MARGIN = 5.0


@dataclass(eq=False)
class Camera(Panel):
    """A video, in step with the recording, as large as its cell allows and never stretched. For `RealTime`.

    Parameters
    ----------
    video : path, or list of paths
        Several are the parts of one take, and play one after another.
    at : float or str, default 0
        Where in the recording its first frame lies: seconds, a time such as ``"-3s"``, or a time of day.
    """

    video: PathLike | Sequence[PathLike]
    _: KW_ONLY
    at: Position = 0

    def setup(self, ax: Axes, recording: Recording) -> None:
        stage, pace = self.stage, pace_of(self.stage.windows)
        if pace is None:
            raise InputError("a Camera needs a RealTime timeline, so that its film keeps step: give --speed")
        footage, begins = placed(self, recording)
        shared_span(self, recording, (pace.start, float(stage.windows.end_time[-1])))
        for fault in footage.faults:
            warn(fault)
        room = stage.width - 2 * _MARGIN, stage.height - 2 * _MARGIN
        height = min(room[1], room[0] / footage.aspect)
        across, down = (stage.width - height * footage.aspect) / 2, (stage.height - height) / 2
        size = [max(2, round(side * stage.scale)) for side in stage.place(across, down, across, down)]
        ax.set_axis_off()
        self._start, self._step = pace.start, pace.speed / stage.windows.fps
        self._decoder = Decoder(footage, (size[0], size[1]), pace.start - begins, self._step)

    def marks(self, window: Window) -> Iterator[Mark]:
        pixels = self._decoder.frame(round((window.end_time - self._start) / self._step))
        if pixels is not None:
            yield Image(pixels, coords="axes")


def placed(camera: Camera, recording: Recording) -> tuple[Footage, float]:
    """The camera's video, and the recording's time at its first frame."""
    at = parse_moment(camera.at, "--video-at")
    return probe(file_list(camera.video, "--video")), contents_of(recording).seconds(at, "--video-at", after=0)


def shared_span(camera: Camera, recording: Recording, span: tuple[float, float]) -> tuple[float, float]:
    footage, begins = placed(camera, recording)
    first, last = max(span[0], begins), min(span[1], begins + footage.duration - 1e-3)
    if last < first:
        raise InputError(
            f"{footage.name} does not overlap the recording: it lasts {spell_duration(footage.duration)} from "
            f"{begins:g} s, and the recording runs from {span[0]:.0f} to {span[1]:.0f} s. Check --video-at",
            options=("video_at",),
        )
    return first, last
