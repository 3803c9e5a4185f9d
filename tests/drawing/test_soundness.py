"""The compiled code at its edges."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, SMALL, Drawn, exhaustive, run

import dynplot as dp
from dynplot.drawing.canvas import Canvas
from dynplot.media.export.planes import Planes


@exhaustive
def test_no_value_in_any_mark_writes_out_of_bounds(tmp_path):
    checked = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(ROOT / "tests")}
    script = Path(__file__).with_name("wild_marks.py")
    result = subprocess.run([sys.executable, script], env=os.environ | checked, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("name", ["a.png", "a.mp4"])
@pytest.mark.parametrize("mark", [dp.Points([1, 2], [1, 2], size=np.array([3, 4])), dp.Line([1, 2], 3, width=[1, 2])])
def test_a_size_for_each_point_gets_a_clear_message(mark, name, healthy, tmp_path):
    with pytest.raises(dp.InputError, match="takes one number, not 2"):
        dp.Scene(healthy, Drawn(mark), timeline=dp.Fixed(0.1), size=SMALL).save(tmp_path / name)


@exhaustive
def test_compiling_is_announced_and_a_damaged_cache_is_mended(tmp_path):
    def announced():
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        result = run("demo", "--duration", "0.1s", "--size", "320x180", "-o", tmp_path / "a.mp4", env=env)
        assert result.returncode == 0, result.stderr
        return result.stderr.count("compiling")

    assert announced() == 1
    for pattern in ("*restore*.nbi", "*mask*.nbc", "*convert*.nbc"):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(path.read_bytes()[:100])
    assert [announced(), announced()] == [1, 0]


@pytest.mark.parametrize("width", [2, 14, 16, 18, 334])
def test_planes_are_bt709_at_any_width(width):
    rgba = np.random.default_rng(width).integers(0, 256, (10, width, 4), np.uint8)
    luma = rgba[..., :3] @ (0.2126, 0.7152, 0.0722)
    chroma = [(rgba[..., 2] - luma) / 1.8556, (rgba[..., 0] - luma) / 1.5748]
    halved = [128 + 224 / 255 * each.reshape(5, 2, -1, 2).mean(axis=(1, 3)) for each in chroma]
    expected = np.concatenate([16 + 219 / 255 * luma, *halved], axis=None)
    assert np.abs(Planes(width, 10).update(Canvas(rgba)) - expected).max() < 0.52
