"""Intervals that disagree with their own stamps."""

import numpy as np
import pytest

import dynplot as dp

IBI = np.rint(900 + 50 * np.sin(np.arange(400) * 1.3))
ENDS = np.cumsum(IBI) / 1000


@pytest.mark.parametrize("every", [1, 5])
def test_repeated_rows_are_left_out(every, table):
    rows = sorted([*range(400), *range(0, 400, every)])
    with pytest.warns(dp.DynplotWarning, match=f"line 3: {400 // every} rows repeat"):
        recording = table("time,RR", *(f"{ENDS[row]:.3f},{IBI[row]:g}" for row in rows))
    assert np.array_equal(recording.raw("IBI"), IBI)


def test_equal_beats_that_share_a_coarse_stamp_are_kept(table):
    ibi = np.repeat([430, 450, 470, 440] * 50, 2)
    recording = table("time (s),RR", *(f"{end // 1000},{value}" for end, value in zip(np.cumsum(ibi), ibi)))
    assert np.array_equal(recording.raw("IBI"), ibi)


@pytest.mark.parametrize(("step", "digits"), [(0.25, 0), (0.8, 1), (0.01, 2)])
def test_an_interval_that_is_logged_by_the_clock_is_named(step, digits, table):
    times = np.arange(1, ENDS[-1], step)
    held = IBI[np.searchsorted(ENDS, times) - 1]
    with pytest.warns(dp.DynplotWarning, match="not with the beats"):
        recording = table("time,RR,SBP", *(f"{t:.{digits}f},{v:g},{v / 7:.1f}" for t, v in zip(times, held)))
    assert recording.time[-1] == pytest.approx(times[-1] - 1, abs=1)


@pytest.mark.filterwarnings("ignore:.*gaps among")
@pytest.mark.parametrize("rate", [500, 1024])
def test_ticks_that_pass_for_ms_are_named_with_their_rate(rate, table):
    lines = ["time,RR", *(f"{end:.3f},{round(value * rate / 1000)}" for end, value in zip(ENDS, IBI))]
    with pytest.warns(dp.DynplotWarning, match=f"--unit IBI=samples --rate {rate};"):
        table(*lines)
    np.testing.assert_allclose(table(*lines, unit="IBI=samples", rate=rate).raw("IBI"), IBI, atol=1)


def test_peaks_between_samples_count_samples_when_a_rate_is_given(table):
    recording = table("ECG_R_Peaks", *(f"{500 * end:.2f}" for end in ENDS), rate=500)
    np.testing.assert_allclose(recording.raw("IBI"), IBI[1:])


def test_gaps_that_leave_few_points_get_a_warning(table):
    with pytest.warns(dp.DynplotWarning, match="199 gaps among 200 rows"):
        table("time,RR", *(f"{end:.3f},{value:g}" for end, value in zip(ENDS[::2], IBI[::2])))


def test_a_count_of_days_is_no_clock(table):
    recording = table("day,RR", *(f"{1 + row // 200},{value:g}" for row, value in enumerate(IBI)))
    assert not recording.gaps.any() and recording.time[-1] == pytest.approx(ENDS[-1] - ENDS[0])
