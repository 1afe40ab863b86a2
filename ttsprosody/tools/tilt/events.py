"""Read and write intonation labels: xlabel files, and interval tiers of TextGrids."""

from collections.abc import Sequence

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.formats import xlabel
from ttsprosody.formats.labels import Interval
from ttsprosody.formats.textgrid import interval_tiers
from ttsprosody.models.tilt.labels import ACCENT, BOUNDARY, CONNECTION, SILENCE, STEP, Label, Labels, complete

OVERRUN: Seconds = 0.1  # an event that ends this long after the sound is another recording's

# With Taylor's finer labels: minor accents, and rising and falling boundaries alone or on an accent.
_KINDS = {
    **dict.fromkeys(["a", "m", "fb", "afb", "mfb"], ACCENT),
    **dict.fromkeys(["b", "rb", "ab", "arb", "mrb"], BOUNDARY),
    "c": CONNECTION,
    **dict.fromkeys(["sil", "pau", "#"], SILENCE),
}
_TIERS = ("events", "tilt", "intonation")


def read_labels(path: PathLike, f0: Floats) -> list[Label]:
    """Read an event label file, and label all the frames of `f0`.

    Unlabelled time is silence or a connection.
    """
    text = read_text(path)
    is_grid = "ooTextFile" in text[:100]
    labels = []
    for start, end, name in _event_tier(text, str(path)) if is_grid else xlabel.parse(text, str(path)):
        if not name.strip():
            continue
        kind = _KINDS.get(name.strip().lower())
        if kind is None:
            raise InputError(f"{path}: {name[:30]!r} at {end:g} s is no event label; use a, b, c or sil")
        if kind in (ACCENT, BOUNDARY) and end > len(f0) * STEP + OVERRUN:
            raise InputError(
                f"{path}: {name!r} ends at {end:g} s, after the sound; give this recording's labels"
            )
        labels.append(Label(round(start / STEP), round(end / STEP), kind))
    if not labels:
        raise InputError(f"{path}: it has no labels; mark intervals as a, b, c or sil")
    return complete(labels, f0)


def serialise_labels(labels: Labels) -> str:
    """Write event labels as an xlabel file."""
    return xlabel.serialise((start * STEP, stop * STEP, kind) for start, stop, kind in labels)


def _event_tier(text: str, source: str) -> Sequence[Interval]:
    """Return the tier that is named for events, or else the first that holds only event labels."""
    tiers = interval_tiers(text, source)
    for name, intervals in tiers.items():
        if name.lower() in _TIERS:
            return intervals
    for intervals in tiers.values():
        used = {interval.label.strip().lower() for interval in intervals} - {""}
        if used and used <= _KINDS.keys():
            return intervals
    raise InputError(f"{source}: it has no interval tier of a, b, c and sil labels; name that tier 'events'")
