"""Show what was read, guessed and rejected.

examples:
  dynplot inspect beats.txt
  dynplot inspect peaks.txt --rate 250 --json"""

import dataclasses
import json
import math
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from dynplot.apps.cli import options as shared
from dynplot.core.errors import muted, warn
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.commands import INSPECT
from dynplot.core.options.extents import spell_clock, spell_duration

if TYPE_CHECKING:
    from dynplot.analysis.lead import Delay
    from dynplot.data.recordings.recording import Recording

_MOST_EVENTS = 12


def add_options(parser: shared.Parser) -> None:
    shared.add_files(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--methods", action="store_true", help="print a paragraph for a paper's methods section")
    shared.add_declared(parser, INSPECT)


def run(options: dict[str, Any]) -> None:
    from dynplot.data.recordings.group import Group
    from dynplot.data.recordings.loading import load_group
    from dynplot.data.recordings.report import counts_by_rule, prefixed, warnings_of
    from dynplot.measures.leads import delays_between, delays_within
    from dynplot.measures.paragraph import methods_of

    as_json, _, files = options.pop("json"), options.pop("quiet"), options.pop("files")
    as_methods = options.pop("methods")
    with nullcontext() if as_methods and not as_json else muted() as heard:  # else the notes are part of the result
        group, chosen = load_group(files, Chosen(options, INSPECT))
    if as_methods and not as_json:
        print(methods_of(group, chosen))
        return
    listed = {prefixed(each, text) for each in group.contents for text in warnings_of(each)}
    for kind, text in heard or ():
        if kind == "warning" and (as_json or text not in listed):
            warn(text)
    summaries, max_delay = list(map(_summary, group.members)), chosen.leading.max_delay.amount
    own, between = [delays_within(each, max_delay) for each in group.members], delays_between(group, max_delay)
    if not as_json:
        reports = [
            _report(each.origin.name, counts_by_rule(each), summary, list(map(str, found)))
            for each, summary, found in zip(group.contents, summaries, own)
        ]
        if axis := group.contents[0].axis:
            reports.append([f"the {len(group.members)} recordings, {axis.words}", *(f"  {each}" for each in between)])
        print("\n\n".join("\n".join(report) for report in reports))
        return
    own[0] += between
    for member, summary, found in zip(group.members, summaries, own):
        summary["delays"] = list(map(_as_json, found))
        summary |= {"methods": methods_of(Group((member,)), chosen)} if as_methods else {}
    first, *others = summaries
    together = {"align": group.align, "beside": others[0], "others": others} if others else {}
    print(json.dumps(first | together, indent=2, allow_nan=False))


def _summary(recording: "Recording") -> dict[str, Any]:
    from dynplot.data.recordings.recording import contents_of
    from dynplot.measures.quality.verdicts import judge_whole

    whole = judge_whole(contents_of(recording), recording.shown[0])
    return recording.summary() | {"quality": whole.quality[0], "quality_reason": whole.reason[0]}


def _as_json(delay: "Delay") -> dict[str, Any]:
    facts = dataclasses.asdict(delay).items()
    return {key: None if isinstance(value, float) and math.isnan(value) else value for key, value in facts}


def _report(name: str, rules: str, summary: dict[str, Any], delays: list[str]) -> list[str]:
    from dynplot.data.signals.derivable import MEANINGS

    timed, rows = summary["duration_s"] is not None, summary["rows"]
    reasons = ", ".join(f"{reason} {count}" for reason, count in summary["reasons"].items())
    lines = [
        name + " (simulated)" * summary["simulated"],
        f"  format    {summary['format']}",
        f"  rows      {rows} {summary['row_name']}s"
        + (f" over {spell_duration(summary['duration_s'])}" if timed else ""),
        f"  time      {summary['time_base']}; gaps: {summary['gaps']}"
        + (f"; starts at {summary['starts_at']}" if summary["starts_at"] else ""),
        f"  rejected  {summary['rejected']} ({100 * summary['rejected'] / rows:.1f} %): {rules or 'no filter applies'}",
        *([f"  reasons   {reasons}"] if reasons else []),
        f"  quality   {summary['quality']}{summary['quality_reason'] and ': '}{summary['quality_reason']}",
        "",
    ]
    table: list[tuple[str, ...]] = [("", "channel", "unit", "values", "min", "median", "max", "from")]
    for channel, facts in summary["channels"].items():
        origin = (
            f"column {facts['column']}" + f", {facts['header']}" * (facts["header"] != channel)
            if facts["column"]
            else f"derived from the {facts['derived_from']}" * bool(facts["derived_from"])
        )
        numbers = ["-" if facts[key] is None else f"{facts[key]:.6g}" for key in ("min", "median", "max")]
        table.append(
            ("*" * (channel in summary["shown"]), channel, facts["unit"], str(facts["count"]), *numbers, origin)
        )
    widths = [max(map(len, column)) for column in zip(*table)]
    lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    lines.append("   * shown unless --channels names others")
    events = [
        f"{_signed_clock(moment) if timed else round(moment) + 1}  {label}"
        for moment, label, _ in map(dict.values, summary["events"])
    ]
    events[_MOST_EVENTS:] = [f"and {len(events) - _MOST_EVENTS} more (--json lists all)"] * (len(events) > _MOST_EVENTS)
    readings = [
        f"{'*' if not place else ' '} {each['reading']}: {each['points']:g} points. "
        + "; ".join(f"{reason['text']} ({reason['points']:+g})" for reason in each["reasons"])
        for place, each in enumerate(summary["readings"])
    ]
    sections = {
        "--channels can also give": [f"{name}: {MEANINGS[name]}" for name in summary["offered"]],
        "read as": readings,
        "events": events,
        "delays": delays,
        "notes": summary["notes"],
    }
    for title, items in sections.items():
        lines += ["", title, *(f"  {item}" for item in items)] if items else []
    return lines


def _signed_clock(seconds: float) -> str:
    return f"-{spell_clock(-seconds)}" if seconds <= -1 else spell_clock(max(seconds, 0))
