"""matplotlib figures in a theme, with the user's own matplotlib settings left as they were."""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from dynplot.core.errors import warn
from dynplot.drawing.glyphs import families_for, family_for, font_path, quiet_font_search
from dynplot.drawing.theme import Theme, matplotlib_settings

# matplotlib's settings belong to the process, and a cluster's worker runs tasks on several threads.
MATPLOTLIB_LOCK = threading.RLock()


class Style:
    """A theme's settings, applied for the length of a block. Missing glyphs give one warning in all."""

    def __init__(self, theme: Theme) -> None:
        font_path(theme.font, False)
        defaults = {key: dict.__getitem__(matplotlib.rcParamsDefault, key) for key in matplotlib.rcParamsDefault}
        del defaults["backend"]
        self._settings = defaults | dict(matplotlib.RcParams(matplotlib_settings(theme)))
        self._warned = False

    @contextmanager
    def applied(self) -> Iterator[None]:
        with MATPLOTLIB_LOCK:
            # Swapped directly: rc_context would validate some 300 settings, on every frame of a live panel.
            before = {key: dict.__getitem__(matplotlib.rcParams, key) for key in self._settings}
            dict.update(matplotlib.rcParams, self._settings)
            try:
                with warnings.catch_warnings(), quiet_font_search():
                    warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
                    yield
            finally:
                dict.update(matplotlib.rcParams, before)

    def find_fonts(self, figure: Figure, family: str, also: str = "") -> None:
        """Give each text the fallback fonts that it needs, and warn of characters that no font has."""
        texts = [item for ax in figure.axes for item in (*ax.get_children(), ax.xaxis.label, ax.yaxis.label)]
        foreign = [text for text in texts if isinstance(text, Text) and not text.get_text().isascii()]
        for text in foreign:
            text.set_fontfamily([*families_for(text.get_text(), family), "DejaVu Sans", "sans-serif"])
        characters = dict.fromkeys(re.sub(r"\s", "", "".join(text.get_text() for text in foreign) + also))
        lacking = "".join(character for character in characters if not family_for(character, family))
        if lacking and not self._warned:
            self._warned = True
            missing = f"no installed font has the characters {lacking[:20]}"
            warn(f"{missing}, so they show as boxes. Install one, such as Noto Sans")


def new_figure(width: int, height: int, scale: float) -> Figure:
    """A figure of exactly so many pixels, at `scale` pixels a point, that pyplot knows nothing of."""
    dpi = 72 * scale
    figure = Figure(((width + 1e-4) / dpi, (height + 1e-4) / dpi), dpi)
    FigureCanvasAgg(figure)
    return figure
