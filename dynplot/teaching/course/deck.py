"""The course as a PowerPoint deck, with the films embedded."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PIL import Image
from pptx.util import Pt

from dynplot.drawing.glyphs import printable
from dynplot.media.export.slides import (
    BULLETS,
    TITLE_ONLY,
    TITLE_SLIDE,
    add_slide,
    describe,
    light,
    new_deck,
    picture_box,
    save_deck,
)
from dynplot.teaching.course.unit import Unit


def write_deck(folder: Path, units: Sequence[Unit]) -> None:
    deck = new_deck("Poincaré plots")
    contents = "\n".join(f"{unit.number}. {unit.lesson.title}" for unit in units)
    cover = add_slide(deck, TITLE_SLIDE, "Poincaré plots", contents)
    cover.placeholders[1].text = "Seeing variability, beat by beat\nFor research and teaching, not diagnosis"
    for unit in units:
        lesson, files = unit.lesson, folder / unit.slug
        if lesson.aims:
            notes = "\n\n".join([*unit.paragraphs, unit.provenance])
            _bullets(deck, f"{unit.number}. {lesson.title}", lesson.aims, 28, notes, unit.paragraphs[:1])
        transcript = "\n".join(f"{cue.start:.0f} s: {cue.text}" for cue in unit.cues)
        slide = add_slide(
            deck, TITLE_ONLY, lesson.title, f"Click the picture to play. {unit.provenance}\n\n{transcript}"
        )
        box = picture_box(unit.reel.size)
        movie = slide.shapes.add_movie(str(files / "film.mp4"), *box, _light(files / "figure-1.png"), "video/mp4")
        describe(movie, f"Film: {lesson.title}")
        for number, alt in enumerate(unit.figures.values(), 1):
            slide = add_slide(deck, TITLE_ONLY, f"{lesson.title}: figure {number}", alt)
            describe(slide.shapes.add_picture(_light(files / f"figure-{number}.png"), *box), alt)
    if references := list(dict.fromkeys(reference for unit in units for reference in unit.lesson.references)):
        _bullets(deck, "References", references, 16, "The papers that the lessons draw on.")
    save_deck(deck, folder / "slides.pptx")


def _light(picture: Path) -> Any:
    with Image.open(picture) as image:
        return light(image)


def _bullets(deck: Any, title: str, items: Sequence[str], size: int, notes: str, below: Sequence[str] = ()) -> None:
    frame = add_slide(deck, BULLETS, title, notes).placeholders[1].text_frame
    frame.text = "\n".join(map(printable, items))
    for paragraph in frame.paragraphs:
        paragraph.font.size, paragraph.space_after = Pt(size), Pt(size / 2)
    for text in below:
        paragraph = frame.add_paragraph()
        paragraph.text, paragraph.level, paragraph.font.size = printable(text), 1, Pt(20)
