"""A matplotlib figure to a file. Text stays text, in embedded fonts."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure


def save_figure(figure: Figure, path: Path, format: str, dpi: float | None) -> None:
    """Writes the figure. With `dpi`, so many of its pixels make an inch of paper, in a vector file too."""
    shrink = figure.dpi / dpi if dpi else 1.0
    if format == "svg":
        _save_svg(figure, path, shrink)
    elif format == "pdf":
        _save_pdf(figure, path, shrink)
    else:
        _save_pixels(figure, path, format, dpi)


def _save_pixels(figure: Figure, path: Path, format: str, dpi: float | None) -> None:
    agg: Any = figure.canvas
    agg.draw()
    pixels = np.asarray(agg.buffer_rgba())
    pixels = pixels[..., :3] if to_rgba(figure.get_facecolor())[3] == 1 else pixels
    resolution: dict[str, Any] = {"dpi": (dpi, dpi)} if dpi else {}
    if format == "png":
        from PIL import Image

        Image.fromarray(pixels).save(path, "png", compress_level=6 if dpi else 3, **resolution)
        return
    import imageio.v3

    path.write_bytes(
        imageio.v3.imwrite("<bytes>", pixels, plugin="pillow", extension=".tiff", compression="tiff_lzw", **resolution)
    )


def _save_svg(figure: Figure, path: Path, shrink: float) -> None:
    figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None})
    width, height = 72 * shrink * figure.get_size_inches()
    true_size = f'width="{width:.3f}pt" height="{height:.3f}pt"'
    sized = re.sub(r'width="[\d.]+pt" height="[\d.]+pt"', true_size, text.getvalue(), count=1)
    path.write_text(sized, "utf-8")


def _save_pdf(figure: Figure, path: Path, shrink: float) -> None:
    """savefig cannot scale a page, so one that needs it is opened here."""
    if abs(shrink - 1) < 1e-6:
        figure.savefig(path, format="pdf", metadata={"CreationDate": None})
        return
    from matplotlib.backends.backend_mixed import MixedModeRenderer
    from matplotlib.backends.backend_pdf import Op, PdfFile, RendererPdf

    (width, height), dpi, file = figure.get_size_inches(), figure.dpi, PdfFile(str(path), {"CreationDate": None})
    figure.set_dpi(72)
    try:
        file.newPage(shrink * width, shrink * height)
        file.output(shrink, 0, 0, shrink, 0, 0, Op.concat_matrix)
        renderer: Any = MixedModeRenderer(figure, width, height, dpi, RendererPdf(file, dpi, height, width))
        figure.draw(renderer)
        renderer.finalize()
        file.finalize()
    finally:
        file.close()
        figure.set_dpi(dpi)
