"""Join pieces of one utterance that were made in different ways, so that the joins cannot be heard."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttsprosody.audio.sound import mix_in
from ttsprosody.core.units import Floats, Seconds

SEAM: Seconds = 0.012  # how far from a piece's edge its seam may reach
FADE: Seconds = 0.01
SLIDE: Seconds = 0.006  # half a period of a low voice
OVERHANG: Seconds = 0.04  # the sound that a piece needs beyond each edge, with room for a vocoder to settle


class Piece(NamedTuple):
    """The sound from sample `start` to `stop`, with `OVERHANG` more on each side."""

    start: int
    stop: int
    samples: Floats
    fixed: bool = False  # it may not be moved to come into phase with its neighbours


def stitch(pieces: Sequence[Piece], length: int, rate: int) -> Floats:
    """`pieces` follow one another with no gap."""
    overhang, fade = round(OVERHANG * rate), round(FADE * rate)
    output = np.zeros(length + 2 * overhang)  # so a piece's samples begin at its `start`
    for i, piece in enumerate(pieces):
        following = pieces[i + 1] if i + 1 < len(pieces) and pieces[i + 1].fixed else None
        there = output[piece.start :][: len(piece.samples)]
        samples = piece.samples if piece.fixed else _in_phase(piece, there, following, rate)
        reach = round(SEAM * rate)
        zone = slice(overhang - reach, overhang + reach) if i else None
        there[:] = _switched(there, samples[: len(there)], zone, fade) if zone else samples[: len(there)]
    return output[overhang:-overhang]


def _in_phase(piece: Piece, before: Floats, after: Piece | None, rate: int) -> Floats:
    """Slide each end of the piece to match its neighbour, and change over where the two slides agree best."""
    overhang, reach, fade = (round(seconds * rate) for seconds in (OVERHANG, SEAM, FADE))
    size, slide = piece.stop - piece.start, round(SLIDE * rate)
    head = _slid(piece.samples, before[overhang - reach : overhang + reach], overhang - reach, slide)
    if after is None or size < 2 * (reach + fade):
        return head
    wanted = after.samples[overhang - reach : overhang + reach]
    tail = _slid(piece.samples, wanted, overhang + size - reach, slide)
    return _switched(head, tail, slice(overhang + reach, overhang + size - reach), fade)


def _slid(samples: Floats, wanted: Floats, at: int, furthest: int) -> Floats:
    """`samples`, moved so that they are most like `wanted` from `at` on."""
    if not wanted.any():
        return samples
    candidates = sliding_window_view(samples[at - furthest : at + furthest + len(wanted)], len(wanted))
    likeness = candidates @ wanted / np.sqrt(np.einsum("ij,ij->i", candidates, candidates) + 1e-12)
    moved = np.zeros_like(samples)
    mix_in(moved, samples, furthest - int(likeness.argmax()))
    return moved


def _switched(first: Floats, second: Floats, zone: slice, fade: int) -> Floats:
    """Fade from `first` to `second` where in `zone` they differ least, with no dip in level."""
    sums = np.concatenate([[0], np.cumsum((first[zone] - second[zone]) ** 2)])
    at = zone.start + int((sums[fade:] - sums[:-fade]).argmin())
    leaving, arriving = first[at : at + fade], second[at : at + fade]
    likeness = np.clip(
        leaving @ arriving / (np.linalg.norm(leaving) * np.linalg.norm(arriving) + 1e-12), 0, 1
    )
    share = np.sin(np.linspace(0, np.pi / 2, fade)) ** 2
    power = share**2 + (1 - share) ** 2 + 2 * likeness * share * (1 - share)
    blend = (leaving + share * (arriving - leaving)) / np.sqrt(power)
    return np.concatenate([first[:at], blend, second[at + fade :]])
