"""What a story says is what `measure` gives, and what it shows is what matters."""

import re

import numpy as np
import pytest
from helpers import RECORDINGS, first_few, ignore_warnings, needs_recordings
from telling import HOSTILE, heart, intervals, told, with_early_beats

import dynplot as dp

pytestmark = ignore_warnings
REST, TILT = (950, 35), (680, 12)
NUMBER = r"(\d+(?:\.\d+)?)"
CLAIM = re.compile(
    r"(heart|pulse|kept beats|SD1|SD2|rejected|pressure|volume|output|resistance|interval|temperature)"
    r"(?:, \w+ \w+(?: cloud)?,)? "
    rf"(beats|is|averages|rises|falls|slows|speeds up) (?:from {NUMBER}(?:\s\S+ \(\w+\))? to )?{NUMBER}"
)
COLUMNS = {"heart": "rate", "pulse": "rate", "kept beats": "rate", "SD1": "sd1", "SD2": "sd2", "rejected": "rejected"}
RISING = {"rises": True, "speeds up": True, "falls": False, "slows": False}
REAL = [
    *(path.relative_to(RECORDINGS).as_posix() for path in sorted(RECORDINGS.glob("moments/*.txt"))),
    "rr-text-24h/nsr001_rr_secs.txt",
]


def seconds(text):
    return sum(
        float(amount) * {"h": 3600, "min": 60, "s": 1}[unit] for amount, unit in re.findall(rf"{NUMBER}(h|min|s)", text)
    )


def span_of(stop):
    return tuple(map(seconds, stop.at.split("..")))


def measured(recording, stop):
    """`measure`'s row for the stop's stretch, and for the channel that its caption names first."""
    channel = (re.findall(r"(\w+)\.(?:rate|mean|sd1)\}", stop.say.replace("kept.", "")) or recording.shown)[0]
    start, end = span_of(stop) if stop.at else (0, recording.time[-1] + 0.001)
    table = dp.measure(recording, events=[(start, end, "it")], by="phase")
    row = list(zip(table["channel"], table["phase"])).index((channel, "it"))
    values = {name: table[name][row] for name in ("mean", "sd1", "sd2", "quality")}
    rejected = recording.rejected[(recording.time >= start) & (recording.time < end)]
    return values | {"rate": 60_000 / values["mean"], "rejected": 100 * rejected.mean()}


def as_rounded(value, digits):
    return float(digits) == pytest.approx(value, abs=0.501 * 10 ** -len(digits.partition(".")[2]))


def check_claims(recording):
    stops, chapters = told(recording)
    kept, pairs = None, []
    for stop, chapter in zip(stops[1:], chapters[1:]):
        if stop.recap:
            check_summary(chapter.words, pairs)
            continue
        now, claims = measured(recording, stop), CLAIM.findall(chapter.words)
        assert len(claims) == len(re.findall(r"(?<!kept)\{(?!kept)", stop.say)) > 0, chapter.words
        for what, verb, first, last in claims:
            column = COLUMNS.get(what, "mean")
            assert as_rounded(now[column], last), chapter.words
            if verb in RISING:
                assert as_rounded(kept[column], first) and (float(last) > float(first)) == RISING[verb], chapter.words
                assert first != last
        quoted = [now, kept] if "{kept" in stop.say else [now]
        assert bool(re.search(r"\((doubtful|poor)\)", chapter.words)) == any(
            each["quality"] != "good" for each in quoted
        )
        if stop.note and "cloud" in (note := getattr(stop.note, "text", stop.note)):
            column = {"widens": "sd1", "narrows": "sd1", "lengthens": "sd2", "shortens": "sd2"}.get(
                note.split()[-1], "mean"
            )
            assert (now[column] > kept[column]) == note.endswith(("widens", "up", "lengthens"))
        if stop.note and "turns irregular" in str(stop.note):
            assert now["sd1"] > 2 * kept["sd1"]
        if minute := re.match(r"Before minute (\d+)", chapter.words):
            assert span_of(stop)[1] <= 60 * int(minute[1]) + 30
        pairs += [(kept, now)] * (" · After " in stop.title)
        kept = now if stop.keep else kept
    return chapters


def check_summary(words, pairs):
    ratios = [after["sd1"] / before["sd1"] for before, after in pairs]
    if factor := re.search(rf"by a factor of {NUMBER}", words):
        factors = np.exp(np.abs(np.log(ratios)))
        assert as_rounded(factors.max(), factor[1])
        assert len(pairs) == 1 or f"change {factors.argmax() + 1}" in words
    for pace, verb in re.findall(r"heart (slows|speeds up), (?:and )?SD1 (rises|falls)", words):
        alike = [ratio for ratio, (one, other) in zip(ratios, pairs) if (other["rate"] > one["rate"]) == RISING[pace]]
        assert alike and all((ratio > 1) == RISING[verb] for ratio in alike)


@pytest.mark.parametrize("seed", first_few(range(30), 8))
def test_every_claim_about_a_random_heart(seed):
    rng = np.random.default_rng(seed)
    parts = rng.uniform((120, 600, 5), (900, 1100, 45), (rng.integers(1, 7), 3))
    chapters = check_claims(heart(*parts, seed=seed))
    assert 45 <= chapters[-1].frames.stop / 5 <= 90


@needs_recordings
@pytest.mark.parametrize("name", first_few(REAL, 3))
def test_every_claim_about_a_real_heart(name):
    chapters = check_claims(dp.read(RECORDINGS / name))
    assert 45 <= chapters[-1].frames.stop / 5 <= 90
    assert not re.search("fibrill|arrhythm|because|stress|normal|due to", " ".join(each.words for each in chapters))


def test_every_claim_about_four_channels(case):
    chapters = check_claims(case)
    allowed = {
        (each.first, each.second) if each.delay_s > 0 else (each.second, each.first): abs(each.delay_s)
        for each in dp.delays(case)
        if each.clear and not each.together
    }
    words = " ".join(each.words for each in chapters)
    leads = re.findall(r"(\w+) moves before (\w+)", words)
    leader, follower, delay = re.search(r"(\w+) leads (\w+) by (\d+)", words).groups()
    assert leads and set(leads) <= allowed.keys() and as_rounded(allowed[leader, follower], delay)


def test_channels_that_change_at_once_have_no_leader():
    ibi = intervals((600, *REST), (600, *TILT))
    pressure = np.random.default_rng(0).normal(120, 3, len(ibi)) + 30 * (np.cumsum(ibi) > 600_000)
    words = " ".join(each.words for each in told(dp.Recording({"IBI": ibi, "SBP": pressure}))[1])
    assert re.search("SBP rises|IBI falls", words) and not re.search("moves before|leads", words)


@needs_recordings
@pytest.mark.parametrize(("name", "onset"), [("af-08434.txt", 8948), ("af-08405.txt", 10_300), ("af-00735.txt", 3530)])
def test_the_start_of_an_episode_is_told(name, onset):
    stops, chapters = told(dp.read(RECORDINGS / "moments" / name))
    turning = [stop for stop in stops if stop.note == "the rhythm turns irregular"]
    assert any(abs(span_of(stop)[0] - onset) < 90 for stop in turning) and "turns irregular" in chapters[-1].words


def test_a_drift_that_is_too_slow_to_be_a_moment_is_not_called_steady():
    recording = dp.Recording({"IBI": np.rint(intervals((2400, 900, 75)) * np.linspace(1.12, 0.88, 2667))})
    assert not dp.moments(recording) and "the heart speeds up" in check_claims(recording)[2].words


def test_where_many_beats_are_rejected_the_rate_is_that_of_the_rest():
    ibi = intervals((600, *REST))
    ibi[::5] = 2600
    opening, cloud, *_ = told(dp.Recording({"IBI": ibi}, filter="range"))[1]
    assert "(20\u00a0% rejected)" in opening.words and "The rate of kept beats is 63 a minute" in cloud.words


def test_a_steady_heart_shows_its_calmest_and_liveliest_stretch():
    recording = heart((1500, *REST))
    stops, chapters = told(recording)
    assert "the recording is steady" in chapters[0].words
    assert [each.title for each in stops[1:4]] == ["The cloud", "The calmest stretch", "The liveliest stretch"]
    whole, calm, lively = (measured(recording, stop)["sd1"] for stop in stops[1:4])
    assert calm < whole < lively


@pytest.mark.parametrize(
    ("ibi", "words"),
    [(intervals((40, *REST)), "too few"), (np.random.default_rng(0).uniform(250, 2200, 900), "doubtful")],
)
def test_what_cannot_be_searched_is_not_called_steady(ibi, words):
    opening = told(dp.Recording({"IBI": ibi}, unit="ms"))[1][0].words
    assert words in opening and "steady" not in opening


def test_a_doubtful_stretch_is_called_so():
    ibi = 8 * np.rint(intervals((600, 950, 45), (600, 680, 7)) / 8)  # too coarse for the quieter half
    chapters = check_claims(dp.Recording({"IBI": ibi}))
    assert "doubtful" not in chapters[1].words and re.search(r"\((doubtful|poor)\)", chapters[2].words)


@pytest.mark.parametrize("every", [2, 3, 4])
def test_a_run_of_early_beats_is_told_even_if_it_leaves_no_cloud(every):
    chapters = check_claims(with_early_beats(every))
    assert "rejected rises" in chapters[2].words and "rejected falls" in chapters[4].words
    assert float(re.search(rf"reaches {NUMBER}", chapters[-1].words)[1]) == pytest.approx(200 / every, abs=3)


def test_unlike_changes_are_chosen_over_more_of_one_kind():
    tilts = [part for _ in range(4) for part in ((400, *REST), (300, *TILT))]
    stops, _ = told(heart(*tilts, (900, *REST), (900, 950, 7)), most=3)
    starts = [span_of(stop)[0] for stop in stops if " · After" in stop.title]
    assert len(starts) == 3 and starts[-1] == pytest.approx(3700, abs=40)


def test_a_story_follows_phases_by_their_names_which_stay_text():
    phases = [(0, 290, "lying"), (310, 470, HOSTILE), (490, 770, "lying")]
    recording = heart((300, *REST), (180, *TILT), (300, *REST), events=phases)
    stops, chapters = told(recording)
    assert [each.title for each in chapters[1:4]] == ["lying, from the start", HOSTILE, "lying, from minute 8"]
    assert stops[3].at == "lying#2"
    rates = np.rint(60_000 / dp.measure(recording, by="phase")["mean"]).astype(int)
    assert f"speeds up from {rates[0]} to {rates[1]}" in chapters[2].words
    assert f"slows from {rates[1]} to {rates[2]}" in chapters[3].words


def test_a_recording_with_no_time_is_told_in_rows():
    values = np.random.default_rng(0).normal(np.repeat([120, 150], 400), 3)
    stops, chapters = told(dp.Recording({"SBP": values}))
    first, last = map(int, stops[2].at.split(".."))
    assert re.match(r"Before beat (39\d|40\d), ", chapters[1].words)
    assert f"to {values[first - 1 : last].mean():.1f}" in chapters[2].words


def test_a_verb_that_its_numbers_belie_is_warned_of():
    tour = dp.Tour(dp.Stop("0s..5min", keep=True), dp.Stop("6min..9min", say="SD1 rises from {kept.sd1} to {sd1}"))
    with pytest.warns(dp.DynplotWarning, match="its numbers belie"):
        dp.preset("decomposition", heart((300, *REST), (300, *TILT)), tour=tour).frame(0)
