"""Where a table's header and data are, among titles, preambles, comments and footers."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import takewhile

from dynplot.core.errors import InputError
from dynplot.core.messages import Message, caution, remark
from dynplot.core.options.reading import Reading
from dynplot.data.readers.cells.kinds import LONGEST_VALUE, Kind, clean_text, kind_of
from dynplot.data.signals.channels import canonical, known_unit, split_header, squash

Rows = list[list[str]]
_VALUES = (Kind.NUMBER, Kind.STAMP)
_NO_DATA = "has no data rows. Check that the export is complete, and that --separator and --format fit it"
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_INFINITY = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)
_LONGEST_HEADER, _MOST_HEADER_WORDS = 200, 5
_LONGEST_FOOTER, _MOST_STRAYS, _MOST_SIDEWAYS_LINES, _SAMPLED_LINES = 16, 5, 40, 60
_FEW_ROWS, _SHORT_RUN, _STEADY_RUN = 5, 8, 12  # of data rows
_NUMERIC_SHARE, _UNITS_SHARE, _LIKE_RATIOS = 0.7, 0.6, (0.6, 1.6)
_SUMMARY = re.compile(r"(total|sum|mean|average|avg|median|min|minimum|max|maximum|sd|std|stdev|count|n)s?")


def is_comment(row: list[str]) -> bool:
    first = row[0].lstrip() if row else ""
    return first.startswith(("#", "//", "%", "```")) and not _SPREADSHEET_ERROR.match(first)


def _is_blank(row: list[str]) -> bool:
    return not "".join(row).strip()


def lies_sideways(rows: Rows) -> bool:
    """Whether each signal runs along a line."""
    wide = [row for row in rows[:_MOST_SIDEWAYS_LINES] if sum(map(bool, row)) > 2 and not is_comment(row)]
    if not wide or len(rows) > _MOST_SIDEWAYS_LINES or (len(wide) > 1 and len(wide[0]) < max(20, 3 * len(wide))):
        return False
    lone = sum(kind_of(row[0]) in _VALUES for row in rows if sum(map(bool, row)) in (1, 2))
    labelled = len(wide) == 1 or all(kind_of(row[0]) is Kind.TEXT for row in wide)
    openings = [list(map(kind_of, row[:30])) for row in wide]
    numeric = all(kinds.count(Kind.NUMBER) > _NUMERIC_SHARE * len(kinds) for kinds in openings)
    headed = any(sum(kind_of(cell) is Kind.TEXT for cell in row) > 1 for row in rows if len(row) == len(wide[0]))
    return labelled and numeric and not lone and not headed


@dataclass
class Layout:
    start: int
    headers: list[str]
    kinds: list[Kind]
    preamble: str
    """The lines above the data. They may name the subject, so they only serve to recognise the device."""
    header_row: list[str]
    split_decimals: bool = False
    said: list[Message] = field(default_factory=list)

    def body(self, rows: Rows) -> tuple[Rows, list[int], dict[int, str]]:
        """The data rows, all of one width; their line numbers; and the words of remarks among them, by line."""
        remarks: dict[int, str] = {}
        width, body, lines, ragged, footer, blank = len(self.headers), [], list[int](), [], [], []
        for line, row in enumerate(rows[self.start :], self.start + 1):
            if not row or not row[0][:1].isdigit():
                if _is_blank(row):
                    blank.append(line)
                if _is_blank(row) or is_comment(row) or row == self.header_row:
                    continue
                if self._is_summary(row):
                    if len(rows) - line < _LONGEST_FOOTER:  # its numbers may stand on lines of their own
                        footer += [later for later, rest in enumerate(rows[line - 1 :], line) if not _is_blank(rest)]
                        break
                    footer.append(line)
                    continue
            if not row[-1][:1].isdigit() and _is_remark(row, self.kinds):
                if lines and lines[-1] in remarks:  # with no beat between them, they are of one moment
                    remarks[lines[-1]] += "; " + clean_text(" ".join(row[1:]))
                    continue
                remarks[line], row = clean_text(" ".join(row[1:])), row[:1]
            if len(row) != width:
                if self.split_decimals and len(row) == width + 1:
                    row = [*row[:-2], f"{row[-2]}.{row[-1]}"]
                elif not _is_blank(row[width:]):
                    ragged.append(line)
                    row = ["" if kind is Kind.NUMBER else cell for cell, kind in zip(row, self.kinds)]
                row = row[:width] + [""] * (width - len(row))
            body.append(row)
            lines.append(line)
        while body and self._is_footer(body[-1]):
            body.pop()
            footer.append(lines.pop())
        if not body:
            raise InputError(_NO_DATA)
        if inner := [line for line in blank if line < lines[-1]]:
            words = f"{_lines(inner)}: empty and skipped; write NaN for a missing value"
            self.said.append(remark("empty-lines", words))
        if footer:
            self.said.append(caution("footer", f"{_lines(sorted(footer))}: not data, and skipped"))
        if ragged:
            text = f"{_lines(ragged)}: more cells than the table has columns, so the numbers there are missing"
            self.said.append(caution("ragged", text))
        return body, lines, remarks

    def _is_summary(self, row: list[str]) -> bool:
        return self.kinds[0] in _VALUES and bool(_SUMMARY.fullmatch(squash(row[0].split(":")[0])))

    def _is_footer(self, row: list[str]) -> bool:
        cells = [cell for cell, kind in zip(row, self.kinds) if kind in _VALUES]
        return any(map(_is_wordy, cells)) and not any(kind_of(cell) in _VALUES for cell in cells)


def _is_remark(row: list[str], kinds: list[Kind]) -> bool:
    """A time and then only words, in a table of several columns of numbers: a monitor's message."""
    words = [cell for cell in row[1:] if cell.strip()]
    in_place_of_numbers = kinds[1:3] == [Kind.NUMBER] * 2 and bool(words) and _is_wordy(row[1])
    return in_place_of_numbers and kind_of(row[0]) in _VALUES and all(map(_is_wordy, words))


def _lines(numbers: list[int]) -> str:
    return f"line {numbers[0]}" + (f" and {len(numbers) - 1} more" if numbers[1:] else "")


def _is_wordy(cell: str) -> bool:
    """Text, and not a mistyped number or a spreadsheet's error."""
    if kind_of(cell) is not Kind.TEXT or _SPREADSHEET_ERROR.match(cell) or _INFINITY.fullmatch(cell.strip()):
        return False
    return "=" in cell[1:] or sum(map(str.isalpha, cell)) >= min(3, sum(map(str.isdigit, cell)))


def find_layout(rows: Rows, options: Reading) -> Layout:
    content = [index for index, row in enumerate(rows) if not _is_blank(row) and not is_comment(row)]
    kinds = _column_kinds([rows[index] for index in content])
    valued = [column for column, kind in enumerate(kinds) if kind in _VALUES]

    def votes(index: int) -> tuple[int, int]:
        if rows[index][0].rstrip().endswith(":"):  # "Weight:;70" is a detail of the preamble
            return 0, len(valued)
        cells = [rows[index][column] for column in valued if column < len(rows[index])]
        return sum(kind_of(cell) in _VALUES for cell in cells), sum(map(_is_wordy, cells))

    first = _first_data_row(content, rows, votes, len(valued))
    above = [row for row in rows[:first] if not _is_blank(row)]
    remarks = sum(1 for _ in takewhile(lambda row: _is_remark(row, kinds), reversed(above)))
    strays = remarks + _strays_under_header(above[: len(above) - remarks], kinds)
    header_row, headers = _headers(above[: len(above) - strays], kinds, rows[first])
    layout = Layout(first, headers, kinds, "\n".join(" ".join(row) for row in above), header_row)
    if strays:
        layout.said.append(remark("preamble", f"the text between the header and line {first + 1} is skipped"))
    if sum(votes(index)[0] == len(valued) for index in content if index < first) > 0:
        text = f"the data start on line {first + 1}; numbers above it are taken for a preamble"
        layout.said.append(remark("preamble", text))
    if "ibutton" in layout.preamble.lower() and squash(header_row[-1] if header_row else "") == "value":
        layout.split_decimals = True  # its European export writes 22,5 between commas
        layout.headers, layout.kinds = headers[: len(header_row)], kinds[: len(header_row)]
    if options.columns:
        if len(options.columns) > len(layout.headers):
            raise InputError(
                f"--columns names {len(options.columns)} columns, but the table has {len(layout.headers)}",
                options=("columns",),
            )
        for index, name in enumerate(options.columns):
            unit = "" if split_header(name)[1] or name == "-" else split_header(layout.headers[index])[1]
            layout.headers[index] = f"{name} ({unit})" if unit else name
    return layout


def _strays_under_header(above: Rows, kinds: list[Kind]) -> int:
    """How many remarks stand between the header and the data. A header is known by what it names."""
    for count, row in enumerate(reversed(above[-_MOST_STRAYS:])):
        filled = [cell for cell in row if cell.strip()]
        if names_channel(row) and len(filled) >= min(2, len(kinds)) and len(row) >= len(kinds) - 1:
            return count
        if count and _is_units(row):
            return count
        over_values = [cell for cell, kind in zip(row, kinds) if cell.strip() and kind is not Kind.TEXT]
        if _is_units(row) or (len(over_values) > 1 and len(row) == len(kinds) and not is_comment(row)):
            return count if _is_header(row, kinds) and not any(kind_of(cell) in _VALUES for cell in row) else 0
    return 0


def _column_kinds(rows: Rows) -> list[Kind]:
    """What each column holds, judged by the last rows with values, which are past any preamble."""
    valued = [row for row in rows[-_SAMPLED_LINES:] if any(kind_of(cell) in _VALUES for cell in row)]
    if not valued:
        raise InputError(_NO_DATA)
    sample = valued[len(valued) // 2 :] if len(valued) > _FEW_ROWS else valued
    widths = Counter(map(len, sample))
    width = max(width for width, count in widths.items() if count >= min(3, max(widths.values())))
    kinds = []
    for column in range(width):
        found = Counter(kind_of(row[column]) for row in sample if column < len(row))
        del found[Kind.EMPTY]
        kinds.append(found.most_common(1)[0][0] if found else Kind.EMPTY)
    if not any(kind in _VALUES for kind in kinds):
        raise InputError(_NO_DATA)
    return kinds


def _first_data_row(content: list[int], rows: Rows, votes: Callable[[int], tuple[int, int]], columns: int) -> int:
    """The row after the last header-like one that a steady run of data follows."""
    run: list[int] = []
    for index in content:
        values, words = votes(index)
        if values and not words:
            run.append(index)
        elif words and len(run) < _SHORT_RUN and _opens_table(rows[index], values, words, bool(run), columns):
            run = []
        if len(run) >= _STEADY_RUN:
            break
    if not run:
        run = [index for index in content if votes(index)[0] and not votes(index)[1]]
    if not run:
        raise InputError(_NO_DATA)
    position, sound = content.index(run[0]), rows[run[0]]
    while position and _is_flawed_data([rows[i] for i in content[:position]], *votes(content[position - 1]), sound):
        position -= 1
    return content[position]


def _opens_table(row: list[str], values: int, words: int, after_data: bool, columns: int) -> bool:
    """Whether a row with words is a header or a preamble, rather than a flaw among the first data rows."""
    if not after_data:
        return True
    return values == 0 and (names_channel(row) or (columns > 1 and words == columns))


def _is_flawed_data(upper: Rows, values: int, words: int, sound: list[str]) -> bool:
    """Whether the last of the `upper` rows is data, with a typo or a missing value, and not a header or a preamble."""
    row, above = upper[-1], upper[-2] if upper[1:] else []
    if names_channel(row) or _is_units(row) or set("".join(row)) <= set("-–=_ "):
        return False
    under_header = names_channel(above) and all(kind_of(cell) not in _VALUES for cell in above)
    if not words:
        return values > 0 or under_header or not any(map(_is_wordy, row))
    if len(row) != len(sound):
        return False
    if (values > words and not above) or (values and under_header and len(above) == len(row)):
        return True
    flaws = [(cell, other) for cell, other in zip(row, sound) if _is_wordy(cell) and kind_of(other) in _VALUES]
    return all(_is_like(cell, other) for cell, other in flaws)


def _is_like(cell: str, other: str) -> bool:
    """Whether it is a word beside a number such as the other cell's: "about 790" over 809, but not "Subject 12"."""
    found = [re.search(r"\d+([.,]\d+)?", text) for text in (cell, other)]
    if not (found[0] and found[1]) or len(cell.split()) != 2 or ":" in cell:
        return False
    own, usual = (float(match[0].replace(",", ".")) for match in found if match)
    return _LIKE_RATIOS[0] * usual <= own <= _LIKE_RATIOS[1] * usual or own == usual == 0


def names_channel(row: list[str]) -> bool:
    names = (split_header(clean_text(cell).lstrip("#%/ "))[0] for cell in row if len(cell) < LONGEST_VALUE)
    return any(canonical(name) or re.fullmatch("datetime.*|time|timestamp", squash(name)) for name in names)


def _is_units(row: list[str]) -> bool:
    cells = [cell.strip() for cell in row if kind_of(cell) is not Kind.EMPTY]
    units = sum(bool(known_unit(cell) or re.fullmatch(r"[(\[].*[)\]]|%|[^#\s]+/\S+|hh:mm.*", cell)) for cell in cells)
    mostly_units = bool(cells) and units >= _UNITS_SHARE * len(cells)
    return mostly_units and not names_channel([cell for cell in cells if cell.lower() != "bpm"])


def _headers(above: Rows, kinds: list[Kind], first_data: list[str]) -> tuple[list[str], list[str]]:
    """The header row as it stands, and each column's header with its unit."""
    width = len(kinds)
    above = [row for row in above if not re.fullmatch(r"[-–=_+|:\s]*|```.*|sep=.?", "".join(row))]
    while above and is_comment(above[-1]) and not _is_commented_header(above[-1], width):
        above = above[:-1]
    units: list[str] = []
    if above and _is_units(above[-1]):
        units, above = _header_cells(above[-1], width), above[:-1]
    row = above[-1] if above and _is_header(above[-1], kinds) else []
    names = _header_cells(row, max(width, len(row)) if row else width)
    if 0 < len(row) == width - 1 and row[-1].strip() and first_data[0].strip() in ("0", "1") and kinds[-1] in _VALUES:
        names = ["", *names[:-1]]  # R leaves the row numbers without a header
    if row and len(above) > 1 and width > 1 and len(above[-2]) == len(row) and names_channel(above[-2]):
        upper = _header_cells(above[-2], len(names))
        names = [_joined(top, name) for top, name in zip(upper, names)]
    for index, unit in enumerate(units):
        if kind_of(unit) is not Kind.EMPTY and not split_header(names[index])[1]:
            names[index] = f"{names[index] or 'value'} ({unit.strip('()[]')})"
    kinds += [Kind.EMPTY] * (len(names) - width)
    return row, names


def _joined(top: str, name: str) -> str:
    """A name on two rows, as "Systolic" over "Pressure"; a group's name above a channel's is left out."""
    if canonical(split_header(name)[0]):
        return name
    both = f"{top} {name}".strip()
    return both if not name or canonical(split_header(both)[0]) else name


def _header_cells(row: list[str], width: int) -> list[str]:
    cells = [clean_text(cell[:_LONGEST_HEADER]) for cell in row]
    if cells and is_comment(cells) and len(cells[0]) > 1:
        cells[0] = cells[0].lstrip("#%/ ")
    elif len(cells) > width and cells[0] in ("#", "%"):
        cells = cells[1:]
    return cells[:width] + [""] * (width - len(cells))


def _is_commented_header(row: list[str], width: int) -> bool:
    return len(row) in (width, width + 1) and names_channel(row)


def _is_header(row: list[str], kinds: list[Kind]) -> bool:
    filled = [cell for cell in row if cell.strip()]
    used = sum(kind in _VALUES for kind in kinds)
    if names_channel(row) and len(filled) >= min(used, 2):
        return True
    if len(kinds) == 1:  # a title or a detail, such as "Name: ...", may stand right above a bare column
        title = filled[0] if len(filled) == 1 else ""
        return bool(title) and not re.search(r"[:=]|\d{4}", title) and len(title.split()) <= _MOST_HEADER_WORDS
    return len(filled) >= used - 1 and len(filled) >= min(used, 2) and not any(kind_of(c) is Kind.STAMP for c in row)
