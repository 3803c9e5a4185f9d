"""How well each filter keeps the true beats, and how often strangers' hearts seem to lead one another.

    python benchmarks/filters.py RECORDINGS [--rivals]

RECORDINGS holds the folders mitdb-beats, nsr2db, chf2db and rea. The adaptive filter's constants were tuned on
the first, third, fifth... record of each database, and on every .rea file but n_ag001; also on
those records at other paces, and on simulated sinus arrhythmia. The rest were held out.
"""

import argparse
import timeit
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

import dynplot as dp
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.commands import DELAYS
from dynplot.data.recordings.loading import load_group
from dynplot.measures.leads import lead_maps

Filter = Callable[[np.ndarray], np.ndarray]
Labelled = tuple[np.ndarray, np.ndarray]


def ours(name: str) -> Filter:
    return lambda ibi: dp.Recording({"IBI": ibi}, unit="ms", filter=name).rejected


def out_of_range(ibi: np.ndarray) -> np.ndarray:
    return (ibi < 300) | (ibi > 2000)


def lipponen_tarvainen(ibi: np.ndarray) -> np.ndarray:
    """NeuroKit2's, rejecting the interval that ends at each beat that it flags."""
    import neurokit2

    peaks = np.rint(np.cumsum(np.insert(ibi, 0, 0))).astype(int)
    found = neurokit2.signal_fixpeaks(peaks, sampling_rate=1000, iterative=False, method="kubios")[0]
    rejected = np.zeros(len(peaks), bool)
    for kind in ("ectopic", "missed", "extra", "longshort"):
        rejected[np.asarray(found[kind], int)] = True
    return rejected[1:]


def karlsson(ibi: np.ndarray) -> np.ndarray:
    """Over 20 % from the mean of its two neighbours, or out of range."""
    neighbours = (ibi[:-2] + ibi[2:]) / 2
    return np.pad(np.abs(ibi[1:-1] - neighbours) >= 0.2 * neighbours, 1) | out_of_range(ibi)


def labelled(path: Path, *, dropouts: bool = False) -> Labelled:
    """Day-long records have dropouts between beats that are labelled normal, which are no true intervals."""
    recording = dp.read(path, filter="range,labels" if dropouts else "labels")
    return recording.raw("IBI"), recording.rejected


def sd1_by_stretch(ibi: np.ndarray, rejected: np.ndarray, time: np.ndarray, count: int) -> tuple[np.ndarray, ...]:
    """The points and SD1 of each of the first `count` stretches of five minutes."""
    stretch = (time // 300).astype(int)
    point = ~rejected[1:] & ~rejected[:-1] & (stretch[1:] == stretch[:-1]) & (stretch[1:] >= 0) & (stretch[1:] < count)
    steps, owner = np.diff(ibi)[point], stretch[1:][point]
    points, total, squares = (np.bincount(owner, terms, count) for terms in (None, steps, steps**2))
    with np.errstate(all="ignore"):
        return points, np.sqrt((squares / points - (total / points) ** 2) / 2)


def sd1_errors(truth: tuple[np.ndarray, ...], found: tuple[np.ndarray, ...]) -> np.ndarray:
    scored = (truth[0] >= 30) & (truth[1] > 0)
    return 100 * np.where(found[0][scored] < 3, 1, np.abs(found[1][scored] / truth[1][scored] - 1))


def against_labels(records: Iterable[Labelled], reject: Filter) -> str:
    hits = abnormal = rejections = 0
    errors = []
    for ibi, truth in records:
        rejected, time = reject(ibi), np.cumsum(np.insert(ibi[1:], 0, 0)) / 1000
        hits, abnormal, rejections = (
            hits + (rejected & truth).sum(),
            abnormal + truth.sum(),
            rejections + rejected.sum(),
        )
        errors.append(
            sd1_errors(*(sd1_by_stretch(ibi, mask, time, int(time[-1] // 300)) for mask in (truth, rejected)))
        )
    median, ninetieth = np.percentile(np.concatenate(errors), (50, 90))
    return f"{100 * hits / abnormal:5.1f} / {100 * hits / rejections:5.1f}   {median:5.2f} / {ninetieth:5.1f}"


def spoiled(ibi: np.ndarray, rng: np.random.Generator, *, split: bool) -> tuple[np.ndarray, list[slice]]:
    """With two intervals joined, or one split, every 60 to 100; and where the false ones are."""
    series: list[float] = []
    places, row = [], 0
    while row + (step := int(rng.integers(60, 101))) < len(ibi) - 3:
        series += ibi[row : row + step].tolist()
        row += step
        share = rng.uniform(0.2, 0.8)
        false = [share * ibi[row], (1 - share) * ibi[row]] if split else [ibi[row] + ibi[row + 1]]
        places.append(slice(len(series), len(series) + len(false)))
        series += false
        row += 1 if split else 2
    return np.array(series + ibi[row:].tolist()), places


def on_healthy(records: dict[str, Labelled], reject: Filter) -> str:
    false = {name: 100 * reject(ibi)[~flagged].mean() for name, (ibi, flagged) in records.items()}
    rng, shares = np.random.default_rng(0), []
    for split in (False, True):
        found = []
        for ibi, _ in [*records.values()] * 10:
            series, places = spoiled(ibi, rng, split=split)
            rejected = reject(series)
            found += [rejected[place].all() for place in places]
        shares.append(100 * np.mean(found))
    by_file = ", ".join(f"{name} {share:.1f}" for name, share in false.items())
    return f"false rejections {by_file}; missed / extra found {shares[0]:.1f} / {shares[1]:.1f}"


def at_pace(records: Iterable[Labelled], median: float) -> list[Labelled]:
    """The same hearts, beating faster or slower."""
    return [(ibi * median / np.median(ibi), truth) for ibi, truth in records]


def false_leads(series: list[np.ndarray], beats: int, pairs: int) -> str:
    rng, clear, leads = np.random.default_rng(beats), 0, 0
    for _ in range(pairs):
        a, b = (series[index] for index in rng.choice(len(series), 2, replace=False))
        a, b = (each[(start := rng.integers(len(each) - beats)) : start + beats] for each in (a, b))
        (delay,) = dp.delays(dp.Recording({"IBI": a, "other": np.where(ours("auto")(b), np.nan, b)}))
        clear, leads = clear + delay.clear, leads + (delay.clear and not delay.together)
    return f"{beats:6} beats: {100 * leads / pairs:.1f} % name a leader, {100 * clear / pairs:.1f} % are clear"


def false_people(series: list[np.ndarray], beats: int, pairs: int) -> str:
    """Each stranger keeps their own beats, as with --beside."""
    rng, leads, marked = np.random.default_rng(beats), 0, 0
    for _ in range(pairs):
        a, b = (series[index] for index in rng.choice(len(series), 2, replace=False))
        a, b = (
            dp.Recording({"IBI": each[(start := rng.integers(len(each) - beats)) : start + beats]}) for each in (a, b)
        )
        group, _ = load_group([a, b], Chosen({"align": "start"}, DELAYS))
        joint = group.joint(group.lanes())
        (delay,) = dp.delays(joint)
        (found,) = lead_maps(joint, delay.first, [delay.second], 0, 120).values()
        leads, marked = leads + (delay.clear and not delay.together), marked + bool(found.findings)
    return f"{beats:6} beats, two people: {leads / pairs:.1%} name a leader, {marked / pairs:.1%} have a dot on the map"


def cost(ibi: np.ndarray, folder: Path) -> str:
    np.savetxt(path := folder / "day.txt", ibi, "%.1f")
    bare, filtered = (
        min(timeit.repeat(lambda name=name: dp.read(path, filter=name), number=1, repeat=15))
        for name in ("range", "auto")
    )
    return f"the filter takes {filtered / bare - 1:.2f} times the reading of {len(ibi)} intervals"


def main() -> None:
    import tempfile

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("--rivals", action="store_true", help="score the other filters too")
    parser.add_argument("--pairs", type=int, default=500, help="of strangers, at each length")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    databases = {
        name: [
            labelled(path, dropouts=suffix == "ecg")
            for path in sorted((arguments.recordings / name).glob(f"*.{suffix}"))
        ]
        for name, suffix in (("mitdb-beats", "atr"), ("nsr2db", "ecg"), ("chf2db", "ecg"))
    }
    healthy = {path.stem: labelled(path) for path in sorted((arguments.recordings / "rea").glob("*.rea"))}
    filters = {"adaptive": ours("auto")}
    if arguments.rivals:
        filters |= {"paper": ours("paper"), "Karlsson": karlsson, "Lipponen-Tarvainen": lipponen_tarvainen}
    for name, reject in filters.items():
        print(f"{name:28}sensitivity / PPV   SD1 error, median / 90th percentile (%)")
        print(f"  {'mitdb-beats, all':26}{against_labels(databases['mitdb-beats'], reject)}")
        for database, records in databases.items():
            for part, chosen in (("tuned on", records[::2]), ("held out", records[1::2])):
                print(f"  {f'{database}, {part}':26}{against_labels(chosen, reject)}")
        print(f"  {on_healthy(healthy, reject)}")
        print(f"  {'mitdb-beats, at 900 ms':26}{against_labels(at_pace(databases['mitdb-beats'], 900), reject)}")
        for median in (750, 650):
            lost = (100 * reject(ibi)[~flagged].mean() for ibi, flagged in at_pace(healthy.values(), median))
            print(f"  false rejections at {median} ms: {', '.join(f'{share:.1f}' for share in lost)}")
    with tempfile.TemporaryDirectory() as folder:
        for database in ("nsr2db", "chf2db"):
            print(f"{database}: {cost(databases[database][1][0], Path(folder))}")
    for beats in (100, 400, 1000, 3000, 10_000) if arguments.pairs else ():
        for count_false in (false_leads, false_people):
            print(count_false([ibi for ibi, _ in databases["nsr2db"]], beats, arguments.pairs))


if __name__ == "__main__":
    main()
