"""Sound files that are laid over a film."""

from functools import lru_cache
from pathlib import Path

from dynplot.core.errors import InputError
from dynplot.core.runtime.ffmpeg import file_url
from dynplot.media.footage.packets import run

# A playlist would have ffmpeg open whatever it names.
_CONTAINERS = "wav,w64,aiff,caf,flac,mp3,aac,ogg,mov,mp4,m4a,matroska,webm,asf"
_COUNTING_RATE = 2000


def opening_voice(path: Path) -> list[str]:
    return ["-format_whitelist", _CONTAINERS, "-i", file_url(path)]


def voice_length(path: Path) -> float:
    """Its seconds, counted in samples, since a header may only guess."""
    if not path.is_file():
        raise InputError(f"{path}: no such sound file. Check the name and the folder")
    status = path.stat()
    return _length(path.absolute(), status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=256)
def _length(path: Path, size: int, changed: int) -> float:
    decoded = run(*opening_voice(path), "-map", "0:a:0", "-ac", "1", "-ar", str(_COUNTING_RATE), "-f", "u8", "-")
    if decoded.returncode or not decoded.stdout:
        raise InputError(f"{path}: has no sound that can be read. Save it as WAV, MP3, M4A, FLAC or Ogg")
    return len(decoded.stdout) / _COUNTING_RATE
