"""Options that several commands share. Values stay text: the library checks them, for Python callers too."""

import argparse
from pathlib import Path

from dynplot.presets.catalogue import SCENES

Parser = argparse.ArgumentParser


def add_files(parser: Parser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="one recording, whose signals may lie in several files"
    )


def add_reading(parser: Parser) -> None:
    add = parser.add_argument_group("reading (each is guessed if left out; 'dynplot inspect' shows how)").add_argument
    add(
        "--channels",
        metavar="IBI,SBP",
        help="by name, header or column number; default: those of IBI, SBP, TPR, SV",
    )
    add("--unit", action="append", metavar="IBI=s", help="a column's unit; also time=min. May be repeated")
    add("--rate", metavar="HZ", help="samples per second, for sample numbers and sampled signals")
    add("--time", metavar="COLUMN", help="the column of times, or none")
    add("--flags", metavar="COLUMN", help="the column of beat labels, or none")
    add("--columns", metavar="NAMES", help="name a table's columns in order, such as time,IBI,-,SBP")
    add("--sheet", help="a workbook's sheet, by name or number")
    add("--format", help="table, workbook, polar-hrm, fit, suunto, empatica-e4, wfdb, wfdb-waveform, edf or zip")
    add("--encoding", help="such as utf-8 or cp1250")
    add("--separator", help="comma, semicolon, tab, space, pipe or none")
    add("--decimal", help="point or comma")
    add("--date-order", metavar="ORDER", help="dmy, mdy or ymd")
    add("--events", metavar="FILE", help="a table of time,label or start,end,label")
    add = parser.add_argument_group("cleaning and excerpt").add_argument
    add("--filter", help="auto (default), paper, none, or a list of range, quotient, labels")
    add("--ibi-range", metavar="300,2000", help="the range filter's limits, in ms")
    add("--max-change", metavar="0.3", help="the largest change that the quotient filter keeps")
    add("--start", help="skip so many rows, or up to a time such as 10min")
    add("--end", help="stop after so many rows, or at a time such as 1:30:00")


def add_analysis(parser: Parser, *, windows: bool = True, metrics: bool = False) -> None:
    add = parser.add_argument_group(
        "analysis (a bare number counts rows; 90s, 5min, 1.5h and 1:30:00 are times)"
    ).add_argument
    if windows:
        add("--window", help="such as 800 or 5min")
        add("--step", help="between windows, such as 1 or 10s")
    add("--lag", help="such as 1; or 1-20 for tables and the lag scene")
    add("--ddof", help="0 (default) or 1: variances divide by n - ddof")
    add("--normalize", action=argparse.BooleanOptionalAction, help="divide each channel by its mean")
    if metrics:
        add("--metrics", help="more columns: a list of pacf, triangle, sppa, sppa3")


def add_look(parser: Parser) -> None:
    add = parser.add_argument_group("picture").add_argument
    add("--size", help="1080p (default; a GIF: 540p), 720p, 4k, or pixels such as 854x480")
    add("--fps", help="frames per second (default 30)")
    add("--quality", help="draft, standard (default) or high")
    add("--theme", help="light (default) or dark")


def add_scene(parser: Parser) -> None:
    add = parser.add_argument_group("scene").add_argument
    add("--scene", metavar="NAME", help=f"{', '.join(SCENES)}; or your own file.py")
    add("--duration", help="the film's length, such as 30s; default: at most 60 s (a GIF: 15 s)")
    add("--title")
    add("--layout", help="grid (default) or rows, with each plot beside its strip")
    add("--scale", help="shared or own: whether the plots have the same axes")
    add_max_delay(parser)


def add_max_delay(parser: Parser) -> None:
    parser.add_argument(
        "--max-delay", metavar="TIME", help="how far to search for a lead between channels (default 2min)"
    )


def add_workers(parser: Parser) -> None:
    add = parser.add_argument_group("speed").add_argument
    add("--workers", metavar="N", help="processes; default: as many as pay on this machine")
    add("--scheduler", metavar="ADDRESS", help="run on a Dask cluster, such as tcp://127.0.0.1:8786")


def written(path: str | Path, what: str) -> str:
    """The closing line: path, length and size."""
    from dynplot.output import spell_size

    files = [item for item in Path(path).rglob("*") if item.is_file()] if Path(path).is_dir() else [Path(path)]
    return f"{path}: {what}, {spell_size(sum(item.stat().st_size for item in files))}"
