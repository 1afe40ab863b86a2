"""What sets an eSpeak voice or variant apart, so that it survives being spoken on one note and retuned."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ttsprosody.audio.pitch import LEAST_PERIODICITY, PitchRange, rough_median, steady_periodicity, track
from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.engines.espeak.library import RATE, EspeakEvent, Session, data_path, session

NOTES = (75, 105, 147, 210)  # half an octave apart; each divides the sample rate
PLAIN_NOTE = 105
PLAIN_FLUTTER = 2  # every voice has this much, which is less than a real speaker's tune has already
FLUTTER_RATES = np.array([6.6, 10.2, 17.8])  # Hz, as measured on a held vowel
_PROBE = "1 9 2, 9 1"  # every language can say it


@dataclass(frozen=True)
class Character:
    register: Hertz
    note: Hertz  # on which the carrier is spoken, so that its pitch needs no tracking
    gain: float = 1.0  # from its loudness on that note to its own
    flutter: Hertz = 0.0  # the depth of a tremor, which holding a note takes away
    klatt: bool = False  # holds no note but its own lowest
    whispers: bool = False  # has no pitch to change

    def hold(self, espeak: Session, text: str) -> tuple[Floats, list[EspeakEvent]]:
        """`text` on the note."""
        return espeak.synthesise(text, monotone=round(self.note), flat=self.klatt)

    def held_pitch(self, samples: Floats) -> Contour:
        times, match = steady_periodicity(samples, RATE, self.note)
        votes = np.convolve(match > LEAST_PERIODICITY, np.ones(5))[2:-2]
        return Contour(times, self.note * (votes >= 3))

    def with_flutter(self, contour: Contour) -> Contour:
        if not self.flutter:
            return contour
        tremor = np.sin(2 * np.pi * np.outer(contour.times, FLUTTER_RATES)).mean(axis=1)
        return Contour(contour.times, contour.f0 + self.flutter * tremor)


def measure(voice: str) -> Character:
    with session(voice, quick=True) as espeak:
        settings = _variant_settings(espeak.variant)
        own = espeak.synthesise(_PROBE)[0]
    if settings.get("breath", 0) > 2 * settings.get("voicing", 100):
        return Character(PLAIN_NOTE, PLAIN_NOTE, whispers=True)
    klatt = "klatt" in settings
    register = (track(own, RATE).median if klatt else rough_median(own[::2], RATE // 2)) or PLAIN_NOTE
    # Breath, roughness and echo keep their proportions only near the variant's own pitch.
    note: Hertz = min(NOTES, key=lambda note: abs(np.log(note / register))) if settings else PLAIN_NOTE
    with session(voice, quick=True) as espeak:
        held = Character(register, note, klatt=klatt).hold(espeak, _PROBE)[0]
    if klatt:
        note = track(held, RATE, PitchRange(0.5 * register, 1.2 * register)).median or register
    flutter = settings.get("flutter", 0)
    gain = float(np.linalg.norm(own) / np.linalg.norm(held)) if held.any() else 1.0
    return Character(register, note, gain, flutter * (flutter > PLAIN_FLUTTER), klatt)


def _variant_settings(variant: str) -> dict[str, int]:
    """The first number of each line of its file."""
    path = Path(data_path(), "voices", "!v", variant)
    lines = re.findall(r"(?m)^(\w+)\s+(\d+)", path.read_text("latin-1")) if path.is_file() else []
    return {name: int(number) for name, number in lines}
