"""xlabel files, as festvox keeps in `lab/`: a header that ends in `#`, then `end colour label` lines."""

from collections.abc import Iterable

from ttsprosody.core.errors import InputError
from ttsprosody.formats.labels import Interval, checked_interval, parse_number

_COLOUR = 125


def parse(text: str, source: str) -> list[Interval]:
    """Read intervals, each of which starts where the one before ends. Fields after a `;` are left out."""
    lines = [line.strip() for line in text.split("\n")]
    if "#" not in lines:
        raise InputError(f"{source}:1: no line of # ends its header; give an xlabel file")
    first = lines.index("#") + 1
    intervals: list[Interval] = []
    for i, line in enumerate(lines[first:], first + 1):
        if not line:
            continue
        place, fields = f"{source}:{i}", line.split(None, 2)
        end = parse_number(fields[0], place, "an end time in seconds")
        if len(fields) < 2 or not fields[1].lstrip("-").isdecimal():
            raise InputError(
                f"{place}: this line is cut short or garbled; give an end time, a colour and a label"
            )
        label = "".join(fields[2:]).split(" ;")[0].strip()
        intervals.append(checked_interval(intervals[-1].end if intervals else 0.0, end, label, place))
    return intervals


def serialise(intervals: Iterable[tuple[float, float, str]]) -> str:
    """Write intervals as an xlabel file. The format has no gaps, so a gap is written as `pau`."""
    lines, clock = ["#"], 0.0
    for start, end, label in intervals:
        if start - clock > 1e-5:
            lines.append(f"{start:.5f} {_COLOUR} pau")
        lines.append(f"{end:.5f} {_COLOUR} {' '.join(label.split())}")
        clock = end
    return "\n".join([*lines, ""])
