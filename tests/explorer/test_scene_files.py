"""Writing a scene file, and seeing it."""

import os

import numpy as np
from gestures import settle
from helpers import decode, near, wait_until, write_intervals
from PIL import Image

SCENE = """import dynplot as dp
from colours import COLOUR

def scene(recording, **options):
    {line}
    theme = dp.Theme(background=COLOUR)
    return dp.Scene(recording, [dp.Poincare()], timeline=dp.Sliding(40, duration=2), theme=theme, size="480x270")
"""
CORNER = """() => {
  const copy = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  copy.drawImage(document.querySelector("#picture"), 0, 0);
  return [...copy.getImageData(0, 0, 1, 1).data].slice(0, 3);
}"""


def save(path, text):
    """A second later than before, as a person's save is."""
    later = path.stat().st_mtime + 1 if path.exists() else 1e9
    path.write_text(text)
    os.utime(path, (later, later))


def test_a_saved_file_is_shown_at_the_same_moment_and_a_mistake_by_its_line(serve, explore, tmp_path):
    source, scene, colours = write_intervals(tmp_path / "beats.txt"), tmp_path / "mine.py", tmp_path / "colours.py"
    save(scene, SCENE.format(line="pass")), save(colours, "COLOUR = 'red'")
    page = explore(server := serve(source, "--scene", scene))
    page.locator("#picture[data-revision]").wait_for()
    page.locator("#scrub").fill("37")
    page.locator("#picture[data-frame='37']").wait_for()
    version = server.ask("state", {})["recording"]["version"]
    assert page.evaluate(CORNER) == [255, 0, 0] and f"--scene={scene}" in page.inner_text("#command")

    save(colours, "COLOUR = 'blue'")
    wait_until(lambda: page.evaluate(CORNER) == [0, 0, 255])
    for line, words in (("1 / 0", "ZeroDivisionError"), ("def (", "SyntaxError"), ("raise SystemExit", "SystemExit")):
        save(scene, SCENE.format(line=line))
        page.locator("#problem p", has_text=words).wait_for()
        assert "mine.py, line 5" in page.inner_text("#problem p") and page.evaluate(CORNER) == [0, 0, 255]
    save(scene, SCENE.format(line="COLOUR = 'lime'"))
    wait_until(lambda: page.evaluate(CORNER) == [0, 255, 0])
    assert page.is_hidden("#problem") and page.get_attribute("#picture", "data-frame") == "37"
    assert server.ask("state", {})["recording"]["version"] == version  # which any new loading changes

    Image.new("RGB", (60, 60), "magenta").save(logo := tmp_path / "logo.png")
    page.set_input_files("#logo-file", logo)
    page.locator("#command", has_text="--logo=logo.png").wait_for()
    (film := tmp_path / "film.mp4").write_bytes(server.export("film", server.ask("state", {})))
    frame = decode(film)[0]
    assert np.abs(frame[0, 0] - np.array([0, 255, 0])).max() < 9 and near(frame[:40, 400:], "magenta").sum() > 200

    page.select_option("[name=scene]", "decomposition")
    settle(page)
    assert page.evaluate(CORNER) == [255, 255, 255] and "mine.py" not in page.inner_text("#command")
