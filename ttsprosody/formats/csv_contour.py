"""Contours as CSV: seconds and Hz, as we write them and as spreadsheets save them."""

import csv
import math
import re
from collections.abc import Sequence

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.formats.contour_points import checked_contour

HEADER = "time,f0\n"
_UNVOICED = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "?", "--undefined--", "undefined")
_TIME = re.compile(r"(time|t$|t[\W_]|sec|ms$|zeit|temps|tiempo|время)")
_F0 = re.compile(r"(f0|f_0|pitch|freq|hz|hertz)")
_MILLISECONDS = re.compile(r"(?<![a-z])(ms|msec|millis\w*)(?![a-z])")
_COMMENT = re.compile(r"sep=|#(?!n/a|[a-z/0]+[!?]|#+[,;\t])")  # but not a spreadsheet's #DIV/0!
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,3})?")


def serialise(contour: Contour) -> str:
    """Write a contour as `time,f0` rows, in seconds and Hz."""
    return HEADER + rows(contour)


def rows(contour: Contour) -> str:
    """Write a contour's rows with no header."""
    points = zip(contour.times.tolist(), contour.f0.tolist(), strict=True)
    return "".join(f"{round(time, 6)},{round(f0, 3)}\n" for time, f0 in points)


def parse(text: str, source: str) -> Contour:
    """Read a contour from CSV. Columns are found by the header's names; with none, they are time, then F0."""
    rows = _rows(text, source)
    first = next((i for i, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        raise InputError(f"{source}: it has no rows of numbers; give time,f0 rows in seconds and Hz")
    header = next((cells for _, cells in reversed(rows[:first]) if sum(map(bool, cells)) > 1), [])
    time_column, f0_column = _columns(header, rows[first][1], f"{source}:{rows[first][0]}")
    unit = 0.001 if header and _MILLISECONDS.search(header[time_column]) else 1.0
    width = len(header) or max(len(rows[first][1]), 2)
    times, f0, lines = [], [], []
    for line, cells in rows[first:]:
        if cells == header:
            continue
        if any(cells[width:]):
            raise InputError(f"{source}:{line}: too many cells; with decimal commas, separate cells by ;")
        cells = cells + [""] * (width - len(cells))
        times.append(_number(cells[time_column], f"{source}:{line}", "a time in seconds") * unit)
        pitch = cells[f0_column]
        f0.append(math.nan if pitch in _UNVOICED else _number(pitch, f"{source}:{line}", "an F0 in Hz"))
        lines.append(line)
    return checked_contour(times, f0, source, lines=lines)


def _rows(text: str, source: str) -> list[tuple[int, list[str]]]:
    """Return the line number and cells of each row that is neither empty nor a comment.

    The delimiter is guessed from the last rows.
    """
    numbered = enumerate(text.lower().replace("−", "-").split("\n"), 1)
    lines = [(i, line) for i, line in numbered if line.strip() and not _COMMENT.match(line)]
    sample = [line for _, line in lines[-50:]]
    delimiter = next((d for d in "\t;|," if 2 * sum(d in line for line in sample) > len(sample)), " ")
    if delimiter == "," and all(
        re.fullmatch(r" *[\d,]*\d +\d[\d,]* *", line) for line in sample[1:] or sample
    ):
        delimiter = " "  # the commas are decimal commas
    rows = []
    for i, line in lines:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{source}:{i}: this is not CSV ({error}); give time,f0 rows") from error
        if any(cells := [cell.strip() for cell in cells]):
            rows.append((i, cells))
    return rows


def _is_data(cells: Sequence[str]) -> bool:
    """Tell whether a row holds a number, and so is no header."""
    return any(_NUMBER.fullmatch(cell) for cell in cells)


def _columns(header: Sequence[str], row: Sequence[str], place: str) -> tuple[int, int]:
    """Return the indices of the time and F0 columns. Raises InputError if they cannot be told."""
    time = next((i for i, name in enumerate(header) if _TIME.match(name)), None)
    f0 = next((i for i, name in enumerate(header) if _F0.search(name) and i != time), None)
    if time is not None and f0 is not None:
        return time, f0
    filled = [i for i, cell in enumerate(header or row) if cell]
    if len(filled) == 1 and len(row) == 2:
        return 0, 1
    if len(filled) != 2:
        raise InputError(f"{place}: cannot tell which cells are time and F0; give two columns headed time,f0")
    return (filled[1], filled[0]) if filled[1] == time or filled[0] == f0 else (filled[0], filled[1])


def _number(cell: str, place: str, meaning: str) -> float:
    """Read a number with a decimal point or comma, or raise an error that says what was expected."""
    if not _NUMBER.fullmatch(cell):
        raise InputError(f"{place}: {cell[:30]!r} is not {meaning}; put a plain number there")
    return float(cell.replace(",", "."))
