"""How a recording reports itself: notes, warnings, a summary and a notebook's table."""

import html
from typing import Any

import numpy as np

from dynplot.core.arrays import Bools, frozen, typical
from dynplot.core.errors import InputError, note, warn
from dynplot.core.options.extents import spell_duration, spell_time_of_day
from dynplot.data.beats.catalogue import likely_species
from dynplot.data.beats.filters import REASONS, cut_from_the_bulk, way_out, wider_range
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.derived import offered

_WARN_ABOVE = 0.2
_WARN_IRREGULAR_ABOVE = 0.02


def counts_by_rule(contents: Contents) -> str:
    return ", ".join(f"{rule} {mask.sum()}" for rule, mask in contents.rejected_by.items())


def filter_in_use(contents: Contents) -> str:
    return ",".join(rule for rule in contents.rejected_by if rule != "exclude") or "none"


def counts_by_reason(contents: Contents) -> dict[str, int]:
    counts = np.bincount(contents.rejections.reasons, minlength=len(REASONS)).tolist()
    return {reason: count for reason, count in zip(REASONS, counts) if reason and count}


def by_released_rule(contents: Contents) -> dict[str, Bools]:
    """`auto` once meant the quotient rule, so its key stays for the programs that look it up."""
    masks = dict(contents.rejected_by)
    if "adaptive" in masks and "auto" in contents.cleaning.filter:
        masks.setdefault("quotient", frozen(np.zeros(len(contents), bool)))
    return masks


def _rejections(contents: Contents) -> str:
    count, rows = contents.rejected.sum(), len(contents)
    share = f"{100 * count / rows:.1f} %"
    return f"{count} of {rows} {contents.origin.row_name}s rejected ({share}: {counts_by_rule(contents)})"


def _advice(contents: Contents) -> str:
    rule = max(contents.rejected_by, key=lambda rule: int(contents.rejected_by[rule].sum()))
    if rule == "range" and contents.ibi is not None and contents.rejected_by[rule].mean() > 0.5:
        hearts = [name for name in likely_species(typical(contents.ibi)) if name != contents.cleaning.species]
        if hearts:
            species = " or ".join(hearts[:2])
            return f"{_rejections(contents)}: check the unit (--unit) or --ibi-range, or give --species {species}"
    culprit = "by hand" if rule == "exclude" else f"by the {rule} filter"
    return f"{_rejections(contents)}, most {culprit}: {way_out(contents.cleaning, rule)}"


def _range_warning(contents: Contents) -> str | None:
    if contents.ibi is None or "range" not in contents.rejected_by:
        return None
    cut = cut_from_the_bulk(contents.ibi, contents.rejected_by["range"])
    if not cut.size:
        return None
    low, high = contents.cleaning.limits
    return (
        f"the range of {low:g} to {high:g} ms cuts into the bulk of the data: it rejects {len(cut)} steady intervals "
        f"around {typical(cut):.0f} ms. If they are true, {wider_range(contents.cleaning, cut, contents.ibi)}"
    )


def _irregular(contents: Contents) -> str:
    irregular = contents.rejections.irregular
    first = contents.first_row + irregular.argmax() + 1
    where = "throughout" if irregular.mean() > 0.9 else f"over {irregular.sum()} beats, the first at row {first}"
    return (
        f"the rhythm is irregular {where}, as in atrial fibrillation. No beat there can be called early or late, "
        "so the adaptive filter keeps them all"
    )


def warnings_of(contents: Contents) -> list[str]:
    found, filters = [str(each) for each in contents.origin.messages if each.warns], contents.cleaning.filter
    by_filters = contents.under(*(rule for rule in contents.rejected_by if rule != "exclude"))
    if by_filters.rejected.mean() > _WARN_ABOVE:
        found.append(_advice(by_filters))
    if cutting := _range_warning(contents):
        found.append(cutting)
    if contents.rejections.irregular.mean() > _WARN_IRREGULAR_ABOVE:
        found.append(_irregular(contents))
    if (gaps := int(contents.gaps[1:].sum())) > max(5, _WARN_ABOVE * len(contents)):
        found.append(f"there are {gaps} gaps among {len(contents)} rows. No point spans a gap, so few may be left")
    if not by_filters.rejected_by and not {"auto", "none"} & set(filters):
        found.append(f"--filter {','.join(filters)} has no heartbeat intervals or labels to work on")
    return found


def _choices(contents: Contents) -> list[str]:
    """What was guessed in reading, and what the filters chose to do."""
    found = [str(each) for each in contents.origin.messages if not each.warns]
    rules, cleaning = contents.rejected_by, contents.cleaning
    if cleaning.filter == ("auto",) and contents.labels and "labels" in rules and "range" in rules:
        found.append(
            "the beat labels replace the automatic filter; --filter auto,adaptive gives both"
            if contents.labels.reviewed
            else "the labels call every beat normal, as a detector's do, so the automatic filter is used too; "
            "--filter range,labels trusts them"
        )
    if cleaning.filter == ("auto",) and "quotient" in rules and cleaning.max_change is None:
        found.append("there are too few beats to adapt to, so the filter is the paper's: range and quotient")
    if cleaning.max_change is not None and "quotient" not in rules and "adaptive" in rules:
        found.append("--max-change belongs to the quotient filter, which is not in use")
    if 0 < contents.rejections.irregular.mean() <= _WARN_IRREGULAR_ABOVE:
        found.append(_irregular(contents))
    return found


def notes_of(contents: Contents) -> tuple[str, ...]:
    return (*_choices(contents), *warnings_of(contents))


def prefixed(contents: Contents, message: str) -> str:
    origin = contents.origin
    names_its_file = message.startswith(tuple(path.name for path in origin.files))
    return f"{origin.name}: {message}" if origin.name and not names_its_file else message


def announce(contents: Contents) -> None:
    for message in _choices(contents):
        note(prefixed(contents, message))
    if 0 < contents.rejected.mean() <= _WARN_ABOVE:
        note(prefixed(contents, _rejections(contents)))
    for message in warnings_of(contents):
        warn(prefixed(contents, message))


def announce_news(old: Contents, new: Contents) -> None:
    for message in new.origin.messages[len(old.origin.messages) :]:
        (warn if message.warns else note)(prefixed(new, str(message)))


def need_kept_rows(contents: Contents) -> None:
    if contents.rejected.all():
        text = f"nothing is left to show: {_advice(contents)}; or use --filter none"
        raise InputError(prefixed(contents, text), options=("filter", "unit", "species", "ibi_range"))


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
            "derived_from": channel.estimated_from or None,
        }
    return {
        "format": contents.origin.format,
        "rows": len(contents),
        "row_name": contents.origin.row_name,
        "duration_s": contents.duration if contents.has_time else None,
        "starts_at": spell_time_of_day(contents.clock.time_of_day(contents.time[0])) if contents.clock.wall else None,
        "time_base": contents.origin.time_base,
        "gaps": int(contents.gaps[1:].sum()),
        "rejected": int(contents.rejected.sum()),
        "rejected_by": {rule: int(mask.sum()) for rule, mask in by_released_rule(contents).items()},
        "reasons": counts_by_reason(contents),
        "irregular": int(contents.rejections.irregular.sum()),
        "simulated": contents.origin.simulated,
        "channels": channels,
        "shown": list(contents.shown),
        "offered": offered(contents),
        "events": [{"time_s": event.time, "label": event.label, "end_s": event.end} for event in contents.events],
        "notes": list(notes_of(contents)),
        "readings": [
            {
                "reading": score.reading,
                "points": score.points,
                "reasons": [reason._asdict() for reason in score.reasons],
            }
            for score in contents.origin.scores
        ],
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
