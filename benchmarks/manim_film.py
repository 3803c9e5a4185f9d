"""The zoom of moving.py as a careful Manim user would write it. Prints the seconds that playing it takes.

Clouds are point clouds, not dots; each label's glyphs are set once; the trace is cut to what is in sight; and the
encoder has dynplot's settings. Run: python manim_film.py FOLDER
"""

import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
from manim import BLACK, DOWN, LEFT, WHITE, Ellipse, PMobject, Rectangle, Scene, Text, VGroup, VMobject, tempconfig

FOLDER = Path(sys.argv[1])
DATA = dict(np.load(FOLDER / "zoom.npz"))
STRIP, PLOT = (-6.2, -0.2, -3.2, 3.1), (0.7, 6.8, -3.1, 3.0)  # left, right, bottom and top, in Manim's units
BLUE, PALE, GREY = "#0072b2", "#94c4df", "#dfe3e9"


def placed(box: tuple, limits: tuple, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    across = np.interp(x, limits[:2], box[:2])
    return np.column_stack([across, np.interp(y, limits[2:], box[2:]) + 0 * across, 0 * across])


def ticks(low: float, high: float) -> np.ndarray:
    steps = np.outer(10.0 ** np.arange(-1, 6), (1, 2, 5)).ravel()
    step = steps[np.searchsorted(steps, (high - low) / 8)]
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step


@cache
def label(text: str, axis: str) -> Text:
    return Text(text, font_size=16, color=BLACK)


class Zoom(Scene):
    def construct(self) -> None:
        times, values, (start, stop) = DATA["time"], DATA["values"], DATA["rows"]
        kept = np.isfinite(values)
        rows, x, y = np.flatnonzero(kept)[:-1], values[kept][:-1], values[kept][1:]
        inside = (rows >= start) & (rows < stop)
        sd1, sd2 = ((y[inside] + sign * x[inside]).std() / 2**0.5 for sign in (-1, 1))
        pale, bold = VMobject().set_stroke(PALE, 1), VMobject().set_stroke(BLUE, 1.5)
        grey, cloud, labels = PMobject(stroke_width=5), PMobject(stroke_width=5), VGroup()
        ellipse, frames = Ellipse(color=BLACK, stroke_width=1.5), iter(zip(DATA["strip"], DATA["plot"]))
        for left, right, bottom, top in (STRIP, PLOT):
            frame = Rectangle(width=right - left, height=top - bottom, color=GREY, stroke_width=1)
            self.add(frame.move_to(((left + right) / 2, (bottom + top) / 2, 0)))
        self.add(Text(f"SD1 {sd1:.1f}\nSD2 {sd2:.1f}", font_size=22, color=BLACK).move_to((5.8, -2.4, 0)))
        self.add(
            *(
                label(f"{tick:g}", "strip").next_to(placed(STRIP, DATA["strip"][0], [0], [tick])[0], LEFT, 0.1)
                for tick in ticks(*DATA["strip"][0][2:])
            )
        )

        def update(_: VMobject, dt: float) -> None:
            strip, (low, high) = next(frames, (DATA["strip"][-1], DATA["plot"][-1]))
            square = (low, high, low, high)
            seen = (times[rows] >= strip[0]) & (times[rows] <= strip[1])
            for line, shown in ((pale, seen), (bold, seen & inside)):
                line.set_points_as_corners(placed(STRIP, strip, times[rows[shown]], x[shown]))
            seen = (np.minimum(x, y) > low) & (np.maximum(x, y) < high)
            for points, shown, color in ((grey, seen, GREY), (cloud, seen & inside, BLUE)):
                points.reset_points().add_points(placed(PLOT, square, x[shown], y[shown]), color=color)
            unit, centre = (
                (PLOT[1] - PLOT[0]) / (high - low),
                placed(PLOT, square, [x[inside].mean()], [y[inside].mean()]),
            )
            ellipse.set_points(Ellipse(2 * sd2 * unit, 2 * sd1 * unit).rotate(np.pi / 4).move_to(centre[0]).points)
            shown = [
                label(f"{tick:g}", "time").next_to(placed(STRIP, strip, [60 * tick], [0])[0], DOWN, 0.1)
                for tick in ticks(strip[0] / 60, strip[1] / 60)
            ]
            for tick in ticks(low, high):
                shown.append(label(f"{tick:g}", "x").next_to(placed(PLOT, square, [tick], [low])[0], DOWN, 0.1))
                shown.append(label(f"{tick:g}", "y").next_to(placed(PLOT, square, [low], [tick])[0], LEFT, 0.1))
            labels.submobjects = shown if dt else []  # Manim would draw those of the start throughout

        pale.add_updater(update)
        self.add(pale, bold, grey, cloud, ellipse, labels)
        self.wait(len(DATA["plot"]) / 30)


SETTINGS = {"pixel_width": 1920, "pixel_height": 1080, "frame_rate": 30, "background_color": WHITE, "media_dir": FOLDER}
SETTINGS |= {"disable_caching": True, "verbosity": "ERROR", "progress_bar": "none"}
SETTINGS |= {"video_encoder_options": {"preset": "ultrafast", "qp": "28"}}
for _ in range(2):  # the first time sets the glyphs
    with tempconfig(SETTINGS):
        began = time.perf_counter()
        Zoom().render()
        seconds = time.perf_counter() - began
print(seconds)
