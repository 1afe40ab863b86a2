"""Choose the engine and the voice for each speaker that a document asks for."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.options import pick_options
from ttsprosody.core.script import Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.engines.base import Engine
from ttsprosody.engines.catalogue import NEURAL_ENGINES, engine_for, voices_at_hand
from ttsprosody.engines.espeak.data import variant_file
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.voice_choice import choose_voice, keeps_engine_contour
from ttsprosody.voice.store import DEFAULT_VOICE, Voice, load_voice


class Narrator(NamedTuple):
    """An engine for the timbre and a voice for the prosody, which together speak some tokens."""

    engine: Engine
    voice: Voice
    own_tune: bool  # the engine's pitch is kept, and no model is used


class Narrators:
    """The narrator for each speaker: the caller's choice, or what it becomes where SSML asks for another."""

    def __init__(self, config: SynthesisConfig) -> None:
        self._config, self._engine_class = config, ENGINES[config.engine]
        self._voice = None if config.voice is None else load_voice(config.voice)
        self._speaker = Speaker(config.engine_voice, config.language)
        if self._voice and not config.language and not _implies_language(config.engine_voice):
            self._speaker = Speaker(config.engine_voice, self._voice.info.language)
        self.default = self._open(self._speaker, self._engine_class)
        self._opened: dict[tuple[Speaker, Speaker | None], Narrator] = {(Speaker(), None): self.default}

    def __getitem__(self, requested: Speaker) -> Narrator:
        """Return the narrator for a speaker, or else warn and return its stand-in or the default."""
        key = requested, requested.stand_in  # one name may have another stand-in in the next document
        if key not in self._opened:
            try:
                self._opened[key] = self.require(requested)
            except InputError as error:
                narrator = self._opened[key] = self[requested.stand_in or Speaker()]
                who = "the default" if narrator == self.default else "another"
                log.warning(f"{error}; {who} speaker says those words")
        return self._opened[key]

    def require(self, requested: Speaker) -> Narrator:
        """Open the narrator for a speaker, or raise `InputError`."""
        return self._open(self._with_defaults(requested), self._engine_class_for(requested))

    def _with_defaults(self, requested: Speaker) -> Speaker:
        """Complete a requested speaker with the caller's engine voice and language.

        The caller's engine voice stays unless the document names another, or needs another language.
        """
        default_language = self.default.engine.language
        if _implies_language(requested.name):
            return requested
        if requested.name:
            return replace(requested, language=requested.language or default_language)
        if requested.language and base_language(requested.language) != base_language(default_language):
            return requested
        language = self._speaker.language
        if requested.language and not self._speaker.name:
            language = requested.language
        if language and language.lower() in (default_language, base_language(default_language)):
            language = self._speaker.language  # equal speakers share one engine
        return replace(requested, name=self._speaker.name, language=language)

    def _engine_class_for(self, requested: Speaker) -> type[Engine]:
        """Choose the engine for a speaker: the one that its name belongs to, and otherwise the caller's."""
        engine = requested.name and engine_for(requested.name)
        if requested.name and not engine and self._config.engine in NEURAL_ENGINES:
            name = requested.name.partition("+")[0].lower()
            engine = "espeak" if any(name in (v.name, v.language) for v in voices_at_hand("espeak")) else None
        return ENGINES[engine] if engine else self._engine_class

    def _open(self, speaker: Speaker, engine_class: type[Engine]) -> Narrator:
        """Open the engine for a speaker, and choose the voice for its language."""
        options = pick_options(engine_class.Options, self._config.options)
        # The voice depends on the engine's language, so the engine is opened first, with a provisional
        # voice. Only the `units` engine reads it.
        engine = _open_engine(
            engine_class,
            speaker,
            self._voice or load_voice(DEFAULT_VOICE),
            options,
            bool(self._config.renderer),
            _file_version(speaker.name),
        )
        own_tune = keeps_engine_contour(engine.language, self._config, natural=engine.natural_tune)
        return Narrator(engine, choose_voice(engine.language, self._config, own_tune=own_tune), own_tune)


def _implies_language(name: str | None) -> bool:
    """Tell whether an engine voice's name settles the language, which a variant of eSpeak's does not."""
    return bool(name and not variant_file(name.removeprefix("+")))


def _file_version(name: str | None) -> tuple[int, int] | None:
    """Return what changes when a Kokoro voice's file does, or None if the name is not such a file's."""
    with suppress(OSError, ValueError, RuntimeError):  # the engine says what is wrong with the path
        if name and name.lower().endswith(".bin"):
            status = Path(name).expanduser().stat()
            return status.st_ino, status.st_mtime_ns
    return None


@lru_cache(maxsize=32)
def _open_engine(
    engine_class: type[Engine],
    speaker: Speaker,
    voice: Voice,
    options: Any,
    names_renderer: bool,
    file_version: object,
) -> Engine:
    """Create an engine, or reuse a recent one. `file_version` is only a key, so a new blend is read again."""
    engine = engine_class(speaker, voice, options)
    return engine.through_renderer() if names_renderer else engine
