"""The options that `serve` was started with, which stand in for those that a request leaves out."""

from collections.abc import Mapping
from typing import Any

from ttsprosody.core.errors import InputError
from ttsprosody.core.options import option_names
from ttsprosody.engines import ENGINES
from ttsprosody.engines.catalogue import LISTED_ENGINES, NEURAL_ENGINES, engine_for, voices_at_hand
from ttsprosody.engines.espeak.data import variant_file
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.synthesis.config import DEFAULT_ENGINE, OPTIONS, SynthesisConfig, Use
from ttsprosody.synthesis.synthesiser import Synthesiser

ENGINE_VOICES = ("engine_voice", "dialogue_voice")


class RequestDefaults:
    """The operator's choices. They are checked at once, which also downloads any voice that they name."""

    def __init__(self, choices: Mapping[str, Any]) -> None:
        config = SynthesisConfig.of(Use.SAY, choices)
        if config.like is not None:
            raise InputError(
                "like: a recording suits only its own words, so it cannot be a service's default"
            )
        values = {name: getattr(config, name) for name in OPTIONS}
        self.choices = {name: value for name, value in values.items() if value != OPTIONS[name].default}
        self.choices.pop("lexicon", None)  # it is read once, and a request's entries add to it
        self.engine = config.engine
        self.language = Synthesiser(**self.choices).language
        self.lexicons = config.controls(self.language).lexicons
        # These may be files, which only the operator can name.
        self.trusted = tuple(self.choices[name] for name in ENGINE_VOICES if name in self.choices)

    def complete(self, asked: Mapping[str, Any]) -> dict[str, Any]:
        """Add the defaults to a request's settings, except those of another engine, language or model."""
        kept, engine = dict(self.choices), self._engine_for(asked)
        language = _language_of(asked, engine)
        if language and base_language(language) != base_language(self.language):
            kept = _without(kept, "language", "voice", *ENGINE_VOICES)
            if not asked.keys() & {"engine", "engine_voice"} and not _speaks(engine, language):
                engine = DEFAULT_ENGINE
        if engine != self.engine:
            kept = _without(kept, *ENGINE_VOICES)
        if "engine_voice" in asked and language:
            kept = _without(kept, "language")

        engine_options = option_names(ENGINES[self.engine].Options)
        same_model = asked.get("model", kept.get("model")) == kept.get("model")
        options = {
            name: value
            for name, value in kept["options"].items()
            if (engine == self.engine if name in engine_options else same_model)
        }
        return {**kept, **asked, "engine": engine, "options": options | asked["options"]}

    def _engine_for(self, asked: Mapping[str, Any]) -> str:
        """Choose the engine that a request names, or its engine voice's, or else the default."""
        if "engine" in asked:
            return asked["engine"]
        if not (name := asked.get("engine_voice")):
            return self.engine
        # A neural voice is always known by its name, so any other name is not that engine's.
        return engine_for(name) or (DEFAULT_ENGINE if self.engine in NEURAL_ENGINES else self.engine)


def _without(settings: Mapping[str, Any], *names: str) -> dict[str, Any]:
    """Copy the settings, leaving out some."""
    return {name: value for name, value in settings.items() if name not in names}


def _language_of(asked: Mapping[str, Any], engine: str) -> str | None:
    """Return the language that a request names, or that its engine voice or its voice speaks."""
    if language := asked.get("language"):
        return language
    name = asked.get("engine_voice", "").partition("+")[0].lower()
    if name and not variant_file(name) and engine in LISTED_ENGINES:
        for voice in voices_at_hand(engine):
            if name in (voice.name.lower(), voice.language, voice.description.lower()):
                return voice.language
    return asked["voice"].info.language if "voice" in asked else None


def _speaks(engine: str, language: str) -> bool:
    """Say whether an engine has a voice of the language at hand. One that keeps no list is taken to."""
    if engine not in LISTED_ENGINES:
        return True
    return any(base_language(voice.language) == base_language(language) for voice in voices_at_hand(engine))
