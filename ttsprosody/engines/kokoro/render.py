"""Decode Kokoro's reading with the timing and the F0 that are wanted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ttsprosody.audio.renderers.base import Carrier, Renderer
from ttsprosody.audio.sound import mix_in
from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.units import Floats, Hertz, Seconds, Semitones, to_hertz
from ttsprosody.engines.base import VocodedTake
from ttsprosody.engines.kokoro.frames import decoder_frames
from ttsprosody.engines.kokoro.reading import KokoroReading
from ttsprosody.engines.neural.retiming import Retiming
from ttsprosody.engines.sound_analysis import track_engine_pitch
from ttsprosody.linguistics.utterance import Utterance, sonorant_frames
from ttsprosody.numerics.smoothing import running_mean

if TYPE_CHECKING:  # it needs the extra
    from ttsprosody.engines.kokoro.network import Network

SAMPLE_RATE = 24000
GAIN = 0.8  # leaves room for emphasis and `volume`
# Words beside a pause begin and end near silence, so these need only prevent a click.
FADE_IN: Seconds = 0.012
FADE_OUT: Seconds = 0.005
# A pitch is too low if it is this far below both the register and the model's own F0.
DEEPEST: Semitones = -7
DEEPEST_SHIFT: Semitones = -5.5
LONGEST_CREAK: Seconds = 0.08
SLOWEST_RATE, FASTEST_RATE = 0.3, 1.55  # the decoder slurs faster speech far more than the renderer does


@dataclass(frozen=True)
class KokoroTake:
    """A sentence as Kokoro has planned it. No sound is made until its timing and F0 are known."""

    utterance: Utterance
    readings: Sequence[KokoroReading]  # more than one if the sentence is too long for the model
    network: Network
    register: Hertz
    vocode: bool  # decode it as it was planned, and leave the changes to the renderer

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Decode the take with the lengths of `timed` and the F0 of `contour`, and then set its pauses.

        The renderer is used only if it was named, or for a rate or a pitch that is beyond the decoder.
        """
        if self.vocode:
            return self._vocoded(self.utterance, self._decode(self.utterance, None), timed, contour, renderer)
        paced, all_fit = self._paced(timed)
        too_low = self._is_too_low(timed, contour)
        paced_contour = Contour(timed.map_times(contour.times, paced), contour.f0)
        samples = self._decode(paced, None if too_low else paced_contour)
        if too_low or not all_fit:
            return self._vocoded(paced, samples, timed, contour, renderer)
        return _with_pauses(samples, Retiming(paced, 1, timed))

    def _is_too_low(self, timed: Utterance, contour: Contour) -> bool:
        """Tell whether the contour takes the voice well below its range, where the decoder only creaks."""
        if timed.target is None:
            return False
        own = timed.target.at(contour.times)
        floor = np.minimum(to_hertz(DEEPEST, self.register), own * to_hertz(DEEPEST_SHIFT, 1))
        too_low = sonorant_frames(contour.times, timed.phones) & (contour.f0 < floor)
        return bool(too_low.sum() * FRAME > LONGEST_CREAK)

    def _paced(self, timed: Utterance) -> tuple[Utterance, bool]:
        """Give the take's phones the wanted lengths, as far as the decoder can, and keep its own pauses.

        Also returns whether every phone has its wanted length.
        """
        own = self.utterance
        lengths, wanted = (np.array([word.duration for word in u.words]) for u in (own, timed))
        # One hurried word among others does no harm, so speed is judged with its neighbours.
        speeds = np.minimum(lengths / wanted, running_mean(lengths, 3) / running_mean(wanted, 3))
        excess = np.maximum(speeds / FASTEST_RATE, 1) * np.minimum(lengths / wanted / SLOWEST_RATE, 1)
        excess = np.repeat(excess, [len(word.phones) for word in own.words])
        steps = np.diff(own.spans.ravel(), prepend=0)  # a gap, a phone, a gap, ...
        steps[1::2] = np.diff(timed.spans).ravel() * excess
        spans = np.cumsum(steps).reshape(-1, 2)
        return own.retimed(spans, spans[-1, 1] + own.duration - own.spans[-1, 1]), np.allclose(excess, 1)

    def _decode(self, paced: Utterance, contour: Contour | None) -> Floats:
        """Decode each reading on the timing of `paced`, with the F0 of `contour` or else with its own."""
        samples, phones = np.zeros(round(paced.duration * SAMPLE_RATE)), iter(paced.phones)
        for reading in self.readings:
            own_phones = list(islice(phones, len(reading.utterance.phones)))
            start, frames = decoder_frames(reading, own_phones, contour)
            mix_in(samples, GAIN * self.network.decode(*frames, reading.style), round(start * SAMPLE_RATE))
        return samples

    def _vocoded(
        self, spoken: Utterance, samples: Floats, timed: Utterance, contour: Contour, renderer: Renderer
    ) -> Floats:
        """Have the renderer give sound with the timing of `spoken` the wanted timing and F0."""
        pitch = track_engine_pitch(spoken, samples, SAMPLE_RATE, self.register)
        take = VocodedTake(replace(spoken, target=pitch), Carrier(samples, SAMPLE_RATE, pitch))
        return take.render(timed, contour, renderer)


def _with_pauses(samples: Floats, retiming: Retiming) -> Floats:
    """Move each phrase of the sound to its wanted time, with silence in the pauses whose length is new."""
    indices = np.arange(round(retiming.timed.duration * SAMPLE_RATE))
    times = indices / SAMPLE_RATE
    shifts = (retiming.source(times) - times) * SAMPLE_RATE
    # Off the half-way point, so that a float's last bit cannot give one phrase two shifts.
    moved = samples.take(indices + np.floor(shifts + 0.4999).astype(int), mode="clip")
    return moved * retiming.gate(times, FADE_IN, FADE_OUT)
