"""The eSpeak engine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from ttsprosody.audio.renderers.base import Carrier, Renderer
from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.errors import InputError
from ttsprosody.core.options import NoOptions
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats
from ttsprosody.engines.base import Engine, VocodedTake, VoiceFolder
from ttsprosody.engines.edges import fit_phone_edges, frication_mask, track_engine_pitch
from ttsprosody.engines.espeak.character import VoiceTraits, measure_traits
from ttsprosody.engines.espeak.library import RATE, session
from ttsprosody.engines.espeak.words import align_words
from ttsprosody.engines.espeak.writing import tokens_to_text
from ttsprosody.engines.tokens import make_words
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.linguistics.structure import make_utterance
from ttsprosody.linguistics.utterance import Utterance

DEFAULT_VOICE = "en-us"
HEADROOM = 0.6  # WORLD's pulses peak higher than eSpeak's
# In order of preference. The last of each is used for an old speaker.
_FEMALE_VARIANTS = ("f3", "f2", "f4", "f5", "f1")
_MALE_VARIANTS = ("m3", "m2", "m4", "m5", "m6", "m7", "m1")


@dataclass(frozen=True)
class MonotoneTake(VocodedTake):
    """A take that was synthesised on a monotone."""

    traits: VoiceTraits

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Render the take, adding the voice's tremor to the contour."""
        return super().render(timed, self.traits.with_flutter(contour), renderer)


class Espeak(Engine):
    """The engine that speaks with the built-in eSpeak NG."""

    sample_rate = RATE
    learned_rhythm = False

    def __init__(
        self, speaker: Speaker, voice: VoiceFolder | None = None, options: NoOptions | None = None
    ) -> None:
        self.name = voice_name(speaker)
        self._traits = measure_traits(self.name)
        self.register = self._traits.register
        with session(self.name, quick=True) as espeak:
            self.language = espeak.language

    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> VocodedTake:
        """Say the tokens on a monotone, or with eSpeak's own intonation if `own_tune` is set."""
        traits = self._traits
        monotone = not (own_tune or traits.whispers)
        with session(self.name, quick=True) as espeak:
            texts, written = tokens_to_text(tokens, espeak)
            text = "".join(written)
            samples, events = traits.speak_monotone(espeak, text) if monotone else espeak.synthesise(text)
            offsets = list(accumulate(map(len, written[:-1]), initial=0))
            duration = len(samples) / RATE
            spoken = align_words(events, offsets, duration, lambda i: espeak.phonemes(texts[i], ipa=True))
        words = make_words(tokens, spoken, self.language)
        utterance = fit_phone_edges(make_utterance(words, duration, self.language), samples, RATE)
        if monotone:
            pitch = traits.monotone_pitch(samples)
        elif traits.whispers:
            times = frame_times(0, duration)
            pitch = Contour(times, np.zeros(len(times)))
        else:
            pitch = track_engine_pitch(utterance, samples, RATE, self.register)
        samples *= HEADROOM * (traits.gain if monotone else 1)
        carrier = Carrier(samples, RATE, pitch, frication_mask(utterance, pitch.times))
        if monotone:
            return MonotoneTake(utterance, carrier, traits)
        return VocodedTake(replace(utterance, target=pitch if own_tune else None), carrier)


def voice_name(speaker: Speaker) -> str:
    """Return eSpeak's name for a speaker.

    Gender, age and variant choose among its numbered variants.
    """
    name = speaker.name or (speaker.language or DEFAULT_VOICE).lower().replace("_", "-")
    if "\0" in name:
        raise InputError(f"eSpeak has no voice {name!r}; try a language code such as en-us, es or ru")
    if not speaker.name and name == base_language(DEFAULT_VOICE):
        name = DEFAULT_VOICE
    if speaker.gender is None and speaker.age is None and speaker.variant is None:
        return name
    child, old = speaker.age is not None and speaker.age < 13, (speaker.age or 0) >= 60
    variants = _FEMALE_VARIANTS if speaker.gender == "female" or child else _MALE_VARIANTS
    choice = -1 if old else (speaker.variant or 1) - 1
    return f"{name.partition('+')[0]}+{variants[choice % len(variants)]}"
