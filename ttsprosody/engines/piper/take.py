"""Render what Piper said, changing no more of its samples than the markup asks for."""

from dataclasses import dataclass

import numpy as np

from ttsprosody.audio.renderers.base import Carrier, Renderer
from ttsprosody.audio.sound import mix_in
from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats
from ttsprosody.engines.piper.changes import RenderMethod, Retiming
from ttsprosody.engines.piper.reading import PiperReading
from ttsprosody.engines.piper.seams import OVERHANG, Piece, stitch
from ttsprosody.linguistics.utterance import Utterance

CONTEXT_FRAMES = 8  # given to the decoder on each side of what it regenerates


@dataclass(frozen=True)
class PiperTake:
    """A sentence as Piper said it, with the encoding from which any part can be decoded again."""

    utterance: Utterance  # in the reading's own time
    reading: PiperReading
    carrier: Carrier  # the reading's sound
    rate: float  # of speech in the carrier
    vocode: bool  # all of it, changed or not

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Render the take, keeping Piper's own samples wherever timing and F0 are unchanged."""
        retiming, rate = Retiming(self.utterance, self.rate, timed), self.carrier.rate
        length, overhang = round(timed.duration * rate), round(OVERHANG * rate)
        pieces = []
        for method, start, end in retiming.plan(contour, vocode=self.vocode):
            first, stop = round(start * rate), round(end * rate)
            begin, samples = first - overhang, np.zeros(stop - first + 2 * overhang)
            if method is RenderMethod.KEPT:
                mix_in(samples, self.carrier.samples, -begin - round(retiming.offset(start, end) * rate))
            elif method is RenderMethod.REGENERATED:
                samples += self._regenerate(retiming, begin, len(samples))
            else:
                mix_in(samples, self._vocode(retiming, begin, len(samples), contour, renderer), 0)
            pieces.append(Piece(first, stop, samples, fixed=method is RenderMethod.KEPT))
        return stitch(pieces, length, rate) * retiming.gate(np.arange(length) / rate)

    def _regenerate(self, retiming: Retiming, begin: int, size: int) -> Floats:
        """Decode `size` samples from sample `begin` of the output again, at their new rate."""
        hop, rate = self.reading.network.config.hop_length, self.carrier.rate
        # Frames that start in step with the carrier's give the same samples there.
        early = CONTEXT_FRAMES * hop + round(float(retiming.source(np.array(begin / rate))) * rate) % hop
        middles = begin - early + (np.arange((early + size) // hop + CONTEXT_FRAMES) + 0.5) * hop
        return self.reading.decode(retiming.source(middles / rate) * self.rate)[early : early + size]

    def _vocode(
        self, retiming: Retiming, begin: int, size: int, contour: Contour, renderer: Renderer
    ) -> Floats:
        """Render `size` samples from sample `begin` of the output through the vocoder."""
        start, duration = begin / self.carrier.rate, size / self.carrier.rate

        def source_time(times: Floats) -> Floats:
            """Map times in this stretch to times in the carrier."""
            return np.maximum(retiming.source(start + times), 0)

        return renderer.render(self.carrier, contour.shifted(-start), duration, source_time)
