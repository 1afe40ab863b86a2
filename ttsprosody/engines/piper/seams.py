"""Cross-fade pieces of an utterance that were rendered in different ways, so that no seam is heard."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttsprosody.audio.sound import mix_in
from ttsprosody.core.units import Floats, Seconds

SEAM_REACH: Seconds = 0.012  # how far from a piece's edge its seam may reach
FADE: Seconds = 0.01
LARGEST_SHIFT: Seconds = 0.006  # half a period of a low voice
OVERHANG: Seconds = 0.04  # the sound that a piece needs beyond each edge, with room for a vocoder to settle


class Piece(NamedTuple):
    """The sound from sample `start` to `stop`, with `OVERHANG` more on each side."""

    start: int
    stop: int
    samples: Floats
    fixed: bool = False  # it may not be moved to come into phase with its neighbours


def stitch(pieces: Sequence[Piece], length: int, rate: int) -> Floats:
    """Join consecutive pieces into `length` samples, matching phase and cross-fading at each seam."""
    overhang, fade = round(OVERHANG * rate), round(FADE * rate)
    reach = round(SEAM_REACH * rate)
    zone = slice(overhang - reach, overhang + reach)
    output = np.zeros(length + 2 * overhang)  # so a piece's samples begin at its `start`
    for i, piece in enumerate(pieces):
        following = pieces[i + 1] if i + 1 < len(pieces) and pieces[i + 1].fixed else None
        region = output[piece.start :][: len(piece.samples)]
        samples = piece.samples if piece.fixed else _align_phase(piece, region, following, rate)
        samples = samples[: len(region)]
        region[:] = _crossfade(region, samples, zone, fade) if i else samples
    return output[overhang:-overhang]


def _align_phase(piece: Piece, before: Floats, after: Piece | None, rate: int) -> Floats:
    """Shift each end of a piece into phase with its neighbour.

    The two shifted copies are cross-faded where they agree best.
    """
    overhang, reach, fade = (round(seconds * rate) for seconds in (OVERHANG, SEAM_REACH, FADE))
    size, largest_shift = piece.stop - piece.start, round(LARGEST_SHIFT * rate)
    head = _shift_to_match(
        piece.samples, before[overhang - reach : overhang + reach], overhang - reach, largest_shift
    )
    if after is None or size < 2 * (reach + fade):
        return head
    wanted = after.samples[overhang - reach : overhang + reach]
    tail = _shift_to_match(piece.samples, wanted, overhang + size - reach, largest_shift)
    return _crossfade(head, tail, slice(overhang + reach, overhang + size - reach), fade)


def _shift_to_match(samples: Floats, wanted: Floats, at: int, furthest: int) -> Floats:
    """Shift `samples` by up to `furthest`, so that from index `at` they best correlate with `wanted`."""
    if not wanted.any():
        return samples
    candidates = sliding_window_view(samples[at - furthest : at + furthest + len(wanted)], len(wanted))
    correlation = candidates @ wanted / np.sqrt(np.einsum("ij,ij->i", candidates, candidates) + 1e-12)
    moved = np.zeros_like(samples)
    mix_in(moved, samples, furthest - int(correlation.argmax()))
    return moved


def _crossfade(first: Floats, second: Floats, zone: slice, fade: int) -> Floats:
    """Cross-fade from `first` to `second` where in `zone` they differ least, with no dip in level."""
    sums = np.concatenate([[0], np.cumsum((first[zone] - second[zone]) ** 2)])
    at = zone.start + int((sums[fade:] - sums[:-fade]).argmin())
    leaving, arriving = first[at : at + fade], second[at : at + fade]
    correlation = np.clip(
        leaving @ arriving / (np.linalg.norm(leaving) * np.linalg.norm(arriving) + 1e-12), 0, 1
    )
    share = np.sin(np.linspace(0, np.pi / 2, fade)) ** 2
    power = share**2 + (1 - share) ** 2 + 2 * correlation * share * (1 - share)
    blend = (leaving + share * (arriving - leaving)) / np.sqrt(power)
    return np.concatenate([first[:at], blend, second[at + fade :]])
