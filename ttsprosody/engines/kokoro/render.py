"""Decode Kokoro's reading with the timing and the F0 that are wanted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ttsprosody.audio.renderers.base import Carrier, Renderer
from ttsprosody.audio.sound import limit_peaks, mix_in
from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.units import Floats, Hertz, Seconds, Semitones, to_hertz, to_semitones
from ttsprosody.engines.kokoro.frames import NOTICEABLE_SHIFT, decoder_frames
from ttsprosody.engines.kokoro.planner import DECAY, Planner, pauses_of
from ttsprosody.engines.kokoro.reading import KokoroReading
from ttsprosody.engines.neural.retiming import Retiming
from ttsprosody.engines.sound_analysis import track_engine_pitch
from ttsprosody.linguistics.utterance import Utterance, sonorant_frames
from ttsprosody.numerics.smoothing import running_mean

SAMPLE_RATE = 24000
GAIN = 0.8  # leaves room for emphasis and `volume`
LONGEST_CUT: Seconds = 0.05  # of silence in running speech, where it passes for a stop's closure
# Without the faint sound before and after it, a phrase sounds chopped off.
ONSET: Seconds = 0.02
WORD_RELEASE: Seconds = 0.008  # a phrase's last word gives way to that faint sound by then
LOUDEST_PAUSE = 0.0018  # the peak of the faint sound, 55 dB below full scale
# A pitch is too low if it is this far below both the register and the model's own F0.
DEEPEST: Semitones = -7
DEEPEST_SHIFT: Semitones = -5.5
LONGEST_CREAK: Seconds = 0.08
# Creak would hide a new contour's falls. The effort against it grows with the share of frames that are moved.
NEW_CONTOUR_SHARES = (0.4, 0.9)
NEW_CONTOUR_EFFORT = 4.5  # in the model's units of energy; the voice becomes about 1.5 dB louder
SLOWEST_RATE, FASTEST_RATE = 0.3, 1.55  # the decoder slurs faster speech far more than the renderer does


@dataclass(frozen=True)
class KokoroTake:
    """A sentence as Kokoro has planned it. No sound is made until its timing and F0 are known."""

    utterance: Utterance
    readings: Sequence[KokoroReading]
    planner: Planner
    register: Hertz
    vocode: bool  # decode it as it was planned, and leave the changes to the renderer
    adds_effort: bool

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Decode the take with the lengths of `timed` and the F0 of `contour`, and then set its pauses.

        The renderer is used only if it was named, or for a rate or a pitch that is beyond the decoder.
        """
        take = self._pausing_as(timed)
        paced, samples, needs_renderer = take._decode_wanted(timed, contour)
        retiming = Retiming(paced, 1, timed)
        if needs_renderer:
            carrier = Carrier(
                samples, SAMPLE_RATE, track_engine_pitch(paced, samples, SAMPLE_RATE, self.register)
            )
            samples = renderer.render(carrier, contour, timed.duration, retiming.source)
        else:
            samples = _with_phrases_moved(samples, retiming)
        return _with_quiet_pauses(samples, retiming)

    def _pausing_as(self, timed: Utterance) -> "KokoroTake":
        """Return the take, planned again if a pause of `timed` would cut into its running speech."""
        pauses = pauses_of(timed, LONGEST_CUT)
        if not (pauses & ~pauses_of(self.utterance)).any():
            return self
        utterance, readings = self.planner.plan(self.utterance.words, pauses)
        return replace(self, utterance=utterance, readings=readings)

    def _decode_wanted(self, timed: Utterance, contour: Contour) -> tuple[Utterance, Floats, bool]:
        """Decode as much of the wanted timing and F0 as the decoder can speak.

        Returns the sound's timing, its samples, and whether anything is left for the renderer.
        """
        if self.vocode:
            return self.utterance, self._decode(self.utterance), True
        paced, all_fit = self._paced(timed)
        if self._is_too_low(timed, contour):
            return paced, self._decode(paced), True
        paced_contour = Contour(timed.map_times(contour.times, paced), contour.f0)
        share = _share_moved(timed, contour) if self.adds_effort else 0
        effort = float(np.interp(share, NEW_CONTOUR_SHARES, (0, NEW_CONTOUR_EFFORT)))
        return paced, self._decode(paced, paced_contour, effort), not all_fit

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

    def _decode(self, paced: Utterance, contour: Contour | None = None, effort: float = 0) -> Floats:
        """Decode each reading on the timing of `paced`, with the F0 of `contour` or else with its own."""
        samples, phones = np.zeros(round(paced.duration * SAMPLE_RATE)), iter(paced.phones)
        for reading in self.readings:
            own_phones = list(islice(phones, len(reading.utterance.phones)))
            start, frames = decoder_frames(reading, own_phones, contour, effort)
            sound = GAIN * self.planner.network.decode(*frames, reading.style)
            mix_in(samples, sound, round(start * SAMPLE_RATE))
        return samples


def _share_moved(timed: Utterance, contour: Contour) -> float:
    """Return the share of the sonorant frames in which the contour is not the model's own."""
    times = contour.times[sonorant_frames(contour.times, timed.phones)]
    if timed.target is None or not timed.target.voiced.any() or not len(times):
        return 0.0
    shifts = to_semitones(contour.at(times) / timed.target.at(times), 1)
    return float(np.mean(np.abs(shifts) > NOTICEABLE_SHIFT))


def _with_phrases_moved(samples: Floats, retiming: Retiming) -> Floats:
    """Move each phrase of the sound to its wanted time, by a whole number of samples."""
    indices = np.arange(round(retiming.timed.duration * SAMPLE_RATE))
    times = indices / SAMPLE_RATE
    shifts = (retiming.source(times) - times) * SAMPLE_RATE
    # Off the half-way point, so that a float's last bit cannot give one phrase two shifts.
    return samples.take(indices + np.floor(shifts + 0.4999).astype(int), mode="clip")


def _with_quiet_pauses(samples: Floats, retiming: Retiming) -> Floats:
    """Silence both ends and the pauses whose length is new, but for each phrase's faint onset and decay."""
    times = np.arange(len(samples)) / SAMPLE_RATE
    speech = samples * retiming.gate(times, decay=WORD_RELEASE)
    faint = samples * retiming.gate(times, ONSET, DECAY) - speech
    # A breath or a slowed word's end may be louder than the model planned, and would shorten the pause.
    return speech + limit_peaks(faint, SAMPLE_RATE, LOUDEST_PAUSE)
