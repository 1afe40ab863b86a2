"""Praat's PitchTier: voiced points only, joined by straight lines."""

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Seconds
from ttsprosody.formats import praat
from ttsprosody.formats.labels import number
from ttsprosody.formats.points import checked_contour


def parse(text: str, source: str) -> Contour:
    """From the long, short or spreadsheet form."""
    values = praat.values(text, source, "PitchTier")
    numbers = [number(value.text, f"{source}:{value.line}", "a time or an F0") for value in values]
    if len(numbers) < 3 or len(numbers) != 3 + 2 * numbers[2]:
        raise praat.cut_short(text, source)
    return checked_contour(numbers[3::2], numbers[4::2], source, lines=[value.line for value in values[3::2]])


def serialise(contour: Contour, *, duration: Seconds = 0.0) -> str:
    times, f0 = contour.times[contour.voiced].tolist(), contour.f0[contour.voiced].tolist()
    end = max([duration, *times[-1:]]) or 1.0  # Praat refuses an empty domain
    lines = ['File type = "ooTextFile"', 'Object class = "PitchTier"', "", "xmin = 0", f"xmax = {end:.6f}"]
    lines.append(f"points: size = {len(times)}")
    for i, (time, value) in enumerate(zip(times, f0, strict=True), 1):
        lines += [f"points [{i}]:", f"    number = {time:.6f}", f"    value = {value:.3f}"]
    return "\n".join([*lines, ""])
