"""The Kokoro engine."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ttsprosody.core.script import Speaker, Token
from ttsprosody.engines.base import Engine, VoiceFolder
from ttsprosody.engines.espeak.engine import Espeak
from ttsprosody.engines.kokoro import voices
from ttsprosody.engines.kokoro.planner import DECAY, Planner
from ttsprosody.engines.kokoro.render import SAMPLE_RATE, KokoroTake
from ttsprosody.engines.neural.hub import require_extra
from ttsprosody.linguistics.utterance import Word
from ttsprosody.linguistics.utterance_builder import boundary_of

EXTRA = ("onnx", "onnxruntime", "huggingface_hub")
_PROBE = (Token("1921", ","), Token("90", "."))  # in any language


@dataclass(frozen=True)
class KokoroOptions:
    """The options of the Kokoro engine."""

    effort: bool = True  # speak a new contour more firmly, so that creak hides less of it


class Kokoro(Engine):
    """The engine that speaks eSpeak's phones with a Kokoro voice."""

    Options = KokoroOptions
    sample_rate = SAMPLE_RATE
    natural_tune = True
    renders_pitch = True
    decay = DECAY

    def __init__(
        self, speaker: Speaker, voice: VoiceFolder | None = None, options: KokoroOptions | None = None
    ) -> None:
        require_extra("Kokoro", EXTRA)
        from ttsprosody.engines.kokoro.network import load_network

        self.name = voices.choose_name(speaker)
        self.language = voices.language_of(self.name, speaker.language)
        files = voices.find(self.name)
        styles = voices.read_styles(files.styles)
        self._planner = Planner(load_network(files.model, files.tokenizer), styles, self.language)
        self._espeak, self._vocode = Espeak(Speaker(language=self.language)), False
        self._effort = (options or KokoroOptions()).effort
        probe = self._pronounce(_PROBE)
        self.register = (
            self._planner.plan(probe, np.zeros(len(probe), bool)).readings[0].pitch.median or 150.0
        )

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
        broken = {i for i, token in zip(written, tokens, strict=True) if token.unbroken is not None}
        pauses = [word.token in broken and boundary_of(word.punctuation) is not None for word in words]
        rate = 1 if self._vocode else min((token.style.rate for token in tokens), default=1)
        planner = replace(self._planner, rate=rate)
        plan = planner.plan(words, np.array(pauses, bool))
        return KokoroTake(*plan, planner, self.register, self._vocode, self._effort)

    def _pronounce(self, tokens: Sequence[Token]) -> Sequence[Word]:
        """Have eSpeak find the phones of the tokens' words."""
        return self._espeak.speak(tokens).utterance.words
