"""How often a table is read rightly, asked about, or misread.

    python benchmarks/tables.py [RECORDINGS] [--count 3400] [--tuning]

The tables are simulated, by tests/made_tables.py. With RECORDINGS, stretches of real intervals and real waves are
tried too, each as one bare column.
"""

import argparse
import sys
import tempfile
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

import dynplot as dp

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from made_tables import HELD_OUT, OUTCOMES, Made, cells, made, outcome


def real(recordings: Path) -> Iterator[Made]:
    import wfdb

    rng = np.random.default_rng(0)
    for pattern in ("mitdb-beats/*.atr", "nsr2db/*.ecg", "chf2db/*.ecg", "rea/*.rea", "afdb/*.txt"):
        for path in sorted(recordings.glob(pattern)):
            ibi = np.rint(dp.read(path, filter="none").raw("IBI"))
            for count in (100, 1000, 20_000):
                some = ibi[rng.integers(max(1, len(ibi) - count)) :][:count]
                yield Made("real intervals", "\n".join(cells(some, 0)), some)
    for path in sorted(
        path for name in ("mitdb-ecg", "bidmc", "qtdb-healthy") for path in recordings.glob(f"{name}/*.hea")
    ):
        record = wfdb.rdrecord(str(path.with_suffix("")), sampto=30_000)
        for name, values in zip(record.sig_name, np.nan_to_num(record.p_signal.T)):
            holds = "real pulse wave, no rate" if name == "PLETH" else "real ECG, no rate"
            for offset in (0, 900) if name != "RESP" else ():  # the second has the size of intervals
                text = "\n".join(cells(offset + 200 * (values - np.median(values)), 0))
                yield Made(holds, text, np.zeros(0), ordinary=False, detected=True)


def confusion(tables: Iterable[Made]) -> tuple[dict[str, Counter[str]], int]:
    """The outcomes by what a table holds, and how many were ordinary."""
    counts, ordinary = defaultdict[str, Counter[str]](Counter), 0
    with tempfile.TemporaryDirectory() as folder:
        for table in tables:
            counts[table.holds][outcome(table, Path(folder) / "table.csv")] += 1
            ordinary += table.ordinary
    return counts, ordinary


def report(tables: Iterable[Made]) -> None:
    counts, ordinary = confusion(tables)
    total = sum(counts.values(), Counter[str]())
    print(f"| It holds | {' | '.join(OUTCOMES)} |")
    for holds, row in (*sorted(counts.items()), ("all", total)):
        print(f"| {holds} | {' | '.join(str(row[each]) for each in OUTCOMES)} |")
    print(f"asked about: {100 * total['asked'] / ordinary:.1f} % of {ordinary} ordinary tables\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path, nargs="?")
    parser.add_argument("--count", type=int, default=3400)
    parser.add_argument("--tuning", action="store_true", help="use the tables that were tuned on")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    first = 0 if arguments.tuning else HELD_OUT
    report(map(made, range(first, first + arguments.count)))
    if arguments.recordings:
        report(real(arguments.recordings))


if __name__ == "__main__":
    main()
