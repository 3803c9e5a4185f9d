"""The demo's four-channel picture in plain matplotlib, and the usual ways of making a film of it."""

import subprocess
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.animation import FFMpegWriter, FuncAnimation, PillowWriter
from matplotlib.artist import Artist
from matplotlib.patches import Ellipse

import dynplot as dp
from dynplot.core.runtime.ffmpeg import executable
from dynplot.media.export.video import Video

WINDOW, FPS = 800, 30
SPREADS = ("SD", "SD1", "SD2")


class Picture:
    """Artists are made once and updated for each frame, as matplotlib's documentation advises."""

    def __init__(self, recording: dp.Recording, size: tuple[int, int] = (1920, 1080)) -> None:
        plt.switch_backend("agg")
        self.size, self.minutes, self.channels = size, recording.time / 60, []
        self.figure = figure = plt.figure(figsize=(40 / 3, 7.5), dpi=size[1] / 7.5)
        figure.text(0.017, 0.957, "Dynamic decomposition of Poincaré plots", size=16, weight="bold")
        figure.text(0.017, 0.93, "Simulated recording · 800-beat window", size=9.5)
        self.clock = figure.text(0.98, 0.957, "", size=16, ha="right")
        self.beats = figure.text(0.98, 0.93, "", size=9.5, ha="right")
        for index, (name, color) in enumerate(zip(recording.shown, dp.Theme().palette)):
            self.channels.append(self._add_channel(recording, name, color, index))

    def _add_channel(self, recording: dp.Recording, name: str, color: str, index: int) -> tuple:
        values = recording[name]
        relative = values / np.nanmean(values)
        strip = self.figure.add_axes((0.065, 0.71 - 0.213 * index, 0.38, 0.19), ylabel=name, xlim=self.minutes[[0, -1]])
        strip.plot(self.minutes, values, color=color, alpha=0.42, linewidth=0.6)
        strip.tick_params(labelbottom=index == 3)
        box = (0.5 + 0.258 * (index % 2), 0.508 - 0.436 * (index // 2), 0.223, 0.396)
        plot = self.figure.add_axes(box, xlim=(0.4, 2), ylim=(0.4, 2), xticks=(0.5, 1, 1.5), yticks=(0.5, 1, 1.5))
        plot.plot(relative[:-1], relative[1:], "o", color="#dfe3e9", markersize=2.2, markeredgewidth=0)
        plot.axline((1, 1), slope=1, color="grey", linestyle="--", linewidth=0.5)
        plot.text(0.46, 1.89, name, color=color, size=13, weight="bold")
        heights = (0.8, 0.65, 0.5)
        for label, y in zip(SPREADS, heights):
            plot.text(1.48, y, label, size=9.5)
        moving = (
            strip.axvspan(0, 1, color=color, alpha=0.16, linewidth=0),
            strip.plot([], [], color=color, linewidth=0.75)[0],
            plot.plot([], [], "o", color=color, markersize=2.5, markeredgewidth=0, alpha=0.5)[0],
            plot.add_patch(Ellipse((1, 1), 0, 0, angle=45, fill=False, linewidth=0.6, zorder=3)),
            plot.plot([], [], color="black", linewidth=0.6)[0],
            *(plot.text(1.96, y, "", size=11.5, ha="right") for y in heights),
            *plot.barh(np.subtract(heights, 0.04), 0, 0.02, left=1.48, color=color),
        )
        return values, relative, moving

    def update(self, frame: int) -> list[Artist]:
        rows, changed = slice(frame, frame + WINDOW), [self.clock, self.beats]
        minutes = self.minutes[rows]
        self.clock.set_text(
            " – ".join(f"{t // 60:.0f}:{t % 60 // 1:02.0f}:{t % 1 * 60 // 1:02.0f}" for t in minutes[[0, -1]])
        )
        self.beats.set_text(f"beats {frame + 1} – {frame + WINDOW}")
        for values, relative, moving in self.channels:
            span, highlight, cloud, ellipse, axes, *readouts = moving
            x, y = relative[rows][:-1], relative[rows][1:]
            sds = np.nanstd(relative[rows]), np.nanstd(y - x) / 2**0.5, np.nanstd(x + y) / 2**0.5
            cx, cy, across, along = np.nanmean(x), np.nanmean(y), sds[1] / 2**0.5, sds[2] / 2**0.5
            span.set(x=minutes[0], width=minutes[-1] - minutes[0])
            highlight.set_data(minutes, values[rows])
            cloud.set_data(x, y)
            ellipse.set(center=(cx, cy), width=2 * sds[2], height=2 * sds[1])
            axes.set_data(
                cx + np.array([-along, along, np.nan, across, -across]),
                cy + np.array([-along, along, np.nan, -across, across]),
            )
            for sd, text, bar in zip(sds, readouts[:3], readouts[3:]):
                text.set_text(f"{sd:.3f}")
                bar.set_width(min(sd, 0.48))
            changed += moving
        return changed

    def blitter(self):
        """A function from a frame's number to its RGBA buffer, which redraws only what moves."""
        canvas = self.figure.canvas
        for artist in self.update(0):
            artist.set_animated(True)
        canvas.draw()
        backdrop = canvas.copy_from_bbox(self.figure.bbox)

        def draw(frame: int) -> memoryview:
            canvas.restore_region(backdrop)
            for artist in self.update(frame):
                self.figure.draw_artist(artist)
            return canvas.buffer_rgba()

        return draw


def encoder_settings(picture: Picture) -> list[str]:
    return [*Video("mp4", picture.size, FPS).codec_arguments(), "-pix_fmt", "yuv420p"]


def func_animation(picture: Picture, frames: int, path: Path) -> None:
    matplotlib.rcParams["animation.ffmpeg_path"] = executable()
    writer = FFMpegWriter(FPS, extra_args=encoder_settings(picture))
    FuncAnimation(picture.figure, picture.update, frames).save(path, writer)


def pillow_writer(picture: Picture, frames: int, path: Path) -> None:
    FuncAnimation(picture.figure, picture.update, frames).save(path, PillowWriter(FPS))


def blitted_agg(picture: Picture, frames: int, path: Path) -> None:
    draw, raw = (
        picture.blitter(),
        ["-f", "rawvideo", "-pix_fmt", "rgba", "-s", "{}x{}".format(*picture.size), "-r", str(FPS)],
    )
    command = [executable(), "-v", "error", "-y", *raw, "-i", "-", *encoder_settings(picture), str(path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as encoder:
        for frame in range(frames):
            encoder.stdin.write(draw(frame))


def moviepy(picture: Picture, frames: int, path: Path) -> None:
    """MoviePy draws nothing itself; it is given the blitted frames, the fastest that matplotlib makes."""
    from moviepy import VideoClip

    draw = picture.blitter()
    clip = VideoClip(lambda seconds: np.asarray(draw(round(seconds * FPS)))[..., :3], duration=frames / FPS)
    clip.write_videofile(
        str(path), FPS, "libx264", preset="ultrafast", ffmpeg_params=encoder_settings(picture), logger=None
    )


def numpy_clouds(frame: np.ndarray, clouds: list[tuple[np.ndarray, np.ndarray]], discs: np.ndarray) -> None:
    """Anti-aliased dots with NumPy alone, by bincount: the least that an uncompiled painter would have to do."""
    darkness, offsets = -np.log1p(-0.5 * discs[..., : discs.shape[2]] / 255), np.arange(discs.shape[2])
    for x, y in clouds:
        fine_x, fine_y = (8 * x).astype(int), (8 * y).astype(int)
        left, top = fine_x.min() // 8, fine_y.min() // 8
        width = fine_x.max() // 8 - left + len(offsets)
        corners = (fine_y // 8 - top) * width + fine_x // 8 - left
        places = corners[:, None] + (offsets[:, None] * width + offsets).ravel()
        total = np.bincount(places.ravel(), darkness[fine_y % 8, fine_x % 8].ravel())
        hit = np.flatnonzero(total)
        pixels = (hit // width + top) * frame.shape[1] + hit % width + left
        under = frame.reshape(-1, 3)[pixels]
        frame.reshape(-1, 3)[pixels] = (0, 114, 178) + (under - np.float32((0, 114, 178))) * np.exp(-total[hit, None])
