"""Measure the traits of an eSpeak voice, so that they survive monotone synthesis and a new F0 contour."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ttsprosody.audio.pitch import LEAST_PERIODICITY, PitchRange, rough_median, steady_periodicity, track
from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.engines.espeak.library import RATE, EspeakEvent, Session, data_path, session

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
        times, periodicity = steady_periodicity(samples, RATE, self.monotone_f0)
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
    register = (track(natural, RATE).median if klatt else rough_median(natural[::2], RATE // 2)) or DEFAULT_F0
    # Breath, roughness and echo keep their proportions only near the variant's own pitch.
    monotone_f0: Hertz = (
        min(MONOTONE_F0S, key=lambda f0: abs(np.log(f0 / register))) if settings else DEFAULT_F0
    )
    with session(voice, quick=True) as espeak:
        monotone = VoiceTraits(register, monotone_f0, klatt=klatt).speak_monotone(espeak, _PROBE_TEXT)[0]
    if klatt:
        monotone_f0 = track(monotone, RATE, PitchRange(0.5 * register, 1.2 * register)).median or register
    flutter = settings.get("flutter", 0)
    gain = float(np.linalg.norm(natural) / np.linalg.norm(monotone)) if monotone.any() else 1.0
    return VoiceTraits(register, monotone_f0, gain, flutter if flutter > DEFAULT_FLUTTER else 0, klatt)


def _variant_settings(variant: str) -> dict[str, int]:
    """Read a variant's file as a mapping from each setting to its first number."""
    path = Path(data_path(), "voices", "!v", variant)
    lines = re.findall(r"(?m)^(\w+)\s+(\d+)", path.read_text("latin-1")) if path.is_file() else []
    return {name: int(number) for name, number in lines}
