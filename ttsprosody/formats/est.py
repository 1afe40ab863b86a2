"""F0 tracks of the Edinburgh Speech Tools, as `ch_track` and `pda` keep them."""

import re

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import decode
from ttsprosody.core.units import Floats
from ttsprosody.formats.contour_points import checked_contour
from ttsprosody.formats.labels import parse_number

_ADVICE = "write it again with ch_track -otype est"
_HEADER_END = re.compile(rb"EST_Header_End[ \t\r]*\n")


def parse(data: bytes, source: str) -> Contour:
    """Read an ASCII or binary track. A break is unvoiced. Of several channels, the one named F0 is read."""
    if not re.search(rb"DataType\s+binary", data[:1000]):
        data = decode(data, source).encode() + b"\n"
    head, *body = _HEADER_END.split(data, maxsplit=1)
    header = dict(re.findall(r"(?m)^[ \t]*(\S+)[ \t]+(\S+)", head.decode("latin-1")))
    sizes = [header.get(name, "") for name in ("NumFrames", "NumChannels")]
    if (
        not body
        or header.get("EST_File") != "Track"
        or not all(re.fullmatch(r"[0-9]{1,9}", n) for n in sizes)
    ):
        raise InputError(f"{source}:1: this is not the whole header of an EST track; {_ADVICE}")
    frames, channels = map(int, sizes)
    leading = 2 if header.get("BreaksPresent", "false") != "false" else 1  # the time, and any break flag
    column = leading + _f0_channel(header, channels, source)
    lines: list[int] = []
    if header.get("DataType") == "binary":
        rows = _binary_rows(body[0], header.get("ByteOrder") == "10", frames, leading + channels, source)
    else:
        rows, lines = _text_rows(body[0].decode(), head.count(b"\n") + 2, frames, leading + channels, source)
    f0 = np.where(rows[:, 1] != 0, rows[:, column], 0) if leading == 2 else rows[:, column]
    return checked_contour(rows[:, 0], f0, source, lines=lines)


def _f0_channel(header: dict[str, str], channels: int, source: str) -> int:
    """Return the index of the channel named F0 or pitch, or of the only channel."""
    for key, name in header.items():
        if (
            name.lower() in ("f0", "pitch")
            and re.fullmatch(r"Channel_[0-9]+", key)
            and int(key[8:]) < channels
        ):
            return int(key[8:])
    if channels != 1:
        raise InputError(f"{source}: none of its {channels} channels is named F0; pick one with ch_track -c")
    return 0


def _binary_rows(body: bytes, big_endian: bool, frames: int, width: int, source: str) -> Floats:
    """Read `frames` rows of `width` float32 values."""
    if len(body) < 4 * frames * width:
        raise InputError(
            f"{source}: it is cut short at frame {len(body) // (4 * width)} of {frames}; {_ADVICE}"
        )
    return np.frombuffer(body, ">f4" if big_endian else "<f4", frames * width).reshape(frames, width)


def _text_rows(body: str, first: int, frames: int, width: int, source: str) -> tuple[Floats, list[int]]:
    """Read `frames` rows of `width` numbers, with their line numbers. The body starts on line `first`."""
    rows = {i: fields for i, line in enumerate(body.split("\n"), first) if (fields := line.split())}
    for i, fields in rows.items():
        if len(fields) < width:
            raise InputError(f"{source}:{i}: this frame has {len(fields)} of its {width} numbers; {_ADVICE}")
    if len(rows) != frames:
        raise InputError(f"{source}:{max(rows, default=first)}: {len(rows)} frames, not {frames}; {_ADVICE}")
    values = [
        parse_number(field, f"{source}:{i}", "a frame's value")
        for i, row in rows.items()
        for field in row[:width]
    ]
    return np.array(values).reshape(frames, width), list(rows)


def serialise(contour: Contour) -> str:
    """Write a contour as an ASCII track, with a break at each unvoiced point."""
    steps = np.diff(contour.times)
    lines = ["EST_File Track", "DataType ascii", f"NumFrames {len(contour)}", "NumChannels 1"]
    lines += ["NumAuxChannels 0", f"EqualSpace {int(np.allclose(steps, steps[:1]))}", "BreaksPresent true"]
    lines += ["Channel_0 F0", "EST_Header_End"]
    lines += [
        f"{time:.6f}\t{int(f0 > 0)}\t{f0:.3f}" for time, f0 in zip(contour.times, contour.f0, strict=True)
    ]
    return "\n".join([*lines, ""])
