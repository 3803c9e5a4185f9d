"""How a recording reports itself: notes, warnings, a summary and a notebook's table."""

import html
from typing import Any

import numpy as np

from dynplot.beats.filters import way_out
from dynplot.errors import InputError, note, warn
from dynplot.options.extents import spell_duration
from dynplot.recordings.contents import Contents

_WARN_ABOVE = 0.2


def _rejections(contents: Contents) -> str:
    by_rule = ", ".join(f"{rule} {mask.sum()}" for rule, mask in contents.rejected_by.items())
    count, rows = contents.rejected.sum(), len(contents)
    return f"{count} of {rows} {contents.origin.row_name}s rejected ({100 * count / rows:.1f} %: {by_rule})"


def _advice(contents: Contents) -> str:
    rule = max(contents.rejected_by, key=lambda rule: int(contents.rejected_by[rule].sum()))
    return f"{_rejections(contents)}, most by the {rule} filter: {way_out(contents.cleaning, rule)}"


def warnings_of(contents: Contents) -> list[str]:
    found, filters = list(contents.origin.warnings), contents.cleaning.filter
    if contents.rejected.mean() > _WARN_ABOVE:
        found.append(_advice(contents))
    if not contents.rejected_by and not {"auto", "none"} & set(filters):
        found.append(f"--filter {','.join(filters)} has no heartbeat intervals or labels to work on")
    return found


def notes_of(contents: Contents) -> tuple[str, ...]:
    return (*contents.origin.notes, *warnings_of(contents))


def prefixed(contents: Contents, message: str) -> str:
    origin = contents.origin
    names_its_file = message.startswith(tuple(path.name for path in origin.files))
    return f"{origin.name}: {message}" if origin.name and not names_its_file else message


def announce(contents: Contents) -> None:
    for message in contents.origin.notes:
        note(prefixed(contents, message))
    if 0 < contents.rejected.mean() <= _WARN_ABOVE:
        note(prefixed(contents, _rejections(contents)))
    for message in warnings_of(contents):
        warn(prefixed(contents, message))


def need_kept_rows(contents: Contents) -> None:
    if contents.rejected.all():
        raise InputError(prefixed(contents, f"nothing is left to show: {_advice(contents)}; or use --filter none"))


def headline(contents: Contents) -> str:
    length = f", {spell_duration(contents.duration)}" if contents.has_time else ""
    rows = f"{len(contents)} {contents.origin.row_name}s"
    return prefixed(contents, f"{rows}{length}, {contents.rejected.sum()} rejected")


def summarise(contents: Contents) -> dict[str, Any]:
    channels = {}
    for name, channel in contents.channels.items():
        present = channel.values[np.isfinite(channel.values)]
        channels[name] = {
            "unit": channel.unit,
            "count": len(present),
            "median": float(np.median(present)) if present.size else None,
            "min": float(present.min()) if present.size else None,
            "max": float(present.max()) if present.size else None,
            "header": channel.header,
            "column": channel.position or None,
        }
    return {
        "format": contents.origin.format,
        "rows": len(contents),
        "row_name": contents.origin.row_name,
        "duration_s": contents.duration if contents.has_time else None,
        "time_base": contents.origin.time_base,
        "gaps": int(contents.gaps[1:].sum()),
        "rejected": int(contents.rejected.sum()),
        "rejected_by": {rule: int(mask.sum()) for rule, mask in contents.rejected_by.items()},
        "simulated": contents.origin.simulated,
        "channels": channels,
        "shown": list(contents.shown),
        "events": [{"time_s": event.time, "label": event.label, "end_s": event.end} for event in contents.events],
        "notes": list(notes_of(contents)),
    }


def as_html(contents: Contents) -> str:
    rows = "".join(
        f"<tr><th>{html.escape(name)}</th><td>{html.escape(facts['unit'])}</td><td>{facts['count']}</td>"
        f"<td>{'–' if facts['median'] is None else format(facts['median'], '.5g')}</td></tr>"
        for name, facts in summarise(contents)["channels"].items()
    )
    notes = "".join(f"<li>{html.escape(message)}</li>" for message in notes_of(contents))
    return (
        f"<p><b>Recording</b> {html.escape(headline(contents))}</p><table><tr><th>channel</th><th>unit</th>"
        f"<th>values</th><th>median</th></tr>{rows}</table><ul>{notes}</ul>"
    )
