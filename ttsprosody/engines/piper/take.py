"""Render what Piper said, changing no more of its samples than the markup asks for."""

from dataclasses import dataclass

import numpy as np

from ttsprosody.audio.renderers.base import Carrier, Renderer
from ttsprosody.audio.sound import mix_in
from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats
from ttsprosody.engines.piper.changes import Making, Retiming
from ttsprosody.engines.piper.reading import PiperReading
from ttsprosody.engines.piper.seams import OVERHANG, Piece, stitch
from ttsprosody.linguistics.utterance import Utterance

CONTEXT = 8  # frames that the model is given on each side of what it says again


@dataclass(frozen=True)
class PiperTake:
    utterance: Utterance  # on the reading's clock
    reading: PiperReading
    carrier: Carrier  # the reading's sound
    rate: float  # of speech in the carrier
    vocode: bool  # all of it, changed or not

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        retiming, rate = Retiming(self.utterance, self.rate, timed), self.carrier.rate
        length, overhang = round(timed.duration * rate), round(OVERHANG * rate)
        pieces = []
        for making, start, end in retiming.plan(contour, vocode=self.vocode):
            first, stop = round(start * rate), round(end * rate)
            begin, samples = first - overhang, np.zeros(stop - first + 2 * overhang)
            if making is Making.KEPT:
                mix_in(samples, self.carrier.samples, -begin - round(retiming.offset(start, end) * rate))
            elif making is Making.SAID_AGAIN:
                samples += self._said_again(retiming, begin, len(samples))
            else:
                mix_in(samples, self._vocoded(retiming, begin, len(samples), contour, renderer), 0)
            pieces.append(Piece(first, stop, samples, fixed=making is Making.KEPT))
        return stitch(pieces, length, rate) * retiming.gate(np.arange(length) / rate)

    def _said_again(self, retiming: Retiming, begin: int, size: int) -> Floats:
        hop, rate = self.reading.network.config.hop_length, self.carrier.rate
        # Frames that start in step with the carrier's give the same samples there.
        early = CONTEXT * hop + round(float(retiming.source(np.array(begin / rate))) * rate) % hop
        middles = begin - early + (np.arange((early + size) // hop + CONTEXT) + 0.5) * hop
        return self.reading.sound(retiming.source(middles / rate) * self.rate)[early : early + size]

    def _vocoded(
        self, retiming: Retiming, begin: int, size: int, contour: Contour, renderer: Renderer
    ) -> Floats:
        start, duration = begin / self.carrier.rate, size / self.carrier.rate

        def source_time(times: Floats) -> Floats:
            return np.maximum(retiming.source(start + times), 0)

        return renderer.render(self.carrier, contour.shifted(-start), duration, source_time)
