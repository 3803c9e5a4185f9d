"""The demo's picture as an expert would make it by hand. Run: python opencv_film.py FRAMES OUT.mp4

matplotlib draws the backdrop once. Each frame restores only the boxes that move, OpenCV draws anti-aliased points,
ellipses and text in them, and a thread feeds the encoder meanwhile. The numbers are worked out beforehand.
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
from matplotlib.colors import to_rgb
from numpy.lib.stride_tricks import sliding_window_view
from rivals import FPS, WINDOW, Picture

import dynplot as dp
from dynplot.core.runtime.ffmpeg import executable
from dynplot.media.export.video import Video

SHIFT, FINE = 4, 16  # OpenCV's fixed point
INK, FONT = (30, 30, 30), cv2.FONT_HERSHEY_SIMPLEX


def drawn(picture: Picture) -> np.ndarray:
    picture.figure.canvas.draw()
    return np.array(picture.figure.canvas.buffer_rgba())[..., :3].copy()


def box_of(ax) -> tuple[slice, slice]:
    left, bottom, right, top = np.rint(ax.bbox.extents).astype(int)
    return slice(1080 - top, 1080 - bottom), slice(left, right)


class Channel:
    def __init__(self, picture: Picture, index: int, frames: int) -> None:
        _, relative, (span, _, cloud, *_) = picture.channels[index]
        self.color = [255 * part for part in to_rgb(cloud.get_color())]
        self.strip, self.plot, self.last = box_of(span.axes), box_of(cloud.axes), slice(0, 0)
        self.columns = span.axes.transData.transform(np.c_[picture.minutes, picture.minutes])[:, 0].astype(int)
        self.scale = np.array(cloud.axes.bbox.size) / 1.6 * FINE
        self.points = np.c_[relative[:-1] - 0.4, 2 - relative[1:]] * self.scale
        windows = sliding_window_view(relative[: frames + WINDOW - 1], WINDOW)
        x, y = windows[:, :-1], windows[:, 1:]
        self.sds = np.c_[np.nanstd(windows, 1), np.nanstd(y - x, 1) / 2**0.5, np.nanstd(x + y, 1) / 2**0.5]

    def draw(self, frame: np.ndarray, backdrop: np.ndarray, highlighted: np.ndarray, index: int) -> None:
        rows, columns = self.strip[0], slice(self.columns[index], self.columns[index + WINDOW - 1] + 1)
        frame[rows, self.last] = backdrop[rows, self.last]
        frame[rows, columns], self.last = highlighted[rows, columns], columns

        plot, points = backdrop[self.plot].copy(), self.points[index : index + WINDOW - 1]
        points = points[np.isfinite(points).all(axis=1)].astype(np.int32)
        cv2.polylines(plot, points[:, None], True, self.color, 4, cv2.LINE_AA, SHIFT)  # quicker than a loop of circles
        cv2.addWeighted(plot, 0.7, backdrop[self.plot], 0.3, 0, plot)
        centre, (sd1, sd2) = points.mean(axis=0), self.sds[index, 1:] * self.scale[0]
        cv2.ellipse(plot, centre.astype(int), (int(sd2), int(sd1)), -45, 0, 360, INK, 1, cv2.LINE_AA, SHIFT)
        for arm in (np.array([sd2, -sd2]) / 2**0.5, np.array([sd1, sd1]) / 2**0.5):
            cv2.line(plot, (centre - arm).astype(int), (centre + arm).astype(int), INK, 1, cv2.LINE_AA, SHIFT)
        for row, sd in enumerate(self.sds[index].tolist()):
            y = 320 + 40 * row
            cv2.putText(plot, f"{sd:.3f}", (350, y), FONT, 0.75, INK, 1, cv2.LINE_AA)
            cv2.rectangle(plot, (290, y + 7), (290 + int(267 * min(sd, 0.48)), y + 11), self.color, -1)
        frame[self.plot] = plot


def main(frames: int, path: str) -> None:
    cv2.setNumThreads(0)  # both cores are busy already
    picture = Picture(dp.simulate("pheochromocytoma").excerpt(None, frames + WINDOW - 1))
    for _, _, (span, *_) in picture.channels:
        span.set(width=0)
    frame = (backdrop := drawn(picture)).copy()
    for values, _, (span, highlight, *_) in picture.channels:
        span.set(x=0, width=picture.minutes[-1])
        highlight.set_data(picture.minutes, values)
    highlighted, channels = drawn(picture), [Channel(picture, index, frames) for index in range(4)]

    video = Video("mp4", picture.size, FPS)
    command = [executable(), "-v", "error", "-y", *video.input_arguments(), "-i", "-", *video.codec_arguments(), path]
    planes, header = np.empty((2, 1620, 1920), np.uint8), (slice(0, 90), slice(1500, 1920))
    with subprocess.Popen(command, 0, stdin=subprocess.PIPE, pipesize=1 << 20) as encoder:
        feeder = ThreadPoolExecutor(1)
        fed = feeder.submit(int)
        for index in range(frames):
            for channel in channels:
                channel.draw(frame, backdrop, highlighted, index)
            frame[header] = backdrop[header]
            seconds = (60 * picture.minutes[[index, index + WINDOW - 1]]).astype(int).tolist()
            clock = " - ".join(f"{each // 3600}:{each // 60 % 60:02}:{each % 60:02}" for each in seconds)
            cv2.putText(frame, clock, (1570, 46), FONT, 1, INK, 2, cv2.LINE_AA)
            cv2.putText(frame, f"beats {index + 1} - {index + WINDOW}", (1670, 76), FONT, 0.6, INK, 1, cv2.LINE_AA)
            cv2.cvtColor(frame, cv2.COLOR_RGB2YUV_I420, planes[index % 2])
            fed.result()
            fed = feeder.submit(encoder.stdin.write, planes[index % 2].data)
        fed.result()


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
