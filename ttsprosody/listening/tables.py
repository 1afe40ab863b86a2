"""Format tables for spreadsheets, terminals and pages."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

TEMPLATES = Environment(
    loader=PackageLoader("ttsprosody.listening"),
    autoescape=select_autoescape(),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


@dataclass(frozen=True)
class Table:
    """A titled table of text, which the terminal and the HTML report both show."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str  # `<` or `>` for each column
    note: str = ""

    def text(self) -> str:
        """Lay the table out in aligned columns under its title, without its note."""
        lines = [self.columns, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(self.align, widths, strict=True))
        return "\n".join([self.title, *(f"  {layout.format(*line)}".rstrip() for line in lines)])


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Format a table as CSV that is safe to open in a spreadsheet.

    Text that would be run as a formula gains an apostrophe. Numbers stay numbers.

    >>> csv_text(["name", "score"], [["=1+1", -2]])
    "name,score\\n'=1+1,-2\\n"
    """
    stream = io.StringIO()
    for row in (columns, *rows):
        cells = [_escape_formula(cell) if isinstance(cell, str) else cell for cell in row]
        # Some spreadsheets would start a new cell at an unquoted semicolon or tab.
        needs_quotes = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in cells)
        writer = csv.writer(
            stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if needs_quotes else csv.QUOTE_MINIMAL
        )
        writer.writerow(cells)
    return stream.getvalue()


def _escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
