"""A session with one Festival voice, which synthesises tokens into timed phones and samples."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ttsprosody.audio.pitch import track_pitch
from ttsprosody.audio.renderers.base import LOWEST_RATE
from ttsprosody.audio.sound import resample
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.engines.festival.process import FestivalError, FestivalProcess, SchemeData
from ttsprosody.engines.festival.voices import FestivalVoice, parse_voice
from ttsprosody.formats.phonesets import make_phone
from ttsprosody.linguistics.utterance import Phone, Syllable

PROBE_PEAK = 0.4  # other sentences, and WORLD's pulses, peak higher
_PROBE = ("1", "9", "21", "90", "2", "11")  # every language can say it


class FestivalToken(NamedTuple):
    """One item of Festival's Token relation."""

    token: int  # the index of the script's token that it is part of
    text: str
    syllables: Sequence[Syllable] = ()  # in place of the lexicon's
    punctuation: str = ""
    pause: str = ""  # after it: B for one, NB for none, or nothing to let Festival choose


class FestivalOutput(NamedTuple):
    """The timed phones and samples that Festival made for one utterance."""

    words: list[tuple[int, list[Phone]]]  # each word's token index and phones
    samples: Floats
    rate: int
    recorded: bool  # made of units, not by a vocoder


class FestivalSession:
    """A loaded Festival voice, with its phone inventory, sample rate, median F0 and gain.

    Each voice has a process to itself, since loading a voice leaves its settings behind.
    """

    def __init__(self, voice: FestivalVoice) -> None:
        self._process = FestivalProcess(voice.name)
        try:
            self.voice = parse_voice(self._process.call("own_description")[0][0])
            self.inventory = {name.decode("latin-1") for name in self._process.call("phones")[0]}
            probe = self.read([FestivalToken(0, number) for number in _PROBE])
        except FestivalError as error:
            raise InputError(f"Festival voice {voice.name!r} does not speak: {error}") from error
        self.rate = probe.rate
        self.marks_stress = any(phone.stress for _, phones in probe.words for phone in phones)
        self.register: Hertz = track_pitch(probe.samples, probe.rate).median or 120.0
        self.gain = PROBE_PEAK / max(float(np.abs(probe.samples).max(initial=0)), 0.01)

    def read(self, entries: Sequence[FestivalToken], *, verbatim: bool = False) -> FestivalOutput:
        """Synthesise the tokens as one utterance.

        `verbatim` keeps the voice's rules from changing the phones.
        """
        (rate, recorded, *lines), sound = self._process.call(
            "speak", list(map(self._encode_token, entries)), int(verbatim)
        )
        segments, start = [], 0.0
        for line in lines:
            name, end, token, word, stress = line.decode("latin-1").split()
            if word != "0":  # a pause belongs to no word
                phone = make_phone(
                    name, start, float(end), self.voice.phoneset, stress=self._convert_stress(int(stress))
                )
                segments.append(((int(token), word), phone))
            start = float(end)
        words = [(key[0], [phone for _, phone in run]) for key, run in groupby(segments, lambda s: s[0])]
        working_rate = max(int(rate), LOWEST_RATE)
        samples: Floats = np.frombuffer(sound, np.int16) / 32768
        samples = resample(samples, int(rate) or working_rate, working_rate)
        return FestivalOutput(words, samples, working_rate, recorded == b"t")

    def stop(self) -> None:
        """Kill the voice's process."""
        self._process.stop()

    def _convert_stress(self, level: int) -> int:
        """Convert a stress level between Festival's numbering and ours, in either direction.

        They differ only in Finnish, which counts primary stress as 2.
        """
        level = min(level, 2)
        return 3 - level if level and self.voice.language == "fi" else level

    def _encode_token(self, entry: FestivalToken) -> SchemeData:
        """Encode a token as the list that engine.scm expects."""

        def encoded(text: str) -> bytes:
            """Encode text for the voice, dropping what its encoding lacks."""
            return text.encode(self.voice.encoding, "ignore")

        syllables: SchemeData = [
            [self._convert_stress(s.stress), *(encoded(phone.label) for phone in s.phones)]
            for s in entry.syllables
        ]
        return [entry.token, encoded(entry.text), syllables, encoded(entry.punctuation), encoded(entry.pause)]
