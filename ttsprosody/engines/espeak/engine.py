"""The eSpeak engine, and the measured traits of a voice that it keeps under a new F0 contour."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from ttsprosody.audio.pitch import (
    LEAST_PERIODICITY,
    PitchRange,
    constant_f0_periodicity,
    rough_median,
    track_pitch,
)
from ttsprosody.audio.renderers.base import Carrier, Renderer
from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.options import NoOptions
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.engines.base import Engine, VocodedTake, VoiceFolder, make_words
from ttsprosody.engines.espeak.data import data_path, variant_file
from ttsprosody.engines.espeak.input_text import tokens_to_text
from ttsprosody.engines.espeak.library import RATE, EspeakEvent, Session, session
from ttsprosody.engines.espeak.phone_times import align_words
from ttsprosody.engines.sound_analysis import fit_phone_edges, frication_mask, track_engine_pitch
from ttsprosody.linguistics.language_tags import base_language, normalise_tag
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.linguistics.utterance_builder import make_utterance

MONOTONE_F0S = (75, 105, 147, 210)  # half an octave apart; each divides the sample rate
DEFAULT_F0 = 105
DEFAULT_FLUTTER = 2  # every voice has this much, and a real speaker's contour already has more
FLUTTER_RATES = np.array([6.6, 10.2, 17.8])  # Hz, as measured on a held vowel
_PROBE_TEXT = "1 9 2, 9 1"  # every language can say it


@dataclass(frozen=True)
class VoiceTraits:
    """The pitch, loudness and voice quality that set an eSpeak voice or variant apart."""

    register: Hertz
    monotone_f0: Hertz  # the carrier is spoken at this F0, so its pitch needs no tracking
    gain: float = 1.0  # restores the monotone to the voice's natural loudness
    flutter: Hertz = 0.0  # the depth of a tremor, which the monotone removes
    klatt: bool = False  # a Klatt voice can be monotone only at its own lowest F0
    whispers: bool = False  # has no pitch to change

    def speak_monotone(self, espeak: Session, text: str) -> tuple[Floats, list[EspeakEvent]]:
        """Synthesise `text` at the constant F0 `monotone_f0`."""
        return espeak.synthesise(text, monotone=round(self.monotone_f0), flat=self.klatt)

    def monotone_pitch(self, samples: Floats) -> Contour:
        """Return the F0 of monotone speech: `monotone_f0` where it is periodic, and 0 elsewhere."""
        times, periodicity = constant_f0_periodicity(samples, RATE, self.monotone_f0)
        votes = np.convolve(periodicity > LEAST_PERIODICITY, np.ones(5))[2:-2]  # voiced if 3 of 5 frames are
        return Contour(times, self.monotone_f0 * (votes >= 3))

    def with_flutter(self, contour: Contour) -> Contour:
        """Add the voice's tremor to a contour."""
        if not self.flutter:
            return contour
        tremor = np.sin(2 * np.pi * np.outer(contour.times, FLUTTER_RATES)).mean(axis=1)
        return Contour(contour.times, contour.f0 + self.flutter * tremor)


def measure_traits(voice: str) -> VoiceTraits:
    """Measure a voice's traits by speaking a probe with its own intonation and then on a monotone."""
    with session(voice, quick=True) as espeak:
        settings = _variant_settings(espeak.variant)
        natural = espeak.synthesise(_PROBE_TEXT)[0]
    if settings.get("breath", 0) > 2 * settings.get("voicing", 100):
        return VoiceTraits(DEFAULT_F0, DEFAULT_F0, whispers=True)
    klatt = "klatt" in settings
    register = (
        track_pitch(natural, RATE).median if klatt else rough_median(natural[::2], RATE // 2)
    ) or DEFAULT_F0
    # Breath, roughness and echo keep their proportions only near the variant's own pitch.
    monotone_f0: Hertz = (
        min(MONOTONE_F0S, key=lambda f0: abs(np.log(f0 / register))) if settings else DEFAULT_F0
    )
    with session(voice, quick=True) as espeak:
        monotone = VoiceTraits(register, monotone_f0, klatt=klatt).speak_monotone(espeak, _PROBE_TEXT)[0]
    if klatt:
        monotone_f0 = (
            track_pitch(monotone, RATE, PitchRange(0.5 * register, 1.2 * register)).median or register
        )
    flutter = settings.get("flutter", 0)
    gain = float(np.linalg.norm(natural) / np.linalg.norm(monotone)) if monotone.any() else 1.0
    return VoiceTraits(register, monotone_f0, gain, flutter if flutter > DEFAULT_FLUTTER else 0, klatt)


def _variant_settings(variant: str) -> dict[str, int]:
    """Read a variant's file as a mapping from each setting to its first number."""
    path = Path(data_path(), "voices", "!v", variant)
    lines = re.findall(r"(?m)^(\w+)\s+(\d+)", path.read_text("latin-1")) if path.is_file() else []
    return {name: int(number) for name, number in lines}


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

    A variant's name alone means that variant of the speaker's language. Otherwise gender, age and variant
    choose among its numbered variants.
    """
    language = normalise_tag(speaker.language or DEFAULT_VOICE)
    if language == base_language(DEFAULT_VOICE):
        language = DEFAULT_VOICE
    name = speaker.name or language
    if speaker.name and (variant := variant_file(name.removeprefix("+"))):
        return f"{language}+{variant}"
    if speaker.gender is None and speaker.age is None and speaker.variant is None:
        return name
    child, old = speaker.age is not None and speaker.age < 13, (speaker.age or 0) >= 60
    variants = _FEMALE_VARIANTS if speaker.gender == "female" or child else _MALE_VARIANTS
    choice = -1 if old else (speaker.variant or 1) - 1
    return f"{name.partition('+')[0]}+{variants[choice % len(variants)]}"
