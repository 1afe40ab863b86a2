"""The eSpeak engine."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from ttsprosody.audio.pitch import LEAST_PERIODICITY, periodicity, rough_median, track
from ttsprosody.audio.renderers.base import Carrier
from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.errors import InputError
from ttsprosody.core.options import NoOptions
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats
from ttsprosody.engines.base import Engine, VocodedTake, VoiceFolder
from ttsprosody.engines.edges import fit_edges, frication, tracked_pitch
from ttsprosody.engines.espeak.library import RATE, session
from ttsprosody.engines.espeak.words import words_of_tokens
from ttsprosody.engines.espeak.writing import write_out
from ttsprosody.engines.tokens import make_words
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.linguistics.structure import make_utterance
from ttsprosody.numerics.smoothing import running_median

DEFAULT_VOICE = "en-us"
# The carrier is spoken on one note, so its pitch needs no tracking. This one divides the sample rate.
MONOTONE = 105
HEADROOM = 0.6  # WORLD's pulses peak higher than eSpeak's
_PROBE = "1 9 2, 9 1"  # every language can say it


class Espeak(Engine):
    sample_rate = RATE
    learned_rhythm = False

    def __init__(
        self, speaker: Speaker, voice: VoiceFolder | None = None, options: NoOptions | None = None
    ) -> None:
        self.name = voice_name(speaker)
        with session(self.name) as espeak:
            self.language = espeak.language
            own = espeak.synthesise(_PROBE)[0]
        with session(self.name) as espeak:
            held = espeak.synthesise(_PROBE, monotone=MONOTONE)[0]
        self._holds_note = not np.array_equal(own, held)  # Klatt variants ignore the request
        measured = rough_median(own[::2], RATE // 2) if self._holds_note else track(own, RATE).median
        self.register = measured or MONOTONE

    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> VocodedTake:
        monotone = self._holds_note and not own_tune
        with session(self.name) as espeak:
            texts, written = write_out(tokens, espeak)
            samples, events = espeak.synthesise("".join(written), monotone=MONOTONE if monotone else 0)
            offsets = list(accumulate(map(len, written[:-1]), initial=0))
            duration = len(samples) / RATE
            spoken = words_of_tokens(events, offsets, duration, lambda i: espeak.phonemes(texts[i], ipa=True))
        words = make_words(tokens, spoken, self.language)
        utterance = fit_edges(make_utterance(words, duration, self.language), samples, RATE)
        pitch = (
            _monotone_pitch(samples) if monotone else tracked_pitch(utterance, samples, RATE, self.register)
        )
        carrier = Carrier(samples * HEADROOM, RATE, pitch, frication(utterance, pitch.times))
        return VocodedTake(replace(utterance, target=pitch if own_tune else None), carrier)


def voice_name(speaker: Speaker) -> str:
    """eSpeak's name for a speaker. Gender, age and variant choose among its numbered variants."""
    name = speaker.name or (speaker.language or DEFAULT_VOICE).lower().replace("_", "-")
    if "\0" in name:
        raise InputError(f"eSpeak has no voice {name!r}; try a language code such as en-us, es or ru")
    if not speaker.name and name == base_language(DEFAULT_VOICE):
        name = DEFAULT_VOICE
    if speaker.gender is None and speaker.age is None and speaker.variant is None:
        return name
    child, old = speaker.age is not None and speaker.age < 13, (speaker.age or 0) >= 60
    variants = "f3 f2 f4 f5 f1" if speaker.gender == "female" or child else "m3 m2 m4 m5 m6 m7 m1"
    choice = -1 if old else (speaker.variant or 1) - 1
    return f"{name.partition('+')[0]}+{variants.split()[choice % len(variants.split())]}"


def _monotone_pitch(samples: Floats) -> Contour:
    times = frame_times(0, len(samples) / RATE)
    match = periodicity(samples, RATE, times, np.full(len(times), MONOTONE))
    return Contour(times, np.where(running_median(match, 5) > LEAST_PERIODICITY, float(MONOTONE), 0.0))
