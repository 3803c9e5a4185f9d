"""Users' names in little room."""

from dynplot.drawing.formulas import Math
from dynplot.drawing.marks import text_at
from dynplot.film.panels.base import InLane, Stage

_LEAST_LETTERS = 4


def fit_name(stage: Stage, name: str, width: float, size: float, *, bold: bool = False) -> tuple[str, float]:
    """Fits a name to a width, cutting its longest words and then its middle, since names tend to differ at the end."""
    if isinstance(name, Math):
        return stage.fit(name, width, size)
    words = name[:400].split()
    while (fit := stage.fit(" ".join(words), width, size, bold=bold))[0].endswith("…") and words[1:]:
        longest = max(range(len(words)), key=lambda index: len(words[index]) * words[index].rstrip(".").isalpha())
        stem = words[longest].rstrip(".")
        if len(words[longest]) <= _LEAST_LETTERS + 1 or not stem.isalpha():
            break
        words[longest] = stem[: max(_LEAST_LETTERS, len(words[longest]) - 3)] + "."
    whole, letters = " ".join(words), len(fit[0]) - 1
    while fit[0].endswith("…") and not whole.endswith("…") and letters >= _LEAST_LETTERS:
        tail = letters - letters // 3
        fit, letters = stage.fit(f"{whole[: letters - tail]}…{whole[-tail:]}", width, size, bold=bold), letters - 1
    return fit


def draw_lane_name(stage: Stage, lane: InLane, x: float, y: float, width: float) -> None:
    text, size = fit_name(stage, lane.label, width, 11 if width > 110 else 9.5, bold=True)
    stage.draw(text_at(x, y, text, size=size, bold=True, color=lane.color))
