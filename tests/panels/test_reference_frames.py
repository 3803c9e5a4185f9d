"""Frames against pictures that were looked at and kept. DYNPLOT_REMAKE=1 writes them anew: look before you commit."""

import os
from pathlib import Path

import numpy as np
import pytest
from helpers import CASES, ignore_warnings
from PIL import Image

import dynplot as dp

FRAMES = {
    "decomposition": lambda: dp.preset("decomposition", dp.simulate("pheochromocytoma", beats=4000), size="480p"),
    "filters-dark": lambda: dp.preset("filters", CASES / "beats/ectopics.txt", size="480p", theme="dark"),
    "trends-print": lambda: dp.preset("trends", dp.simulate(beats=1200), size="480p", theme="print"),
}


def coarse(frame):
    """Averaged over 6 × 6 pixels, which hides how a library's version smooths text, and not what moves."""
    return np.asarray(Image.fromarray(frame).reduce(6), float)


@ignore_warnings
@pytest.mark.parametrize("name", FRAMES)
def test_the_middle_frame(name):
    scene, path = FRAMES[name](), Path(__file__).with_name("reference") / f"{name}.png"
    frame = scene.frame(len(scene) // 2)
    if os.environ.get("DYNPLOT_REMAKE"):
        Image.fromarray(frame).save(path, optimize=True)
    with Image.open(path) as kept:
        reference = coarse(np.asarray(kept.convert("RGB")))

    def differs(other):
        return np.mean(np.abs(coarse(other) - reference).max(axis=-1) > 40)

    assert differs(frame) < 0.002 < differs(scene.frame(0))
