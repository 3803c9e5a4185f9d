"""Where a camera's film goes in a scene that was not made for one."""

from typing import NamedTuple

from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.film.panels.camera import Camera, placed
from dynplot.film.panels.wave import Wave
from dynplot.film.staging.grid import Grid

_MOST_ACROSS, _MOST_DOWN, _LEAST_WAVE = 0.44, 0.34, 110


class Split(NamedTuple):
    beside: bool
    share: float
    """The camera's."""
    rest: tuple[float, float]
    spare: float
    """The height that it leaves in its column."""


def split_for(camera: Camera, recording: Recording, room: tuple[float, float]) -> Split:
    aspect, (width, height) = placed(camera, recording)[0].aspect, room
    if width < height:
        down = min(width / aspect, _MOST_DOWN * height)
        return Split(False, down / height, (width, height - down), 0)
    across = min(height * aspect, _MOST_ACROSS * width)
    return Split(True, across / width, (width - across, height), height - across / aspect)


def with_camera(grid: Grid, camera: Camera, recording: Recording, room: tuple[float, float]) -> Grid:
    """Adds the camera to the grid. A lone recording's heartbeat runs in what a wide video leaves of its column."""
    beside, share, _, spare = split_for(camera, recording, room)
    if not beside:
        return Grid([[camera], [grid]], heights=[share, 1 - share])
    column = Grid([[camera]])
    if spare > _LEAST_WAVE and recording.row_name == "beat" and contents_of(recording).axis is None:
        column = Grid([[camera], [Wave()]], heights=[room[1] - spare, spare])
    return Grid([[column, grid]], widths=[share, 1 - share])
