"""Pitch-synchronous overlap-add in the time domain (Moulines and Charpentier, 1990).

Each output pulse is the carrier's nearest pulse, cut out by a window of two periods. Nothing is analysed
but where those pulses lie, so it is fast and keeps the voice's own waveform.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttsprosody.audio.renderers.base import (
    HIGHEST_F0,
    LOWEST_F0,
    Carrier,
    OutputFrames,
    Renderer,
    TimeMap,
    copy_unvoiced,
    output_frames,
    same_timing,
)
from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Seconds

ENERGY_RATE = 1500  # Hz; enough to follow the energy inside a period
SOFT_VOICE = 0.3  # its fundamental has more than this share of the power


class Psola(Renderer):
    """The TD-PSOLA renderer."""

    def render(
        self, carrier: Carrier, contour: Contour, duration: Seconds, source_time: TimeMap = same_timing
    ) -> Floats:
        """Copy the unvoiced sound, and overlap-add the voiced sound at the new F0."""
        frames = output_frames(carrier, duration, source_time)
        output = copy_unvoiced(carrier, frames)
        if frames.voiced.any():
            voiced_sound = _synthesise_voiced(
                carrier, frames, np.clip(contour.at(frames.times), LOWEST_F0, HIGHEST_F0)
            )
            output += _fade_at_voicing_edges(voiced_sound, frames)
        return output[: round(duration * carrier.rate)]


def pitch_marks(carrier: Carrier) -> Floats:
    """Find the pitch marks, in samples: the points where each period's energy is centred.

    Marks continue through unvoiced sound.
    """
    block = carrier.rate // ENERGY_RATE
    blocks = carrier.samples[: len(carrier.samples) // block * block].reshape(-1, block)
    sound, energy = (np.append(rows @ np.ones(block), 0) / block for rows in (blocks, blocks * blocks))
    block_centres = np.arange(len(energy)) * block + (block - 1) / 2
    # 1. Count cycles by the known pitch.
    cycles: Floats = np.cumsum(carrier.pitch.at(block_centres / carrier.rate)) * block / carrier.rate
    # 2. A soft voice has no sharp pulses, but its fundamental tells exactly where each cycle is.
    by_fundamental, power = _phase_lock(cycles, sound, periods=3)
    soft = power > SOFT_VOICE * energy.mean()
    # 3. Move whole counts to where the energy is.
    if soft:
        cycles, _ = _phase_lock(by_fundamental, energy, periods=60)
    else:
        cycles, _ = _phase_lock(cycles, energy, periods=4)
    return np.interp(np.arange(np.floor(cycles[0]), cycles[-1] + 1), cycles, block_centres)


def _phase_lock(cycles: Floats, values: Floats, periods: int) -> tuple[Floats, float]:
    """Phase-lock a cycle count to the component of `values` at F0, averaged over `periods`.

    Returns the count, which is now whole at each crest of that component, and the component's power.
    """
    angles = (2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32)
    width = max(round(periods / 2 * len(cycles) / max(float(np.ptp(cycles)), 1)), 1)
    # Two running sums make a triangular window, at a cost that does not grow with its width.
    waves = np.zeros((2, len(values) + 2 * width))
    waves[:, width + 1 :][:, : len(values)] = values * np.sin(angles), values * np.cos(angles)
    for _ in range(2):
        waves = np.cumsum(waves, axis=1)
        waves = waves[:, width:] - waves[:, :-width]
    lag = np.arctan2(*waves.astype(np.float32)) / (2 * np.pi)
    lag[1:] -= np.cumsum(np.round(np.diff(lag)))
    return np.maximum.accumulate(cycles - lag), 2 * float(np.vdot(waves, waves)) / width**4 / len(values)


def _synthesise_voiced(carrier: Carrier, frames: OutputFrames, f0: Floats) -> Floats:
    """Overlap-add the carrier's pulses at `f0`, through the voiced frames and a little beyond."""
    rate, hop, voiced = carrier.rate, frames.hop, np.flatnonzero(frames.voiced)
    cycles = np.concatenate([[0], np.cumsum(f0[1:] + f0[:-1])]) * hop / (2 * rate)
    places = np.interp(np.arange(np.ceil(cycles[-1])), cycles, np.arange(len(f0)))  # in frames
    nearest_voiced = _nearest(voiced, places)
    near = np.abs(nearest_voiced - places) < 3
    places, nearest_voiced = places[near], nearest_voiced[near]

    marks = _nearest(pitch_marks(carrier), np.interp(places, voiced, frames.source[voiced]) * rate)
    source_f0 = carrier.pitch.f0[frames.nearest[nearest_voiced]]
    gains = np.sqrt(source_f0 / f0[nearest_voiced])  # more pulses a second must not be louder
    return _overlap_add(carrier.samples, marks, rate / source_f0, gains, places * hop, (len(f0) - 1) * hop)


def _nearest(ascending: np.ndarray, values: Floats) -> np.ndarray:
    """Return the element of the sorted array `ascending` that is nearest to each value."""
    return ascending[np.searchsorted((ascending[1:] + ascending[:-1]) / 2, values)]


def _overlap_add(
    samples: Floats, marks: Floats, periods: Floats, gains: Floats, places: Floats, length: int
) -> Floats:
    """Window a grain about each mark and add it in at its place. All positions are in samples."""
    half = int(periods.max(initial=0)) + 1
    starts = np.round(places).astype(int)
    # Rounding a grain to a whole sample would jitter, and so add noise to the higher formants.
    whole, fraction = np.divmod(marks + starts - places, 1)
    taps = (_cubic_weights(fraction) * gains).T[:, None].astype(np.float32)
    padded = np.zeros(len(samples) + 2 * half + 4, np.float32)
    padded[half + 1 : -half - 3] = samples
    rows = sliding_window_view(sliding_window_view(padded, 2 * half), 4, axis=0).transpose(0, 2, 1)
    whole = np.clip(whole.astype(int), 0, len(rows) - 1)
    widths, window_index = np.unique(np.round(periods), return_inverse=True)
    windows = (
        np.cos(np.pi / 2 * np.clip(np.arange(-half, half) / widths[:, None], -1, 1), dtype=np.float32) ** 2
    )

    output = np.zeros(length + 2 * half, np.float32)
    slots = sliding_window_view(output, 2 * half, writeable=True)
    # Grains that are this many apart never overlap, so each such set is added in one step.
    apart = int((np.searchsorted(starts, starts + 2 * half) - np.arange(len(starts))).max(initial=0))
    for first in range(apart):
        batch = slice(first, None, apart)
        slots[starts[batch]] += (taps[batch] @ rows[whole[batch]])[:, 0] * windows[window_index[batch]]
    return output[half:-half]


def _cubic_weights(x: Floats) -> Floats:
    """Return the Lagrange weights of the samples at -1, 0, 1 and 2 that interpolate the value at `x`."""
    a, b, c, d = x + 1, x, x - 1, x - 2
    return np.array([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6])


def _fade_at_voicing_edges(voiced_sound: Floats, frames: OutputFrames) -> Floats:
    """Silence the sound outside voiced frames, in place, cross-fading with the copied unvoiced sound."""
    rows, before, after = voiced_sound.reshape(-1, frames.hop), frames.voiced[:-1], frames.voiced[1:]
    fade_in = np.sin(np.arange(frames.hop) * np.pi / (2 * frames.hop)) ** 2
    rows[~before & ~after] = 0
    rows[~before & after] *= fade_in
    rows[before & ~after] *= 1 - fade_in
    return voiced_sound
