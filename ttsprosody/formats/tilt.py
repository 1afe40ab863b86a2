"""Tilt and RFC files of the Edinburgh Speech Tools: xlabel files whose lines carry `name value ;` fields."""

from collections.abc import Iterable

from ttsprosody.core.errors import InputError
from ttsprosody.formats.contour_points import MAX_F0
from ttsprosody.formats.labels import MAX_TIME, parse_number
from ttsprosody.numerics.rise_fall import PHRASE_END, PHRASE_START, Event

_FIELDS = {
    "tilt": ("tilt.amp", "tilt.dur", "tilt.tilt"),
    "rfc": ("rfc.rise_amp", "rfc.rise_dur", "rfc.fall_amp", "rfc.fall_dur"),
}
_COLOUR = 26
# tilt_synthesis rounds up to a whole frame, and adds one to a time or length that is exactly on a frame.
# Written this much early and short, such an event keeps its frames.
_EARLY, _SHORT = 2e-4, 1 - 1e-4


def serialise(events: Iterable[Event], *, rfc: bool = False) -> str:
    """Write events as a Tilt file, or with `rfc` as rise, fall and connection parameters."""
    style = "rfc" if rfc else "tilt"
    lines = ["separator ;", "nfields 1", "name intevents", "timing_style event"]
    lines += [f"intonation_style {style}", "#"]
    for event in events:
        time = max(event.time - _EARLY, 0)
        fields = [f"{time:.5f} {_COLOUR} {event.label}", f"ev.f0 {event.f0:.3f}", f"time {time:.5f}"]
        if not event.is_edge:
            values = (
                [event.rise, event.rise_duration * _SHORT, event.fall, event.fall_duration * _SHORT]
                if rfc
                else [event.amplitude, event.duration * _SHORT, event.tilt]
            )
            fields.append("int_event 1")
            fields += [f"{name} {value:.7f}" for name, value in zip(_FIELDS[style], values, strict=True)]
        lines.append(" ; ".join(fields) + " ;")
    return "\n".join([*lines, ""])


def parse(text: str, source: str) -> list[Event]:
    """Read the events and phrase edges of a Tilt or RFC file."""
    lines = [line.strip() for line in text.split("\n")]
    if "#" not in lines:
        raise InputError(f"{source}:1: no line of # ends its header; give a file from `tilt analyse`")
    first = lines.index("#") + 1
    events = [_event(line, f"{source}:{i}") for i, line in enumerate(lines[first:], first + 1) if line]
    if not events:
        raise InputError(f"{source}: it has no events or phrases; give a file from `tilt analyse`")
    return events


def _event(line: str, place: str) -> Event:
    """Parse one line into an event or a phrase edge."""
    head, *rest = (part.split() for part in line.split(";"))
    fields = {part[0]: part[1] for part in rest if len(part) > 1}
    if len(head) < 3:
        raise InputError(f"{place}: this line is cut short; give a time, a colour, a label and its fields")
    fields.setdefault("time", head[0])

    def value(name: str) -> float:
        """Return a field's number, or raise an error if it is missing or out of range."""
        if name not in fields:
            raise InputError(
                f"{place}: {head[2]!r} has no {name}; add it, or make the file by `tilt analyse`"
            )
        found = parse_number(fields[name], place, f"a value of {name}")
        low, high = _limits(name)
        if not low <= found <= high:
            raise InputError(f"{place}: {name} is {found:g}; give {low:g} to {high:g}")
        return found

    peak = head[2], value("time"), value("ev.f0")
    if head[2] in (PHRASE_START, PHRASE_END):
        return Event(*peak)
    if "rfc.rise_amp" in fields and "tilt.amp" not in fields:
        event = Event(*peak, *map(value, _FIELDS["rfc"]))
    else:
        event = Event.from_tilt(*peak, *map(value, _FIELDS["tilt"]))
    if min(event.f0 - event.rise, event.f0 + event.fall) < 0:
        raise InputError(f"{place}: this event goes below 0 Hz; raise ev.f0 or lower its amplitude")
    return event


def _limits(name: str) -> tuple[float, float]:
    """Return the lowest and highest value that a field may have."""
    if name == "tilt.tilt":
        return -1, 1
    if name.endswith(("time", "dur")):
        return 0, MAX_TIME
    return -MAX_F0 if name.startswith("rfc") else 0, MAX_F0
