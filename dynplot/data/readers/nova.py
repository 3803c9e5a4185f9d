"""A folder from a Finapres NOVA: a file for each signal, and one of markers."""

import re
from pathlib import Path

from dynplot.core.options.reading import Reading
from dynplot.data.readers.cells.decoding import decode
from dynplot.data.readers.cells.kinds import clean_text
from dynplot.data.readers.cells.splitting import split_rows
from dynplot.data.readers.format import File
from dynplot.data.signals import Event

_NOVA_SIGNAL = re.compile(r"(?:.*[ _])?((re|fi)(SYS|DIA|MAP)|IBI|HR(?: AP)?|SV|CO|TPR|SVR|Markers?)", re.I)


def read_nova_markers(content: bytes, options: Reading) -> list[Event]:
    rows = split_rows(decode(content, options, []).splitlines(), ";")
    header = next((index for index, row in enumerate(rows) if row and row[0].lower().startswith("time")), len(rows))
    return [
        Event(float(row[0].replace(",", ".")), label)
        for row in rows[header + 1 :]
        if len(row) > 1 and re.fullmatch(r"\d+[.,]?\d*", row[0]) and (label := clean_text(" ".join(row[1:])))
    ]


def nova_signal_files(files: list[Path]) -> list[Path]:
    nova = {
        path: match[1].lower()
        for path in files
        if (match := _NOVA_SIGNAL.fullmatch(path.stem)) and re.search(rb"time ?\(sec\)", File(path).opening.lower())
    }
    signals = set(nova.values())
    if len(signals) < len(nova):  # several recordings side by side
        return []
    # The reconstructed brachial pressures stand in for the finger's own.
    return [path for path, name in nova.items() if not (name.startswith("fi") and f"re{name[2:]}" in signals)]
