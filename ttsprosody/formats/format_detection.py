"""Tell a file's format by its content, without importing any parser."""

import re

LABEL_FORMATS = ("utt", "hts", "textgrid", "pho", "xlabel")
_SIGNATURES = {
    "utt": r"EST_File\s+utterance",
    "est": r"EST_File\s+Track",
    "textgrid": r'(File type ?= ?)?"ooTextFile[^\n]*\s+(Object class ?= ?)?"TextGrid"',
    "pitchtier": r'(File type ?= ?)?"ooTextFile[^\n]*\s+(Object class ?= ?)?"PitchTier"',
    "csv": r'"?time"?[,;\t]"?f0',
    "hts": r"(\d\S*[ \t]+\d\S*[ \t]+)?[^\s^~<]+[\^~][^\s-]+-[^\s+]+\+[^\s=]+=\S*/A:"
    r"|(\d+[ \t]+\d{5,}[ \t]+\S+[ \t]*\n\s*){2}",
    "xlabel": r"((separator|nfields|signal|type|color|font|comment) .*\n)*"
    r"#[ \t]*\n\s*\d*\.\d+[ \t]+-?\d+[ \t]+\S",
}
_PHO_LINE = re.compile(
    r"[^\s\d,]\S{0,4}(_loud|_soft)?\s+[\d.]+(?P<pitch>\s*[\s(][-\s\d.,()]+)?"
    r"|\d\S{0,2}(_loud|_soft)?\s+[\d.]+(\s*[\s(][-\s\d.,()]+)?"
)


def detect_format(data: bytes) -> str | None:
    """Return the name of the format that a file's first bytes show, or `None`."""
    # Every signature is ASCII, so dropping the rest reads any encoding, and a binary track's header too.
    head = re.sub(
        r"\r\n?", "\n", data[:8000].translate(None, b"\0\x1a").decode("latin-1").lstrip("ï»¿ÿþ \t\r\n")
    )
    for format, signature in _SIGNATURES.items():
        if re.match(signature, head):
            return format
    lines = head.split("\n")
    if len(data) > 8000:
        lines.pop()  # it may be cut short
    return "pho" if _is_pho(lines) else None


def _is_pho(lines: list[str]) -> bool:
    """Tell whether lines are those of an MBROLA .pho file.

    A list such as "Room 101" has the same shape, so there must also be a pause or a pitch point.
    """
    rows = [row for line in lines if (row := line.split(";")[0].strip()) not in ("", "#")]
    found = [_PHO_LINE.fullmatch(row) for row in rows]
    return (
        len(rows) > 1 and all(found) and any(m and (m[0][0] == "_" or _has_points(m["pitch"])) for m in found)
    )


def _has_points(fields: str | None) -> bool:
    """Tell whether the fields after a phone's length are pairs of numbers."""
    numbers = re.findall(r"[\d.]+", fields or "")
    return bool(numbers) and len(numbers) % 2 == 0
