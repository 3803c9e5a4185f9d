"""The ISHNE Holter format: a fixed header, and then the leads' samples in turn. The subject's details are not read."""

import struct
from datetime import UTC, datetime

from dynplot.core.errors import InputError
from dynplot.data.readers import limits
from dynplot.data.readers.format import Format, Input
from dynplot.data.readers.spool import Stored
from dynplot.data.signals import ClockKind
from dynplot.data.signals.stages import Raw, SourceClock
from dynplot.data.signals.waves import Wave

_LEADS = dict(enumerate("X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI".split(), 2))  # noqa: SIM905
_HEADER_BYTES = 522


def _read(source: Input) -> Raw:
    head, stored = source.file.head.ljust(_HEADER_BYTES, b"\0"), Stored.of(source.file.path)
    (offset,), (rate,) = struct.unpack_from("<i", head, 22), struct.unpack_from("<h", head, 272)
    count, *codes = struct.unpack_from("<13h", head, 156)
    if not (1 <= count <= 12 and rate > 0 and _HEADER_BYTES <= offset < stored.size):
        raise InputError("is a damaged or incomplete ISHNE file. Copy it again")
    length = (stored.size - offset) // (2 * count)  # writers disagree on what the header's own count means
    limits.check(length * count, limits.MOST_SAMPLES, "samples")
    waves = []
    for index, code in enumerate(codes[:count]):
        name = _LEADS.get(code, f"ECG {index + 1}")
        read = stored.column("<i2", count, index, offset)
        waves.append(Wave(name, index + 1, "", source.options.rate or rate, length, read, kind="ECG"))
    return Raw(format="ishne", waves=tuple(waves), clock=SourceClock(began=_began(head)))


def _began(head: bytes) -> tuple[ClockKind, float] | None:
    day, month, year = struct.unpack_from("<3h", head, 138)
    hour, minute, second = struct.unpack_from("<3h", head, 150)
    try:
        return "date", datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
    except ValueError:
        return None


ISHNE = Format(_read, lambda file: file.head.startswith(b"ISHNE1.0"), (".ecg",))
