"""Subtitles that users bring."""

import random

import pytest
from helpers import SMALL, ignore_warnings, words_in
from telling import HOSTILE, subtitles_in
from touring import tilt_test, toured

import dynplot as dp
from dynplot.data.readers.subtitles import read_subtitles

SRT = "1\n00:00:01,000 --> 00:00:02,500\nGrüße <i>schön</i>\n\n2\n00:00:03,000 --> 00:00:04,000\n2 < 3\nété\n\n"
VTT = (
    "WEBVTT - mine\n\nNOTE skip\n\nfirst\n00:01.000 --> 00:02.500 line:0 align:start\n<v Ann>Grüße schön\n\n"
    "NOTE more\n\n00:03.000 --> 00:04.000\n2 &lt; 3\nété"
)
CAPTIONS = [(1, 2.5, "Grüße schön"), (3, 4, "2 < 3\nété")]


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (path := tmp_path / "words.srt").write_bytes(text.encode(encoding))
        return read_subtitles(path)

    return from_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("text", [SRT, VTT], ids=["srt", "vtt"])
def test_as_editors_save_them(read, text, ending, encoding):
    assert read(text.replace("\n", ending), encoding) == CAPTIONS


@pytest.mark.parametrize(
    "text",
    [
        SRT.replace("\n\n", "\n"),
        SRT.replace("\n\n", "\n \n\n"),
        SRT.replace(",", ".").replace("00:00:0", "0:0:"),
        "\n\n".join(SRT.strip().split("\n\n")[::-1]),
    ],
    ids=["no blank lines", "more of them", "short times", "out of order"],
)
def test_slips_that_leave_no_doubt(read, text):
    assert read(text) == CAPTIONS


def test_a_number_as_the_words_and_captions_that_overlap(read):
    text = "1\n0:01 --> 0:05\n42\n\n2\n0:03 --> 0:04\nboth"
    assert read(text) == [(1, 3, "42"), (3, 4, "42\nboth"), (4, 5, "42")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SRT.replace("00:00:03,000 -->", "00:00:03,000 ->"), "line 6.* is not two times"),
        (SRT.replace("00:00:04,000", "00:00:61,000"), "line 6.* is not two times"),
        (SRT.replace("00:00:04,000", "00:00:02,000"), "line 6, the caption ends no later"),
        (SRT.replace("2 < 3\n", "2 < 3\n\n"), "line 9, 'été', has no times"),
        ("Title\n" + SRT, "words before its first times"),
        ("800\n810\n", "no line of times"),
        ("", "no line of times|no file of subtitles"),
        ("1\n0:01 --> 0:02\n\n", "no words"),
    ],
)
def test_what_is_ill_formed_is_refused_by_its_line(read, text, words):
    with pytest.raises(dp.InputError, match=words):
        read(text)


def test_damage_is_refused_or_read(read):
    rng, refused = random.Random(0), 0
    for _ in range(400):
        letters = list(rng.choice([SRT, VTT]))
        for _ in range(3):
            letters[rng.randrange(len(letters))] = rng.choice(["", "\n", "\n\n", "\0", "-->", "9", "<", ":"])
        try:
            assert all(0 <= start < end and text.strip() for start, end, text in read("".join(letters)))
        except dp.InputError:
            refused += 1
    assert 50 < refused < 390


@ignore_warnings
@pytest.mark.parametrize("suffix", ["srt", "vtt"])
def test_what_is_written_is_read_back(suffix, tmp_path):
    stop = dp.Stop(say=HOSTILE.replace("{", "{{").replace("}", "}}"), hold=2)
    assert read_subtitles(toured(tilt_test(), stop).save(tmp_path / f"words.{suffix}")) == [(0, 2, HOSTILE)]


def test_they_are_shown_and_become_the_track(healthy, tmp_path):
    (path := tmp_path / "words.srt").write_text(SRT, "utf-8")
    scene = dp.preset("decomposition", healthy, captions=path, duration=5, size=SMALL, fps=4)
    assert ["Grüße schön" in words_in(scene, index) for index in (2, 7, 11)] == [False, True, False]
    assert subtitles_in(scene.save(tmp_path / "film.mp4")) == [(1, "Grüße schön"), (3, "2 < 3 été")]
    with pytest.warns(dp.DynplotWarning, match=r"ends at 2\.0 s, before 1 of its captions"):
        dp.render(healthy, tmp_path / "short.mp4", captions=path, duration=2, size=SMALL, fps=4)
    with pytest.raises(dp.DynplotError, match="words"):
        dp.render(healthy, path, captions=path)
    assert path.read_text("utf-8") == SRT
