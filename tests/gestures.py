"""What a user does on the page, and reads from it."""

import numpy as np
import pytest


def settle(page):
    page.locator("#busy:empty").wait_for(state="attached")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
        settle(page)


def type_option(page, name, value, where="#options"):
    page.locator("details").evaluate_all("(all) => all.forEach((each) => (each.open = true))")
    page.fill(f"{where} [name={name}]", value)
    press(page, "Enter")


def check_beats(page):
    page.click("[data-tab=beats]")
    settle(page)
    page.focus("#tachogram")


def sd1(page):
    return float(page.locator("#numbers dd").first.inner_text().split()[0])


def sd1_of(values, without=()):
    """By its definition, over the pairs that hold none of some rows."""
    values = np.array(values, float)
    values[list(without)] = np.nan
    return pytest.approx(np.nanstd(np.diff(values)) / 2**0.5, abs=0.006)


def download(page, selector, path):
    with page.expect_download() as started:
        page.click(selector)
    started.value.save_as(path)
    return path


def drag(page, selector, *corners):
    box = page.locator(selector).bounding_box()
    for index, (x, y) in enumerate(corners):
        page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"])
        if index == 0:
            page.mouse.down()
    page.mouse.up()
    settle(page)
