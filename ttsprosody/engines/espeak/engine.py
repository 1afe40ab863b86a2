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
from ttsprosody.engines.edges import fit_edges, frication, tracked_pitch
from ttsprosody.engines.espeak.character import Character, measure
from ttsprosody.engines.espeak.library import RATE, session
from ttsprosody.engines.espeak.words import words_of_tokens
from ttsprosody.engines.espeak.writing import write_out
from ttsprosody.engines.tokens import make_words
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.linguistics.structure import make_utterance
from ttsprosody.linguistics.utterance import Utterance

DEFAULT_VOICE = "en-us"
HEADROOM = 0.6  # WORLD's pulses peak higher than eSpeak's


@dataclass(frozen=True)
class HeldTake(VocodedTake):
    """A take that was spoken on one note."""

    character: Character

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        return super().render(timed, self.character.with_flutter(contour), renderer)


class Espeak(Engine):
    sample_rate = RATE
    learned_rhythm = False

    def __init__(
        self, speaker: Speaker, voice: VoiceFolder | None = None, options: NoOptions | None = None
    ) -> None:
        self.name = voice_name(speaker)
        self._character = measure(self.name)
        self.register = self._character.register
        with session(self.name, quick=True) as espeak:
            self.language = espeak.language

    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> VocodedTake:
        character = self._character
        held = not (own_tune or character.whispers)
        with session(self.name, quick=True) as espeak:
            texts, written = write_out(tokens, espeak)
            text = "".join(written)
            samples, events = character.hold(espeak, text) if held else espeak.synthesise(text)
            offsets = list(accumulate(map(len, written[:-1]), initial=0))
            duration = len(samples) / RATE
            spoken = words_of_tokens(events, offsets, duration, lambda i: espeak.phonemes(texts[i], ipa=True))
        words = make_words(tokens, spoken, self.language)
        utterance = fit_edges(make_utterance(words, duration, self.language), samples, RATE)
        if held:
            pitch = character.held_pitch(samples)
        elif character.whispers:
            pitch = Contour(times := frame_times(0, duration), np.zeros(len(times)))
        else:
            pitch = tracked_pitch(utterance, samples, RATE, self.register)
        samples *= HEADROOM * (character.gain if held else 1)
        carrier = Carrier(samples, RATE, pitch, frication(utterance, pitch.times))
        if held:
            return HeldTake(utterance, carrier, character)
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
