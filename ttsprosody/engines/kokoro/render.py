"""Decode Kokoro's reading with the timing and the F0 that are wanted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ttsprosody.audio.renderers.base import Carrier, Renderer
from ttsprosody.audio.sound import mix_in
from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Hertz, Seconds
from ttsprosody.engines.base import VocodedTake
from ttsprosody.engines.kokoro.frames import decoder_frames
from ttsprosody.engines.kokoro.reading import KokoroReading
from ttsprosody.engines.neural.retiming import Retiming
from ttsprosody.engines.sound_analysis import track_engine_pitch
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import running_mean

if TYPE_CHECKING:  # it needs the extra
    from ttsprosody.engines.kokoro.network import Network

SAMPLE_RATE = 24000
GAIN = 0.8  # leaves room for emphasis and `volume`
# Words beside a pause begin and end near silence, so these need only prevent a click.
FADE_IN: Seconds = 0.012
FADE_OUT: Seconds = 0.005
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
        """Decode the take with the lengths of `timed` and the F0 of `contour`, and then set its pauses."""
        if self.vocode:
            return self._vocoded(self.utterance, self._decode(self.utterance, None), timed, contour, renderer)
        paced, all_fit = self._paced(timed)
        samples = self._decode(paced, Contour(timed.map_times(contour.times, paced), contour.f0))
        if not all_fit:
            return self._vocoded(paced, samples, timed, contour, renderer)
        retiming, times = (
            Retiming(paced, 1, timed),
            np.arange(round(timed.duration * SAMPLE_RATE)) / SAMPLE_RATE,
        )
        # The first rounding keeps a whole phrase on one shift, however floats fall.
        shifts = np.round(np.round((retiming.source(times) - times) * SAMPLE_RATE, 2) + 0.001).astype(int)
        return samples.take(np.arange(len(times)) + shifts, mode="clip") * retiming.gate(
            times, FADE_IN, FADE_OUT
        )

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
        return own.retimed(spans, spans[-1, 1] + own.duration - own.spans[-1, 1]), bool((excess == 1).all())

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
