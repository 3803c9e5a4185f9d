"""A film and a table for each of many recordings."""

import hashlib
import io
import json
import pickle
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import cloudpickle
from PIL import Image

from dynplot._version import __version__
from dynplot.errors import InputError, muted, one_of, refuse_unknown, warn
from dynplot.export.formats import QUALITIES
from dynplot.extents import whole_number
from dynplot.measuring import Table, measure, measure_windows, parse_metrics
from dynplot.output import PARTIAL, check_writable, scratch_folder, write_bytes, write_csv
from dynplot.pages import write_page
from dynplot.parallel import cores, open_pool
from dynplot.progress import progress_bar
from dynplot.readers import PathLike
from dynplot.readers.events import as_events
from dynplot.reading import READ_OPTIONS, check_read_options
from dynplot.rendering import SCENE_OPTIONS, SceneLike, build, check_scene_options, is_python_file, load_scene_file
from dynplot.staging.clip import Clip
from dynplot.staging.scene import Scene
from dynplot.studies.inputs import OUTPUT_MARK, Item, Parcel, Study, find_recordings, name_recordings

_STATE_FORMAT = 1
_PLACES = {"film": "films/{}.mp4", "table": "tables/{}.csv", "thumbnail": "thumbnails/{}.png"}


def batch(
    inputs: PathLike | Iterable[PathLike],
    folder: PathLike,
    *,
    scene: SceneLike = "decomposition",
    metrics: Any = (),
    quality: str = "standard",
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    **options: Any,
) -> Study:
    """Make a film, a table and a thumbnail for each recording, with ``summary.csv`` and ``index.html``.

    A recording that fails does not stop the rest. Run again, it redoes only what is missing or changed.

    Parameters
    ----------
    inputs : path or paths
        Recordings, folders to search, or patterns.
    folder : path
        Where the results go.
    scene, quality, **options
        As for `render`.
    metrics
        As for `measure`.
    workers : int, optional
        Recordings at a time. Default: one for every two cores.
    executor : executor, Dask client or scheduler address, optional
        Where to run them instead. The files travel with the tasks.
    progress : bool, optional
        Show a progress bar. Default: only in a notebook.

    Returns
    -------
    Study
    """
    refuse_unknown(options, (*SCENE_OPTIONS, *READ_OPTIONS))
    study = Study(folder := Path(folder))
    check_writable(folder, folder=True)
    job, settings = _job(scene, metrics, quality, {key: value for key, value in options.items() if value is not None})
    workers = max(1, cores() // 2) if workers is None else whole_number(workers, "--workers", 1, 1024)
    items = name_recordings(find_recordings(inputs, folder))
    _prepare_folder(folder, items)
    states, pending = {}, []
    for item in items:
        try:
            key = f"{settings} {item.digest()}"
        except OSError as error:
            study._fail(item, InputError(f"cannot be read: {error.strerror}"))
            continue
        if state := _finished_state(folder, item, key):
            states[item.name] = state
            study.skipped.append(item.name)
        else:
            pending.append((item, key))
    with (
        progress_bar(len(pending), "recordings", progress if pending else False) as advance,
        scratch_folder(folder / "work") as scratch,
        open_pool(max(1, min(workers, len(pending))), executor) as pool,
    ):
        tasks = ((item.parcel(local=pool.local), job, scratch if pool.local else None) for item, _ in pending)
        for index, result in pool.attempt(_process, tasks):
            item, key = pending[index]
            if isinstance(result, BaseException):
                study._fail(item, result)
            else:
                states[item.name] = _store(folder, item, key, *result)
                study.done.append(item.name)
            advance(1)
    _write_overview(study, [(item, states[item.name]) for item in items if item.name in states])
    return study


def _job(scene: SceneLike, metrics: Any, quality: str, options: dict[str, Any]) -> tuple[bytes, str]:
    """What every task needs, checked once and pickled; and a digest of it that is the same in the next run."""
    reading = {key: options.pop(key) for key in READ_OPTIONS if key in options}
    check_read_options(reading)
    check_scene_options(scene, options)
    reading["events"] = as_events(reading.get("events"))
    extras, quality = parse_metrics(metrics), one_of("quality", quality, QUALITIES)
    file = Path(scene) if is_python_file(scene) else None
    function = load_scene_file(file) if file else scene
    described = [__version__, sorted(reading.items()), sorted(options.items()), quality, list(extras)]
    code = [file.read_bytes() if file else cloudpickle.dumps(scene) if callable(scene) else str(scene).encode()]
    code += [cloudpickle.dumps(extra) for extra in extras.values() if callable(extra)]
    digest = hashlib.sha256(repr(described).encode("utf-8", "replace") + b"".join(code)).hexdigest()
    return cloudpickle.dumps((function, reading, options, extras, quality)), digest


def _prepare_folder(folder: Path, items: list[Item]) -> None:
    inputs = {path.resolve() for item in items for path in item.files()}
    outputs = [
        "summary.csv",
        "index.html",
        *(place.format(item.name) for item in items for place in _PLACES.values()),
    ]
    if clash := next((name for name in outputs if (folder / name).resolve() in inputs), None):
        raise InputError(f"{folder / clash} is also an input, and inputs are never overwritten: choose another -o")
    for name in (OUTPUT_MARK, *(Path(place).parent.name for place in _PLACES.values())):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for leftover in [*folder.glob(f".*{PARTIAL}"), *folder.glob(f"*/.*{PARTIAL}")]:  # of a run that was killed
        with suppress(OSError):
            shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()


def _process(parcel: Parcel, job: bytes, scratch: Path | None) -> tuple[dict[str, bytes], dict[str, Any]]:
    """One recording's files, and the facts for the overview."""
    scene, reading, options, extras, quality = pickle.loads(job)
    with muted(), tempfile.TemporaryDirectory(prefix="dynplot-", dir=scratch) as folder:
        recording = parcel.read(reading)
        clip = build(recording, scene, dict(options), "mp4")
        film = clip.save(Path(folder) / "film.mp4", quality=quality, workers=1, progress=False)
        small = (640, max(90, 2 * round(320 * clip.size[1] / clip.size[0])))
        shared = {key: options[key] for key in ("lag", "ddof", "normalize") if key in options} | {"metrics": extras}
        whole = measure(recording, **shared)
        files = {
            "film": film.read_bytes(),
            "table": (_window_table(clip, recording, shared).to_csv() or "").encode("utf-8", "replace"),
            "thumbnail": _thumbnail(clip, small),
        }
    rows = [dict(zip(whole.columns, row)) for row in list(whole._rows())[1:]]
    counts = {"rows": len(recording), "rejected": int(recording.rejected.sum())}
    facts = {
        "headline": recording._headline(),
        "warnings": recording._warnings(),
        "summary": [counts | row for row in rows],
    }
    return files, facts


def _window_table(clip: Clip, recording: Any, options: dict[str, Any]) -> Table:
    """The descriptors of the windows that the film shows."""
    if not isinstance(clip, Scene) or len(clip.windows.recording) != len(recording):
        return measure(recording, **options)
    windows = clip.windows
    lags = sorted({round(lag) for lag in windows.lags})
    return measure_windows(recording, windows._distinct(), **options | {"lag": lags})


def _thumbnail(clip: Clip, size: tuple[int, int]) -> bytes:
    Image.fromarray(clip.frame(len(clip) // 2)).resize(size, Image.Resampling.LANCZOS).save(
        content := io.BytesIO(), "png"
    )
    return content.getvalue()


def _state_path(folder: Path, item: Item) -> Path:
    return folder / OUTPUT_MARK / f"{item.name}.json"


def _finished_state(folder: Path, item: Item, key: str) -> dict[str, Any] | None:
    """What an earlier run recorded, if it had the same input and settings and its files are still whole."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        state = json.loads(_state_path(folder, item).read_bytes())
        intact = all(
            (folder / place.format(item.name)).stat().st_size == state["sizes"][kind] for kind, place in _PLACES.items()
        )
        if state["format"] == _STATE_FORMAT and state["key"] == key and intact:
            return state
    return None


def _store(folder: Path, item: Item, key: str, files: dict[str, bytes], facts: dict[str, Any]) -> dict[str, Any]:
    """The state goes first and comes back last, so that a kill in between leaves the recording to be done again."""
    _state_path(folder, item).unlink(missing_ok=True)
    for kind, content in files.items():
        write_bytes(folder / _PLACES[kind].format(item.name), content)
    state = {
        "format": _STATE_FORMAT,
        "key": key,
        "sizes": {kind: len(content) for kind, content in files.items()},
    } | facts
    write_bytes(_state_path(folder, item), json.dumps(state).encode())
    for message in facts["warnings"]:
        warn(f"{item.path}: {message}")
    return state


def _write_overview(study: Study, finished: list[tuple[Item, dict[str, Any]]]) -> None:
    rows = [{"record": item.name, "file": str(item.path)} | row for item, state in finished for row in state["summary"]]
    columns = list(dict.fromkeys(["record", "file", *(column for row in rows for column in row)]))
    write_csv(study.folder / "summary.csv", [columns, *([row.get(column) for column in columns] for row in rows)])
    records = [
        state | {"name": item.name, "files": {kind: place.format(item.name) for kind, place in _PLACES.items()}}
        for item, state in finished
    ]
    write_page(study.folder / "index.html", "study.html", records=records, failed=study.failed)
