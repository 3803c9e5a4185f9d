"""Damaged and truncated files give a result or a clear error, and nothing else."""

import json
import random

import made_files as made
import pytest
from damaging import damage
from helpers import CASES, RR, ignore_warnings

import dynplot as dp

FILES = {path.name: path.read_bytes for path in sorted(CASES.glob("*.*"))} | {
    "a.fit": made.fit,
    "a.hrm": made.hrm,
    "a.sml": made.sml,
    "beatscope.txt": made.beatscope,
    "a.edf": made.edf,
    "e4.zip": lambda: made.zipped(made.empatica()),
    "IBI.csv": lambda: made.empatica()["IBI.csv"].encode(),
    "TEMP.csv": lambda: made.empatica()["TEMP.csv"].encode(),
    "nova.csv": lambda: made.nova(
        "reSYS(mmHg);IBI(ms)", [f"{t:.3f};120;{v};;;" for t, v in zip(made.TIMES, RR)]
    ).encode(),
    "long.csv": lambda: "\n".join(
        ["date,RR,SBP", *(f"4/3/24 10:{i // 60}:{i % 60:02},{v},120" for i, v in enumerate(RR * 9))]
    ).encode(),
    "rec.atr": None,
    "rec.hea": None,
}
FILES |= {
    f"a.{suffix}": lambda suffix=suffix: made.workbook(suffix, {"a": [["RR"], *zip(RR)]})
    for suffix in ("xlsx", "xls", "ods")
}


@ignore_warnings
@pytest.mark.parametrize("name", FILES)
def test_a_result_or_a_clear_error(name, tmp_path, request):
    if name.startswith("rec."):
        made.annotations(tmp_path)
    path = tmp_path / name
    original, rng, outcomes = (FILES[name] or path.read_bytes)(), random.Random(name), set()
    for _ in range(request.config.getoption("--damage")):
        path.write_bytes(damage(original, rng))
        try:
            recording = dp.read(path)
            json.dumps(recording.summary(), allow_nan=False)
            assert (recording.time[1:] >= recording.time[:-1]).all()
            outcomes.add(len(dp.measure(recording)) > 0)
        except dp.InputError as error:
            outcomes.add(name in str(error) and "\n" not in str(error))
    assert outcomes == {True}
