"""The Kokoro engine."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.options import NoOptions
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Seconds
from ttsprosody.engines.base import Engine, VoiceFolder
from ttsprosody.engines.espeak.engine import Espeak
from ttsprosody.engines.kokoro import voices
from ttsprosody.engines.kokoro.reading import KokoroReading, cut_to_fit, read_words, with_break_marks
from ttsprosody.engines.kokoro.render import SAMPLE_RATE, KokoroTake
from ttsprosody.engines.neural.hub import require_extra
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.linguistics.utterance_builder import make_utterance

EXTRA = ("onnx", "onnxruntime", "huggingface_hub")
SILENCE: Seconds = 0.1  # on each side of a reading's words
FASTEST_PLAN = 1.3  # asked for more, the model leaves sounds out
_PROBE = (Token("1921", ","), Token("90", "."))  # in any language


class Kokoro(Engine):
    """The engine that speaks eSpeak's phones with a Kokoro voice."""

    sample_rate = SAMPLE_RATE
    natural_tune = True
    renders_pitch = True

    def __init__(
        self, speaker: Speaker, voice: VoiceFolder | None = None, options: NoOptions | None = None
    ) -> None:
        require_extra("Kokoro", EXTRA)
        from ttsprosody.engines.kokoro.network import load_network

        self.name = voices.choose_name(speaker)
        self.language = voices.language_of(self.name, speaker.language)
        files = voices.find(self.name)
        self._styles = voices.read_styles(files.styles)
        self._network = load_network(files.model, files.tokenizer)
        self._espeak, self._vocode = Espeak(Speaker(language=self.language)), False
        self.register = self._read(self._pronounce(_PROBE))[0].pitch.median or 150.0

    def through_renderer(self) -> "Kokoro":
        """Return a copy that decodes its own reading, and leaves every change to the renderer."""
        engine = copy.copy(self)
        engine._vocode = True
        return engine

    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> KokoroTake:
        """Plan the tokens' phone times and F0. The sound is decoded when the take is rendered."""
        words = self._pronounce(tokens)
        # `Word.token` counts the written tokens, and the last spoken token of each has what follows it.
        written = np.cumsum([not token.follows_on for token in tokens]) - 1
        marked = with_break_marks(
            words, {i for i, t in zip(written, tokens, strict=True) if t.unbroken is not None}
        )
        readings = self._read(marked)
        utterance = self._joined(readings, words)
        # A fast sentence sounds better if it was planned as one. Its times are stretched to the plain pace,
        # because the rate is applied to them later.
        speed = min((token.style.rate for token in tokens), default=1)
        if speed > 1 and words and not self._vocode:
            readings = self._read(marked, min(speed, FASTEST_PLAN))
            fast = self._joined(readings, words)
            stretch = float(np.ptp(utterance.spans) / np.ptp(fast.spans))
            utterance = fast.retimed(fast.spans * stretch, fast.duration * stretch)
        return KokoroTake(utterance, readings, self._network, self.register, self._vocode)

    def _pronounce(self, tokens: Sequence[Token]) -> list[Word]:
        """Have eSpeak find the phones of the tokens' words."""
        return list(self._espeak.speak(tokens).utterance.words)

    def _read(self, words: Sequence[Word], speed: float = 1.0) -> list[KokoroReading]:
        """Have the model read the words in as few runs as it can."""
        parts = cut_to_fit(words, self.language, self._network) if words else ()
        return [read_words(part, self.language, self._network, self._styles, speed) for part in parts]

    def _joined(self, readings: Sequence[KokoroReading], written: Sequence[Word]) -> Utterance:
        """Put the readings end to end, with their F0 as the target and the punctuation as it was written."""
        words: list[Word] = []
        times, f0, clock = [], [], 0.0
        for reading in readings:
            start, end = reading.utterance.words[0].start, reading.utterance.words[-1].end
            offset = clock + SILENCE - start
            pitch = reading.pitch.between(start, end).shifted(offset)
            words += reading.utterance.shifted(offset).words
            times += pitch.times.tolist()
            f0 += pitch.f0.tolist()
            clock = end + offset + SILENCE
        words = [replace(word, punctuation=w.punctuation) for word, w in zip(words, written, strict=True)]
        return make_utterance(words, clock, self.language, target=Contour(np.array(times), np.array(f0)))
