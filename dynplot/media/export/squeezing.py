"""Writing a film again, more coarsely, until it fits a limit."""

import math
import shutil
from collections.abc import Callable
from pathlib import Path

from dynplot.core.errors import InputError, note
from dynplot.core.runtime.output import atomic_file, scratch_folder, spell_size
from dynplot.media.export.video import COARSEST

_STEPS_TO_HALVE = 8
_SMALLS_SHARE = {"draft": 0.9, "standard": 0.65, "high": 0.3}  # of each quality's bytes, roughly


def _steps(size: float, limit: int) -> int:
    return math.ceil(_STEPS_TO_HALVE * math.log2(size / limit))


def write_within(limit: int, path: Path, format: str, quality: str, write: Callable[[Path, str, int], None]) -> None:
    """`write` takes a path, a quality, and steps of coarseness beyond it."""
    with scratch_folder(path) as folder:
        trial, coarser = folder / path.name, 0
        write(trial, quality, coarser)
        while (size := trial.stat().st_size) > limit:
            if format == "gif" or coarser == COARSEST:
                why = "a GIF cannot be made coarser" if format == "gif" else "any coarser, and its numbers would smear"
                raise InputError(
                    f"the film takes {spell_size(size)}, more than --max-size {spell_size(limit)}, and {why}. "
                    "Give a shorter --duration or a smaller --size" + ", or write an MP4" * (format != "mp4")
                )
            note(f"the film takes {spell_size(size)}, so it is encoded again to fit {spell_size(limit)}")
            if quality == "small":
                coarser = min(COARSEST, coarser + _steps(size, limit))
            else:
                quality, coarser = "small", min(COARSEST, max(0, _steps(size * _SMALLS_SHARE[quality], limit)))
            write(trial, quality, coarser)
        with atomic_file(path) as partial:
            shutil.copyfile(trial, partial)
