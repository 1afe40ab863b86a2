"""Who says each token: an engine for its timbre, and a voice for its tune."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.options import pick_options
from ttsprosody.core.script import Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.engines.base import Engine
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.own_tunes import choose_voice, keeps_own_tune
from ttsprosody.voice.store import DEFAULT_VOICE, Voice, load_voice


class Narrator(NamedTuple):
    engine: Engine
    voice: Voice
    own_tune: bool  # the engine's pitch is kept, and no model is asked


class Narrators:
    """The caller's choice of engine and voice, and what it becomes where SSML asks for another speaker."""

    def __init__(self, config: SynthesisConfig) -> None:
        self._config, self._kind = config, ENGINES[config.engine]
        self._voice = None if config.voice is None else load_voice(config.voice)
        self._speaker = Speaker(config.engine_voice, config.language)
        if self._voice and not config.engine_voice and not config.language:
            self._speaker = Speaker(language=self._voice.info.language)
        self.default = self._open(self._speaker, self._kind)
        self._opened = {Speaker(): self.default}

    def __getitem__(self, asked: Speaker) -> Narrator:
        if asked not in self._opened:
            try:
                self._opened[asked] = self._open(self._merged(asked), self._kind_for(asked))
            except InputError as error:
                log.warning(f"{error}; the default speaker says those words")
                self._opened[asked] = self.default
        return self._opened[asked]

    def _merged(self, asked: Speaker) -> Speaker:
        """The caller's engine voice stays unless the document names another, or needs another language."""
        own = self.default.engine.language
        if asked.name or (asked.language and base_language(asked.language) != base_language(own)):
            return asked
        language = self._speaker.language if self._speaker.name else asked.language or self._speaker.language
        if language and language.lower() in (own, base_language(own)):
            language = self._speaker.language  # equal speakers share one engine
        return replace(asked, name=self._speaker.name, language=language)

    def _kind_for(self, asked: Speaker) -> type[Engine]:
        """The name of a Piper voice brings its engine with it."""
        from ttsprosody.engines.piper.voices import is_voice

        return ENGINES["piper"] if asked.name and is_voice(asked.name) else self._kind

    def _open(self, speaker: Speaker, kind: type[Engine]) -> Narrator:
        options = pick_options(kind.Options, self._config.options)
        # The engine tells the language, and the language the voice; only `units` reads this first one.
        engine = _engine(kind, speaker, self._voice or load_voice(DEFAULT_VOICE), options)
        own_tune = keeps_own_tune(engine.language, self._config, natural=engine.natural_tune)
        return Narrator(engine, choose_voice(engine.language, self._config, own_tune=own_tune), own_tune)


@lru_cache(maxsize=32)
def _engine(kind: type[Engine], speaker: Speaker, voice: Voice, options: Any) -> Engine:
    return kind(speaker, voice, options)
