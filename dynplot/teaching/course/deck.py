"""The course as a PowerPoint deck, with the films embedded."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PIL import Image
from pptx import Presentation
from pptx.enum.text import PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches, Pt

from dynplot.drawing.glyphs import printable
from dynplot.teaching.course.unit import Unit

_WIDTH, _HEIGHT = Inches(40 / 3), Inches(7.5)
_TITLE_SLIDE, _BULLETS, _TITLE_ONLY = 0, 1, 5


def write_deck(folder: Path, units: Sequence[Unit]) -> None:
    deck = Presentation()
    _widen(deck)
    deck.core_properties.title, deck.core_properties.author = "Poincaré plots", "dynplot"
    deck.core_properties.last_modified_by, deck.core_properties.comments = "dynplot", ""
    contents = "\n".join(f"{unit.number}. {unit.lesson.title}" for unit in units)
    cover = _slide(deck, _TITLE_SLIDE, "Poincaré plots", contents)
    cover.placeholders[1].text = "Seeing variability, beat by beat\nFor research and teaching, not diagnosis"
    for unit in units:
        lesson, files = unit.lesson, folder / unit.slug
        if lesson.aims:
            notes = "\n\n".join([*unit.paragraphs, unit.provenance])
            _bullets(deck, f"{unit.number}. {lesson.title}", lesson.aims, 28, notes, unit.paragraphs[:1])
        transcript = "\n".join(f"{cue.start:.0f} s: {cue.text}" for cue in unit.cues)
        slide = _slide(deck, _TITLE_ONLY, lesson.title, f"Click the picture to play. {unit.provenance}\n\n{transcript}")
        box = _picture_box(unit.reel.size)
        movie = slide.shapes.add_movie(str(files / "film.mp4"), *box, _light(files / "figure-1.png"), "video/mp4")
        _describe(movie, f"Film: {lesson.title}")
        for number, alt in enumerate(unit.figures.values(), 1):
            slide = _slide(deck, _TITLE_ONLY, f"{lesson.title}: figure {number}", alt)
            _describe(slide.shapes.add_picture(_light(files / f"figure-{number}.png"), *box), alt)
    if references := list(dict.fromkeys(reference for unit in units for reference in unit.lesson.references)):
        _bullets(deck, "References", references, 16, "The papers that the lessons draw on.")
    _list_notes_master(deck)
    deck.save(str(folder / "slides.pptx"))


def _light(picture: Path) -> io.BytesIO:
    """A plot has few colours, and with a palette it takes a third of the bytes."""
    with Image.open(picture) as image:
        image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(content := io.BytesIO(), "png")
    content.seek(0)
    return content


def _widen(deck: Any) -> None:
    """The library's template is 4:3."""
    stretch = _WIDTH / deck.slide_width
    deck.slide_width, deck.slide_height = _WIDTH, _HEIGHT
    deck.element.sldSz.attrib.pop("type", None)
    shapes = [shape for owner in (*deck.slide_layouts, deck.slide_master) for shape in owner.placeholders]
    boxes = [(shape.left, shape.top, shape.width, shape.height) for shape in shapes]  # before any inherits a change
    for shape, (left, top, width, height) in zip(shapes, boxes):
        shape.left, shape.top, shape.width, shape.height = int(left * stretch), top, int(width * stretch), height


def _list_notes_master(deck: Any) -> None:
    """The library adds the notes' master without listing it, which Keynote does not forgive."""
    relation = deck.part.relate_to(deck.part.notes_master_part, RELATIONSHIP_TYPE.NOTES_MASTER)
    listing = f'<p:notesMasterIdLst {nsdecls("p", "r")}><p:notesMasterId r:id="{relation}"/></p:notesMasterIdLst>'
    deck.element.sldMasterIdLst.addnext(parse_xml(listing))


def _picture_box(size: tuple[int, int]) -> tuple[int, int, int, int]:
    """The largest box on a slide for a picture. That has the title in it, and covers the slide's own."""
    scale = min(_WIDTH / size[0], _HEIGHT / size[1])
    width, height = int(size[0] * scale), int(size[1] * scale)
    return (_WIDTH - width) // 2, (_HEIGHT - height) // 2, width, height


def _slide(deck: Any, layout: int, title: str, notes: str) -> Any:
    slide = deck.slides.add_slide(deck.slide_layouts[layout])
    slide.shapes.title.text = printable(title)
    for paragraph in slide.shapes.title.text_frame.paragraphs:
        paragraph.font.bold, paragraph.font.size = True, Pt(48 if layout == _TITLE_SLIDE else 36)
        paragraph.alignment = PP_ALIGN.CENTER if layout == _TITLE_SLIDE else PP_ALIGN.LEFT
    slide.notes_slide.notes_text_frame.text = printable(notes)
    return slide


def _bullets(deck: Any, title: str, items: Sequence[str], size: int, notes: str, below: Sequence[str] = ()) -> None:
    frame = _slide(deck, _BULLETS, title, notes).placeholders[1].text_frame
    frame.text = "\n".join(map(printable, items))
    for paragraph in frame.paragraphs:
        paragraph.font.size, paragraph.space_after = Pt(size), Pt(size / 2)
    for text in below:
        paragraph = frame.add_paragraph()
        paragraph.text, paragraph.level, paragraph.font.size = printable(text), 1, Pt(20)


def _describe(shape: Any, alt: str) -> None:
    """The library has no property for alt text."""
    shape._element.xpath(".//p:cNvPr")[0].set("descr", printable(alt))  # noqa: SLF001
