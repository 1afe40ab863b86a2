"""Who says each token: an engine voice for its timbre, and a prosody voice for its tune."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.options import Settings, pick_options
from ttsprosody.core.script import Speaker
from ttsprosody.engines import engine_class
from ttsprosody.engines.base import Engine
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.voice.store import DEFAULT_VOICE, Voice, load_voice, voice_for


class Role(NamedTuple):
    engine: Engine
    voice: Voice


class Cast:
    """The caller's choices, and what becomes of them when a document asks for another speaker."""

    def __init__(
        self, engine: str, speaker: Speaker, voice: PathLike | Voice | None, options: Settings
    ) -> None:
        self._kind = engine_class(engine)
        self._options = pick_options(self._kind.Options, options)
        self._voice = None if voice is None else load_voice(voice)
        if self._voice and not speaker.name and not speaker.language:
            speaker = Speaker(language=self._voice.info.language)
        self._speaker = speaker
        self.lead = self._open(speaker)
        self._roles = {Speaker(): self.lead}

    def role(self, asked: Speaker) -> Role:
        if asked not in self._roles:
            try:
                self._roles[asked] = self._open(self._merged(asked))
            except InputError as error:
                log.warning(f"{error}; the default speaker says those words")
                self._roles[asked] = self.lead
        return self._roles[asked]

    def _merged(self, asked: Speaker) -> Speaker:
        """The caller's engine voice stays unless the document names another, or needs another language."""
        foreign = asked.language and base_language(asked.language) != base_language(self.lead.engine.language)
        if asked.name or foreign:
            return asked
        language = self._speaker.language if self._speaker.name else asked.language or self._speaker.language
        if language and language.lower() in (own := self.lead.engine.language, base_language(own)):
            language = self._speaker.language  # so that it is the very same speaker
        return replace(asked, name=self._speaker.name, language=language)

    def _open(self, speaker: Speaker) -> Role:
        first_guess = self._voice or load_voice(DEFAULT_VOICE)
        engine = _engine(self._kind, speaker, first_guess, self._options)
        return Role(engine, self._voice or voice_or_fallback(engine.language))


def voice_or_fallback(language: str) -> Voice:
    voice = voice_for(language)
    if voice is None:
        log.warning(f"no voice was trained on {language!r}; the English {DEFAULT_VOICE} gives the intonation")
    return voice or load_voice(DEFAULT_VOICE)


@lru_cache(maxsize=32)
def _engine(kind: type[Engine], speaker: Speaker, voice: Voice, options: Any) -> Engine:
    return kind(speaker, voice, options)
