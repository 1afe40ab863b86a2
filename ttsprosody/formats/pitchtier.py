"""Praat's PitchTier: voiced points only, joined by straight lines."""

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Seconds
from ttsprosody.formats.labels import parse_number
from ttsprosody.formats.points import checked_contour
from ttsprosody.formats.praat import praat_values, truncation_error


def parse_pitchtier(text: str, source: str) -> Contour:
    """Read a PitchTier in its long, short or spreadsheet form."""
    values = praat_values(text, source, "PitchTier")
    numbers = [parse_number(value.text, f"{source}:{value.line}", "a time or an F0") for value in values]
    if len(numbers) < 3 or len(numbers) != 3 + 2 * numbers[2]:
        raise truncation_error(text, source)
    return checked_contour(numbers[3::2], numbers[4::2], source, lines=[value.line for value in values[3::2]])


def serialise_pitchtier(contour: Contour, *, duration: Seconds = 0.0) -> str:
    """Write a contour's voiced points as a PitchTier that lasts at least `duration`."""
    times, f0 = contour.times[contour.voiced].tolist(), contour.f0[contour.voiced].tolist()
    end = max([duration, *times[-1:]]) or 1.0  # Praat refuses an empty domain
    lines = ['File type = "ooTextFile"', 'Object class = "PitchTier"', "", "xmin = 0", f"xmax = {end:.6f}"]
    lines.append(f"points: size = {len(times)}")
    for i, (time, value) in enumerate(zip(times, f0, strict=True), 1):
        lines += [f"points [{i}]:", f"    number = {time:.6f}", f"    value = {value:.3f}"]
    return "\n".join([*lines, ""])
