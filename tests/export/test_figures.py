"""Figures and stills at true sizes."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from helpers import CASES, SMALL, decode
from PIL import Image

import dynplot as dp

PHASES = {"events": CASES / "protocols/phases-events.csv", "filter": "none"}
RECORDING = CASES / "protocols/phases.txt"


def drawn(kind, path, **options):
    return (dp.figure if kind == "figure" else dp.render)(RECORDING, path, **PHASES, **options)


@pytest.mark.parametrize("kind", ["figure", "still"])
@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_pixels_have_their_width_and_dpi(kind, suffix, tmp_path):
    with Image.open(drawn(kind, tmp_path / f"a.{suffix}", width="5in", dpi=200, theme="print")) as image:
        assert image.width == 1000 and image.info["dpi"] == pytest.approx((200, 200), abs=0.01)
        assert not np.ptp(np.asarray(image), axis=2).any()


@pytest.mark.parametrize("kind", ["figure", "still"])
def test_vectors_have_their_width_and_their_type_has_its_size(kind, tmp_path):
    svg = drawn(kind, tmp_path / "a.svg", width="180mm", font_size=7).read_text("utf-8")
    width, units = map(float, re.search(r'width="([\d.]+)pt".*?viewBox="0 0 ([\d.]+)', svg, re.DOTALL).groups())
    size = float(re.search(r"<text[^>]*?([\d.]+)px[^>]*>800<", svg)[1])
    assert (width, size * width / units) == pytest.approx((180 / 25.4 * 72, 7), abs=0.1)
    pdf = drawn(kind, tmp_path / "a.pdf", width="180mm", font_size=7).read_bytes()
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) == pytest.approx(width, abs=0.1)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    if shutil.which("pdftotext"):
        boxes = subprocess.run(["pdftotext", "-bbox", tmp_path / "a.pdf", "-"], capture_output=True, text=True).stdout
        left, right = map(float, re.search(r'xMin="([\d.]+)"[^>]*xMax="([\d.]+)"[^>]*>800<', boxes).groups())
        assert right - left == pytest.approx(3 * 0.636 * 7, abs=0.2)  # DejaVu's digits are 0.636 em wide


def test_a_figure_is_lettered_and_has_the_numbers_but_no_file_name(tmp_path):
    words = re.findall(r">([^<>]+)</text>", drawn("figure", tmp_path / "a.svg").read_text("utf-8"))
    assert {"A", "B", "C", "stress", "SD1 28.8 ms", "SD2 6.7 ms"} <= set(words) and "phases" not in " ".join(words)
    text = dp.figure(RECORDING, tmp_path / "b.svg", at="1min,4min", window="1min").read_text("utf-8")
    assert "0.5–1.5 min" in text and "3.5–4.5 min" in text


def test_transparency_works_in_a_still_and_is_refused_in_a_film(tmp_path):
    for kind in ("figure", "still"):
        with Image.open(drawn(kind, tmp_path / "a.png", transparent=True, dpi=100)) as image:
            assert image.getpixel((0, 0))[3] == 0 and np.asarray(image)[..., 3].max() == 255
    for options in ({"transparent": True}, {"theme": dp.Theme(background="none")}, {"dpi": 300}):
        with pytest.raises(dp.InputError, match="still"):
            drawn("still", tmp_path / "a.mp4", size=SMALL, **options)
    assert not (tmp_path / "a.mp4").exists()


def test_encode_takes_image_files(tmp_path):
    for name, color in (("a.png", "red"), ("b.tif", "blue")):
        Image.new("RGB", (96, 96), color).save(tmp_path / name)
    frames = decode(dp.encode([tmp_path / "a.png", str(tmp_path / "b.tif")], tmp_path / "a.mp4"))
    np.testing.assert_allclose(frames[:, 40, 40], [(255, 0, 0), (0, 0, 255)], atol=5)
    with pytest.raises(dp.InputError, match=r"gone\.png"):
        dp.encode([tmp_path / "gone.png"], tmp_path / "b.mp4")
