"""Show what was read, guessed and rejected.

examples:
  dynplot inspect beats.txt
  dynplot inspect peaks.txt --rate 250 --json"""

import dataclasses
import json
import math
from typing import Any

from dynplot.cli import options as shared
from dynplot.errors import muted, warn
from dynplot.options.analysis import Leading
from dynplot.options.commands import INSPECT
from dynplot.options.declaring import Chosen, declared
from dynplot.options.extents import spell_clock, spell_duration

_MOST_EVENTS = 12


def add_options(parser: shared.Parser) -> None:
    shared.add_files(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--methods", action="store_true", help="print a paragraph for a paper's methods section")
    shared.add_declared(parser, INSPECT)


def run(options: dict[str, Any]) -> None:
    from dynplot.measures.leads import delays
    from dynplot.measures.paragraph import worded
    from dynplot.quality.verdicts import judge_whole
    from dynplot.recordings.reading import read_chosen
    from dynplot.recordings.recording import contents_of
    from dynplot.recordings.report import counts_by_rule, prefixed, warnings_of

    as_json, _, files = options.pop("json"), options.pop("quiet"), options.pop("files")
    as_methods = options.pop("methods")
    chosen = Chosen(options, INSPECT)
    if as_methods and not as_json:
        print(worded(contents_of(read_chosen(files, chosen)), chosen))
        return
    with muted():  # the notes and warnings are part of the result here
        recording = read_chosen(files, chosen)
    summary, pairs = (
        recording.summary(),
        delays(recording, **chosen.among(declared(Leading))) if recording.has_time else [],
    )
    whole = judge_whole(contents_of(recording), recording.shown[0])
    summary |= {"quality": whole.quality[0], "quality_reason": whole.reason[0]}
    if as_json:
        for message in warnings_of(contents_of(recording)):
            warn(prefixed(contents_of(recording), message))
        facts = [dataclasses.asdict(pair).items() for pair in pairs]
        summary["delays"] = [
            {key: None if isinstance(v, float) and math.isnan(v) else v for key, v in pair} for pair in facts
        ]
        if as_methods:
            summary["methods"] = worded(contents_of(recording), chosen)
        print(json.dumps(summary, indent=2, allow_nan=False))
    else:
        print(
            "\n".join(_report(recording.name, counts_by_rule(contents_of(recording)), summary, list(map(str, pairs))))
        )


def _report(name: str, rules: str, summary: dict[str, Any], delays: list[str]) -> list[str]:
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
            else ""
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
    for title, items in (("read as", readings), ("events", events), ("delays", delays), ("notes", summary["notes"])):
        lines += ["", title, *(f"  {item}" for item in items)] if items else []
    return lines


def _signed_clock(seconds: float) -> str:
    return f"-{spell_clock(-seconds)}" if seconds <= -1 else spell_clock(max(seconds, 0))
