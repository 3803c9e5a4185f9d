"""Which character separates a text's cells, and the rows that it gives."""

import csv
import re

import numpy as np

from dynplot.core.errors import InputError
from dynplot.core.messages import Message, remark
from dynplot.core.options.reading import SEPARATORS, Reading
from dynplot.data.readers.cells.kinds import Kind, is_plain_number, kind_of
from dynplot.data.readers.cells.layout import is_comment, names_channel
from dynplot.data.signals.channels import canonical, known_unit

_WORDS = re.compile(r'"[^"]*"|[^ \t]+(?: ?[(\[][^()\[\]]*[)\]]| [AaPp][Mm]\b)?')
_AS_GOOD, _MOST_LINES, _NEARLY_ALL = 0.02, 0.7, 0.9  # shares
_LEAST_FRACTIONS_SD, _HEADER_LINES = 0.2, 10
_LEAST_INTERVAL_MS, _PRESSURES_MMHG, _LARGEST_FLAG, _LEAST_ROW_NUMBERS = 200, (30, 260), 3, 4


def split_rows(lines: list[str], separator: str) -> list[list[str]]:
    """A row for each line; after a cell with line breaks come empty rows, so that line numbers hold."""
    if not separator:
        return [[cell.strip('"') or "NaN"] if (cell := line.strip()) else [] for line in lines]
    if separator == " ":
        return [[word.strip('"') for word in _WORDS.findall(line)] for line in lines]
    rows: list[list[str]] = []
    index = 0
    while index < len(lines):
        line, used = lines[index], 1
        if '"' not in line:
            rows.append(line.split(separator) if line.strip(" ") else [])
        else:
            if line.count('"') % 2 and re.search(rf'(^|[{separator}]) *"[^"]*$', line):
                ahead = enumerate(lines[index + 1 : index + 6], 2)
                used = next((count for count, later in ahead if later.count('"') % 2), 1)
            rows += [_quoted_row(" ".join(lines[index : index + used]), separator), *[[]] * (used - 1)]
        index += used
    return rows


def _quoted_row(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell beyond the module's size limit
        return line.split(separator)


def find_separator(lines: list[str], options: Reading, said: list[Message]) -> str:
    """The separator under which most of the text is numbers and stamps."""
    if options.separator is not None:
        return options.separator
    if stated := re.fullmatch(r'"?sep=([,;|\t])"?', lines[0].strip(" "), re.IGNORECASE):
        return stated[1]
    filled = [line[:2000] for line in lines if line.strip() and not is_comment([line])]
    sample = filled[-24:]
    text = "\n".join(sample)
    candidates = [mark for mark in SEPARATORS.values() if mark in text]
    scores = {mark: _share_of_values(sample, mark) for mark in candidates}
    best = next(mark for mark in candidates if scores[mark] >= max(scores.values()) - _AS_GOOD)
    for mark in "\t;|":  # unlike a comma or a space, these are never part of a number
        if scores.get(mark, 0) > 0 and sum(mark in line for line in sample) >= _MOST_LINES * len(sample):
            return mark
    header = next((row for line in filled[:_HEADER_LINES] if names_channel(row := line.split(","))), [])
    if best == " " and header[1:] and all(line.count(",") == len(header) - 1 for line in sample):
        return ","  # the spaces are within cells
    if best in ("", ",") and any("," in line for line in filled):
        return _one_column_or_two(filled, options, said, best)
    return best


def _share_of_values(lines: list[str], separator: str) -> float:
    good = total = 0
    for line in lines:
        for cell in split_rows([line], separator)[0]:
            digits = sum(map(str.isdigit, cell))
            total += digits
            kind = kind_of(cell) if digits else Kind.EMPTY
            quoted = kind is Kind.NUMBER and f'"{cell}"' in line
            good += digits * (kind is Kind.STAMP or quoted or (kind is Kind.NUMBER and is_plain_number(cell)))
    return good / total if total else 0.0


def _one_column_or_two(lines: list[str], options: Reading, said: list[Message], likelier: str) -> str:
    """``812,5`` may be one number with a decimal comma, or two numbers; and so may ``10:00:01,790``."""
    # A row of data may open with an empty cell, and a stray line may stand between it and the header.
    opens_data = (re.match(r'\s*"?(?:(?:nan|na|n/a|null)?"?,\s*"?)?[-+]?\d', line, re.IGNORECASE) for line in lines)
    first = next((index for index, found in enumerate(opens_data) if found), len(lines))
    data = [line.strip() for line in lines[first:]]
    above = [split_rows([line], ",")[0] for line in lines[max(0, first - 4) : first] if ": " not in line]
    header = next((row for row in reversed(above) if names_channel(row)), None)
    header = header or (above[-1] if above and ": " not in lines[first - 1] else [])
    unit_follows = len(header) == 2 and known_unit(header[1]) and not (known_unit(header[0]) or canonical(header[1]))
    if unit_follows or (len(header) == 2 and header[1].strip().isdigit()):
        header = header[:1]  # as in "RR, ms"
    headed = len(header) > 1 and any(line.count(",") == len(header) - 1 for line in data[-5:])
    if options.decimal == "," or (len(options.columns) == 1 and not headed):
        return "" if all(line.count(",") <= 1 for line in data) else likelier
    if len(options.columns) > 1 or headed:
        return ","
    kinds = [kind_of(line.strip('"')) for line in data]
    pairs = [line.split(",") for line in data if line.count(",") == 1 and '"' not in line]
    if max(kinds.count(Kind.NUMBER), kinds.count(Kind.STAMP)) < _NEARLY_ALL * len(data) or not data:
        return likelier
    if len(pairs) < _NEARLY_ALL * len(data) or header:
        return ""
    if likelier == "," or options.decimal == ".":
        return ","
    digits = [right for _, right in pairs if right.isascii() and right.isdigit()]
    if len(digits) < _NEARLY_ALL * len(pairs) or any(re.match(r"0\d", right) for right in digits):
        return ""
    if Kind.STAMP in kinds[-3:]:  # a clock's fractions fall anywhere in the second
        return "," if np.std([float(f"0.{right}") for right in digits]) < _LEAST_FRACTIONS_SD else ""
    return _bare_pairs([pair for pair in pairs if re.fullmatch(r"-?\d+,\d+", ",".join(pair), re.ASCII)], said)


def _bare_pairs(pairs: list[list[str]], said: list[Message]) -> str:
    if not pairs:
        return ""
    example, (left, right) = ",".join(pairs[0]), np.array(pairs, float).T
    if len(left) >= _LEAST_ROW_NUMBERS and (np.diff(left) == 1).all():
        text = "the comma is read as a separator after a row number (--decimal comma reads one column)"
        said.append(remark("decimal", text, "decimal"))
        return ","
    if left.min() > _LEAST_INTERVAL_MS and right.min() >= _PRESSURES_MMHG[0] and right.max() <= _PRESSURES_MMHG[1]:
        raise InputError(
            f"a line such as {example!r} may be two columns or one number with a decimal comma. "
            "Name the columns, as in --columns IBI,SBP, or give --decimal comma",
            options=("columns", "decimal"),
        )
    if np.median(left) > _LEAST_INTERVAL_MS and right.max() <= _LARGEST_FLAG and _MOST_LINES < np.mean(right == 0) < 1:
        text = "the comma is read as a separator before a flag (--decimal comma reads one column)"
        said.append(remark("decimal", text, "decimal"))
        return ","
    text = f"the comma in {example!r} is read as a decimal mark (--separator comma reads two columns)"
    said.append(remark("separator", text, "separator"))
    return ""
