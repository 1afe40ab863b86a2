"""The WORLD vocoder as a renderer.

WORLD resynthesises the voiced stretches. Unvoiced ones have no pitch to change, so they are copied: that
keeps bursts crisp and halves the work.
"""

from functools import lru_cache

import numpy as np
import pyworld
from numpy.fft import irfft, rfft

from ttsprosody.audio.renderers.base import (
    HIGHEST_F0,
    LOWEST_F0,
    Carrier,
    Renderer,
    TimeMap,
    copy_unvoiced,
    output_frames,
    same_timing,
)
from ttsprosody.audio.sound import frames_at, mix_in
from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Hertz, Seconds
from ttsprosody.numerics.smoothing import runs

SPECTRAL_RECOVERY = -0.15  # the paper's q1, as WORLD has it
POWER_FLOOR = 1e-15


def constant_f0_envelope(samples: Floats, f0: Hertz, times: Floats, rate: int, size: int) -> Floats:
    """Compute CheapTrick's spectral envelope (Morise, 2015) for a sound with constant F0.

    The result is that of `pyworld.cheaptrick` at the ascending `times`, with `size` as the FFT size. All
    frames share a window and two lifters, so they are transformed together in half of WORLD's time.
    """
    window, smoothing, liftering = _window_and_lifters(f0 / rate, size)
    # 1. The power spectrum of three periods, without their mean.
    starts = np.round(times * rate).astype(int) - len(window) // 2
    first = max(starts.min(), 0)
    frames = frames_at(samples[first : starts.max() + len(window)], starts - first, len(window))
    spectra = rfft((frames - (frames @ window / window.sum())[:, None]) * window, size)
    power = spectra.real**2 + spectra.imag**2
    # 2. Below F0 there is no harmonic, so the first is mirrored there.
    f0_bin, fraction = int(f0 * size / rate), f0 * size / rate % 1
    power[:, : f0_bin + 1] += (1 - fraction) * power[:, f0_bin::-1] + fraction * power[:, f0_bin + 1 : 0 : -1]
    # 3. Smooth over two thirds of F0, so that the logarithm meets no zero.
    power = np.abs(rfft(irfft(power) * smoothing).real) + POWER_FLOOR
    # 4. Take the harmonics out of the logarithm, and undo the blur.
    return np.exp(rfft(irfft(np.log(power)) * liftering).real)


@lru_cache(maxsize=16)
def _window_and_lifters(cycles: float, size: int) -> tuple[Floats, Floats, Floats]:
    """Return CheapTrick's window, smoothing lifter and recovery lifter for an F0 in cycles per sample."""
    half = round(1.5 / cycles)
    window = 1 + np.cos(np.pi * np.arange(-half, half + 1) * cycles / 1.5)
    periods = np.fft.fftfreq(size) * size * cycles
    # A rectangle of whole and part bins: the ideal one would ring, and raise the valleys between formants.
    rectangle = np.clip(size * cycles / 3 + 0.5 - size * np.abs(np.fft.fftfreq(size)), 0, 1)
    smoothing = np.fft.fft(rectangle / rectangle.sum()).real
    liftering = np.sinc(periods) * (
        1 - 2 * SPECTRAL_RECOVERY + 2 * SPECTRAL_RECOVERY * np.cos(2 * np.pi * periods)
    )
    return window / np.linalg.norm(window), smoothing, liftering


SILENT_POWER = 1e-16
RINGING_PERIODS = 2.4  # periods of the carrier


class World(Renderer):
    """The WORLD vocoder as a renderer."""

    def render(
        self, carrier: Carrier, contour: Contour, duration: Seconds, source_time: TimeMap = same_timing
    ) -> Floats:
        """Copy the unvoiced sound, and vocode each voiced stretch at the new F0."""
        frames = output_frames(carrier, duration, source_time)
        output, hop = copy_unvoiced(carrier, frames), frames.hop
        f0 = np.clip(contour.at(frames.times), LOWEST_F0, HIGHEST_F0)
        for start, stop in runs(frames.voiced):
            # One silent frame each side lets the voice fade in and out against the copied sound.
            run = slice(start, stop)
            envelope, aperiodicity = _analyse(carrier, frames.source[run], frames.nearest[run], f0[run].min())
            padded = np.clip(np.arange(-1, stop - start + 1), 0, stop - start - 1)
            envelope, aperiodicity = envelope[padded], aperiodicity[padded]
            envelope[[0, -1]] = SILENT_POWER
            sound = pyworld.synthesize(
                f0[start + padded], envelope, aperiodicity, carrier.rate, 1000 * hop / carrier.rate
            )
            sound[-hop:] *= np.linspace(1, 0, hop)
            mix_in(output, sound, (start - 1) * hop)
        return output[: round(duration * carrier.rate)]


def _analyse(carrier: Carrier, times: Floats, frames: np.ndarray, lowest_f0: Hertz) -> tuple[Floats, Floats]:
    """Compute the carrier's spectral envelope and aperiodicity at `times`.

    A voiced spectrum moves slowly, so only every other frame is analysed.
    """
    kept = np.minimum(np.arange(0, len(times) + 1, 2), len(times) - 1)
    times, frames = times[kept], frames[kept]
    f0, rate = carrier.pitch.f0[frames], carrier.rate
    # Synthesis takes time in proportion to the length of a pulse's response. That must hold the ringing of
    # this envelope, and one period at the `lowest_f0` pitch asked for, or WORLD writes past its buffer.
    response_size = 2 ** int(np.ceil(np.log2(rate * max(RINGING_PERIODS / f0.min(), 1.2 / lowest_f0))))
    fft_size = max(pyworld.get_cheaptrick_fft_size(rate, 0.95 * f0.min()), response_size)
    if np.ptp(f0):
        envelope = pyworld.cheaptrick(carrier.samples, f0, times, rate, fft_size=fft_size)
    else:
        envelope = constant_f0_envelope(carrier.samples, f0[0], times, rate, fft_size)
    if carrier.frication is None:
        aperiodicity = pyworld.d4c(carrier.samples, f0, times, rate, threshold=0.0, fft_size=response_size)
    else:
        aperiodicity = _typical_aperiodicity(carrier.frication[frames], rate, response_size)
    return _double_frame_rate(envelope[:, :: fft_size // response_size]), _double_frame_rate(aperiodicity)


def _double_frame_rate(rows: Floats) -> Floats:
    """Double the frame rate by linear interpolation."""
    doubled = np.repeat(rows, 2, axis=0)
    doubled[1:-1:2] = (rows[:-1] + rows[1:]) / 2
    return doubled


def _typical_aperiodicity(frication: Floats, rate: int, size: int) -> Floats:
    """Estimate aperiodicity from the degree of frication, without analysing the sound.

    It lies between the curves that D4C measures on formant-synthesised vowels and voiced fricatives.
    """
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    vowel = 10 ** (np.interp(frequencies, [0, 3000, 6000, rate / 2], [-60, -20, -6, -1]) / 20)
    fricative = 10 ** (np.interp(frequencies, [0, 1000, 3000], [-60, -20, -1]) / 20)
    return vowel + frication[:, None] * (fricative - vowel)
