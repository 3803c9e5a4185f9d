"""One call from a recording to a film."""

import dataclasses
import inspect
import os
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, TypeGuard

from dynplot.drawing.sizes import parse_size
from dynplot.errors import InputError, blame, note, one_of, refuse_unknown
from dynplot.export.formats import FOLDER, format_of
from dynplot.extents import parse_lags, parse_seconds
from dynplot.output import check_writable
from dynplot.presets.catalogue import SCENES
from dynplot.presets.request import Request
from dynplot.reading import READ_OPTIONS, as_recording
from dynplot.recording import Recording
from dynplot.staging.clip import Clip
from dynplot.staging.film import Film
from dynplot.staging.scene import GIF_SIZE, Scene

SceneLike = str | os.PathLike[str] | Callable[..., Clip]
SCENE_OPTIONS = tuple(field.name for field in dataclasses.fields(Request))[1:]
_WRITE_OPTIONS = ("quality", "at", "workers", "executor", "scheduler", "progress", "quiet")


def preset(name: str, recording: Any, **options: Any) -> Scene:
    """A built-in scene, to show, save or change.

    Parameters
    ----------
    name : str
        ``decomposition``, ``buildup``, ``filters``, ``asymmetry``, ``trends``, ``lag``, ``ccm``, ``sppa``,
        ``sppa3`` or ``triangle``.
    recording : Recording, path or data
        Anything that `read` or `Recording` takes.
    **options
        Those of `render`, other than the ones for writing the file.

    Returns
    -------
    Scene
    """
    name = one_of("scene", name, SCENES)
    refuse_unknown(options, (*SCENE_OPTIONS, *READ_OPTIONS))
    recording = as_recording(recording, options)
    given = {key: value for key, value in options.items() if value is not None}
    module = import_module(f"dynplot.presets.{'decomposition' if name == 'decomposition' else 'methods'}")
    scene: Scene = getattr(module, name)(Request(recording, **given))
    scene._settings = {"scene": name} | {
        key: str(given[key]) for key in ("normalize", "layout", "scale") if key in given
    }
    return scene


def render(recording: Any, path: str | os.PathLike[str], *, scene: SceneLike = "decomposition", **options: Any) -> Path:
    """Render a recording to a film, a player or a still, as the ``render`` command does.

    Parameters
    ----------
    recording : Recording, path or data
        Anything that `read` or `Recording` takes.
    path : path
        See `Scene.save`.
    scene : str, path or function, default "decomposition"
        A `preset`'s name; or a function ``scene(recording, **options)``, or a ``.py`` file that defines one.
    **options
        The command's options, with ``_`` for ``-``: those of `read`; ``window``, ``step``, ``duration``,
        ``lag``, ``ddof``, ``normalize``, ``layout``, ``scale``, ``max_delay``, ``title``, ``theme``, ``size``
        and ``fps``; and ``quality``, ``at``, ``workers``, ``executor`` (or ``scheduler``) and ``progress``
        as for `Scene.save`.

    Returns
    -------
    Path
    """
    render_clip(recording, path, scene, options)
    return Path(path)


def render_clip(recording: Any, path: str | os.PathLike[str], scene: SceneLike, options: dict[str, Any]) -> Clip:
    """Render, and return what was rendered."""
    refuse_unknown(options, (*SCENE_OPTIONS, *READ_OPTIONS, *_WRITE_OPTIONS))
    options = {key: value for key, value in options.items() if value is not None}
    writing = {key: options.pop(key, None) for key in _WRITE_OPTIONS}
    format = format_of(path)
    check_writable(Path(path), folder=format == FOLDER)
    clip = build(recording, scene, options, format)
    executor = writing["scheduler"] if writing["executor"] is None else writing["executor"]
    progress = False if writing["quiet"] else writing["progress"]
    clip._write(
        Path(path), format, writing["quality"] or "standard", writing["at"], writing["workers"], executor, progress
    )
    return clip


def build(recording: Any, scene: SceneLike, options: dict[str, Any], format: str) -> Clip:
    """The scene, fitted to the format."""
    if "size" in options:
        options["size"] = parse_size(options["size"])
    if _is_custom(scene):
        clip = _custom(scene, as_recording(recording, options), options)
        return clip._fitted(format, options.get("size"), options.get("fps"))
    if format == "gif":
        options.setdefault("size", GIF_SIZE)  # the layout depends on it
    return preset(str(scene), recording, **options)._fitted(format)


def check_scene_options(scene: SceneLike, options: dict[str, Any]) -> None:
    """Refuse what is wrong whatever the recording, before a study renders the first of many."""
    if not _is_custom(scene):
        one_of("scene", scene, SCENES)
    request = Request(Recording({"signal": [0.0, 1.0]}), **options)
    parse_lags(1 if request.lag is None else request.lag)
    parse_seconds(request.max_delay, "--max-delay")
    dataclasses.replace(request, lag=None).scene("", [[None]])


def is_python_file(item: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(item, str | os.PathLike) and os.fspath(item).lower().endswith(".py")


def _is_custom(scene: SceneLike) -> bool:
    return callable(scene) or is_python_file(scene)


def load_scene_file(path: Path) -> Callable[..., Clip]:
    return load_function(path, "scene", "scene(recording, **options) that returns a dynplot.Scene")


def load_function(path: Path, name: str, expected: str) -> Callable[..., Any]:
    """Run a user's file, and return the function of that name."""
    import cloudpickle

    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the {name} file: {error.strerror}") from error
    module = sys.modules[f"_dynplot_{name}"] = ModuleType(f"_dynplot_{name}")
    module.__file__ = str(path)
    cloudpickle.register_pickle_by_value(module)  # other machines do not have the file
    sys.path.insert(0, folder := str(path.resolve().parent))
    before = set(sys.modules)
    try:
        exec(compile(source, str(path), "exec"), module.__dict__)
    except Exception as error:
        raise blame(error, f"the {name} file") from error
    finally:
        sys.path.remove(folder)
    for imported in (sys.modules[key] for key in set(sys.modules) - before):
        if Path(getattr(imported, "__file__", None) or "/").parent == Path(folder):
            cloudpickle.register_pickle_by_value(imported)
    if not callable(function := getattr(module, name, None)):
        raise InputError(f"{path} must define a function {expected}")
    return function


def call_function(function: Callable[..., Any], name: str, options: dict[str, Any], *first: Any) -> Any:
    """Call a user's function with those of the options that it takes."""
    parameters = inspect.signature(function).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    try:
        return function(*first, **{key: value for key, value in options.items() if takes_all or key in parameters})
    except Exception as error:
        raise blame(error, f"the {name} function") from error


def _custom(scene: SceneLike, recording: Recording, options: dict[str, Any]) -> Clip:
    function = scene if callable(scene) else load_scene_file(Path(scene))
    clip = call_function(function, "scene", options, recording)
    if not isinstance(clip, Scene | Film):
        raise InputError(f"the function scene must return a dynplot.Scene or Film, not {type(clip).__name__}")
    rest = {key: value for key, value in options.items() if key not in inspect.signature(function).parameters}
    clip = _overridden(clip, rest) if isinstance(clip, Scene) else clip
    clip._extra_sources = [*recording._sources, *([] if callable(scene) else [Path(scene)])]
    return clip


def _overridden(scene: Scene, options: dict[str, Any]) -> Scene:
    """Options that the function does not name still apply, so that a scene file need not pass each one on."""
    changes: dict[str, Any] = {key: options[key] for key in ("title", "theme", "ddof") if key in options}
    fields = {field.name for field in dataclasses.fields(scene.timeline)}
    timing: dict[str, Any] = {key: options[key] for key in ("window", "step", "duration", "lag") if key in options}
    for key in timing.keys() - fields:
        note(f"--{key} has no meaning on this scene's timeline")
        del timing[key]
    if "step" in fields and len(timing.keys() & {"step", "duration"}) == 1:
        timing = {"step": None, "duration": None} | timing
    if timing:
        changes["timeline"] = dataclasses.replace(scene.timeline, **timing)
    return scene.replace(**changes)
