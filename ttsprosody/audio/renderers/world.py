"""The WORLD vocoder as a renderer.

WORLD remakes the voiced stretches. Unvoiced ones have no pitch to change, so they are copied: that
keeps bursts crisp and halves the work.
"""

import numpy as np
import pyworld

from ttsprosody.audio.renderers.base import HIGHEST_F0, LOWEST_F0, Carrier, Renderer, TimeMap, same_timing
from ttsprosody.audio.sound import frames_at, mix_in
from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.numerics.smoothing import runs

SILENT_POWER = 1e-16


class World(Renderer):
    def render(
        self, carrier: Carrier, contour: Contour, duration: Seconds, source_time: TimeMap = same_timing
    ) -> Floats:
        hop, length = round(carrier.rate * FRAME), round(duration * carrier.rate)
        times = np.arange(length // hop + 2) * hop / carrier.rate
        source = source_time(times)
        audible = np.isfinite(source)
        source = np.where(audible, source, 0)
        frames = np.clip(np.round(source / FRAME).astype(int), 0, len(carrier.pitch) - 1)
        voiced = audible & carrier.pitch.voiced[frames]

        output = _copy(carrier, source, audible & ~voiced, hop)
        f0 = np.clip(contour.at(times), LOWEST_F0, HIGHEST_F0)
        for start, stop in runs(voiced):
            # One silent frame each side lets the voice fade in and out against the copied sound.
            envelope, aperiodicity = _analyse(carrier, source[start:stop], frames[start:stop])
            edged = np.clip(np.arange(-1, stop - start + 1), 0, stop - start - 1)
            envelope, aperiodicity = envelope[edged], aperiodicity[edged]
            envelope[[0, -1]] = SILENT_POWER
            sound = pyworld.synthesize(
                f0[start + edged], envelope, aperiodicity, carrier.rate, 1000 * hop / carrier.rate
            )
            sound[-hop:] *= np.linspace(1, 0, hop)
            mix_in(output, sound, (start - 1) * hop)
        return output[:length]


def _analyse(carrier: Carrier, times: Floats, frames: np.ndarray) -> tuple[Floats, Floats]:
    """Envelope and aperiodicity. A voiced spectrum moves slowly, so every other frame is enough."""
    kept = np.minimum(np.arange(0, len(times) + 1, 2), len(times) - 1)
    times, frames = times[kept], frames[kept]
    f0, rate = carrier.pitch.f0[frames], carrier.rate
    size = pyworld.get_cheaptrick_fft_size(rate, min(f0.min(), 71.0))
    envelope = pyworld.cheaptrick(carrier.samples, f0, times, rate, fft_size=size)
    if carrier.frication is None:
        aperiodicity = pyworld.d4c(carrier.samples, f0, times, rate, threshold=0.0, fft_size=size)
    else:
        aperiodicity = _typical_aperiodicity(carrier.frication[frames], rate, size)
    return _doubled(envelope), _doubled(aperiodicity)


def _doubled(rows: Floats) -> Floats:
    doubled = np.repeat(rows, 2, axis=0)
    doubled[1:-1:2] = (rows[:-1] + rows[1:]) / 2
    return doubled


def _typical_aperiodicity(frication: Floats, rate: int, size: int) -> Floats:
    """Between the curves that D4C measures on formant-synthesised vowels and voiced fricatives."""
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    vowel = 10 ** (np.interp(frequencies, [0, 3000, 6000, rate / 2], [-60, -20, -6, -1]) / 20)
    fricative = 10 ** (np.interp(frequencies, [0, 1000, 3000], [-60, -20, -1]) / 20)
    return vowel + frication[:, None] * (fricative - vowel)


def _copy(carrier: Carrier, source: Floats, wanted: np.ndarray, hop: int) -> Floats:
    """Cross-fade grains of the carrier. Where the timing is unchanged this gives it back exactly."""
    centres = np.round(source * carrier.rate).astype(int)
    in_step = np.abs(np.diff(centres) - hop) <= 1
    # Noise repeated at a fixed lag rings, so stretched grains are taken a little off their place.
    stretched = np.pad(~in_step[:-1] & ~in_step[1:], 1)
    if (stretched & wanted).any():
        centres += stretched * np.random.default_rng(0).integers(-hop // 2, hop // 2, len(centres))
    grains = frames_at(carrier.samples, centres - hop, 2 * hop) * wanted[:, None]
    rise = np.sin(np.arange(hop) * np.pi / (2 * hop))
    fall = np.cos(np.arange(hop) * np.pi / (2 * hop))
    # Grains in step add as amplitudes; others add as powers.
    in_step = in_step[:, None]
    leaving = grains[:-1, hop:] * np.where(in_step, fall**2, fall)
    arriving = grains[1:, :hop] * np.where(in_step, rise**2, rise)
    return (leaving + arriving).ravel()
