"""What MNE leaves undone of a BrainVision recording: names in capitals, and the dates of its segments."""

import re
import shutil
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Any

from dynplot.core.errors import InputError
from dynplot.data.readers import limits

_NAMED = re.compile(rb"(?im)^(Data|Marker)File *= *([^\r\n]*)")
_SEGMENT = re.compile(rb"(?m)^Mk\d+=New Segment,[^,]*,(\d{1,12}),\d+,-?\d+,([12]\d{19})\s*$")


def _named_files(header: Path) -> dict[bytes, Path]:
    names = _NAMED.findall(limits.read_bytes(header))
    if any(re.search(rb"[/\\:]", name) for _, name in names):
        raise InputError("names a file in another folder. Put the three files together, and correct its DataFile")
    return {kind.lower(): header.parent / name.strip().decode(errors="replace") for kind, name in names}


def opened(mne: Any, header: Path) -> Any:
    """MNE's Raw. It insists on endings in lower case, so a header in capitals is opened through a copy."""
    files = _named_files(header)
    if header.suffix == ".vhdr":
        return mne.io.read_raw_brainvision(header, verbose="error")
    with tempfile.TemporaryDirectory() as folder:
        copy, data = Path(folder) / "copy.vhdr", files.get(b"data", header.with_suffix(".EEG")).absolute()
        if (markers := files.get(b"marker")) and markers.is_file():
            shutil.copyfile(markers, copy.with_suffix(".vmrk"))
        names = {b"data": b"DataFile=" + bytes(data), b"marker": b"MarkerFile=copy.vmrk"}
        copy.write_bytes(_NAMED.sub(lambda line: names[line[1].lower()], limits.read_bytes(header)))
        return mne.io.read_raw_brainvision(copy, verbose="error")


def segment_starts(header: Path) -> dict[int, float]:
    """By each segment's first sample: the seconds from the recording's start, as their dates tell."""
    markers = _named_files(header).get(b"marker")
    markers = markers if markers and markers.is_file() else header.with_suffix(".vmrk")
    found = _SEGMENT.findall(limits.read_bytes(markers)) if markers.is_file() else []
    dates = {int(sample) - 1: datetime.strptime(date.decode() + "Z", "%Y%m%d%H%M%S%f%z") for sample, date in found}
    return {sample: (date - dates[0]).total_seconds() for sample, date in dates.items()} if 0 in dates else {}
