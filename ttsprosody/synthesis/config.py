"""The options of synthesis, declared once.

The command line, Python, the service, the eSpeak drop-in and study files all take their names, defaults,
checks and help from the fields of `SynthesisConfig`. Editors cannot read those, so `SayOptions` and
`PredictOptions` repeat the names and types, and a test keeps them in step.
"""

import inspect
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, get_args

from ttsprosody.audio.renderers import DEFAULT_RENDERER, RENDERERS
from ttsprosody.audio.renderers.base import HIGHEST_F0, LOWEST_F0
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.core.options import Settings
from ttsprosody.core.units import Hertz, Seconds
from ttsprosody.engines import ENGINES
from ttsprosody.engines.catalogue import engine_for
from ttsprosody.models import MODELS
from ttsprosody.synthesis.option import Option as Option
from ttsprosody.synthesis.option import Use as Use
from ttsprosody.synthesis.option import declare
from ttsprosody.text.controls import (
    SCENE_PAUSE,
    Controls,
    check_lexicon,
    check_prosody,
    check_skip,
    prosody_style,
)
from ttsprosody.voice.store import Voice

F = TypeVar("F", bound=Callable[..., Any])

DEFAULT_ENGINE = "espeak"
ENGINE_MODEL = "engine"  # in place of a model: the engine's own tune
SUBCOSTS_HELP = "CHATR's F0 subcosts: slope, threshold, difference, all, partial or none."

Markup: TypeAlias = Literal["plain", "markdown", "ssml", "html", "subtitles"]
RhythmSource: TypeAlias = Literal["voice", "engine"]


def _model_names() -> Iterable[str]:
    """Yield every name that `model` may be. Plugins come last, since finding them is slow."""
    yield ENGINE_MODEL
    yield from MODELS


_SAY_AND_PREDICT = Use.SAY | Use.PREDICT
_USES_A_MODEL = _SAY_AND_PREDICT | Use.EVALUATE


@dataclass(frozen=True, kw_only=True)
class SynthesisConfig:
    """One checked value for each option of synthesis."""

    engine: str = declare(
        DEFAULT_ENGINE,
        "NAME",
        "What supplies the words and the timbre; an engine voice's name is enough to choose it.",
        Use.SAY,
        choices=lambda: ENGINES,
    )
    engine_voice: str | None = declare(
        None, "NAME", "The engine's name for a timbre, such as en-gb+f3.", Use.SAY, unset="the language's"
    )
    voice: PathLike | Voice | None = declare(
        None,
        "NAME|DIR",
        "Whose intonation: a name from `ttsprosody voices`, or a folder made by `build`.",
        _USES_A_MODEL | Use.DROP_IN,
        unset="the language's",
        also=(os.PathLike, Voice),
    )
    model: str | None = declare(
        None,
        "NAME",
        "How the contour is chosen; `engine` keeps the engine's own tune.",
        _USES_A_MODEL | Use.DROP_IN,
        choices=_model_names,
        unset="boosted, or the best that the voice has",
    )
    seed: int | None = declare(
        None, "N", "Asks for a varied reading. The same seed gives the same one.", _USES_A_MODEL, kind=int
    )
    language: str | None = declare(
        None,
        "CODE",
        "The language of input that does not say, such as ru.",
        _SAY_AND_PREDICT,
        unset="the voice's, or en",
    )
    markup: Markup | None = declare(
        None,
        "NAME",
        "How the text is marked up.",
        _SAY_AND_PREDICT,
        choices=lambda: get_args(Markup),
        unset="what its content or its file name shows",
    )
    rate: str | float | None = declare(
        None,
        "RATE",
        "The speaking rate, as in SSML: 1.2, 120%, +20%, slow or fast.",
        _SAY_AND_PREDICT,
        checker=check_prosody,
    )
    pitch: str | None = declare(
        None,
        "PITCH",
        "The pitch, as in SSML: +2st, -10%, 120Hz, low or high.",
        _SAY_AND_PREDICT,
        checker=check_prosody,
    )
    volume: str | float | None = declare(
        None,
        "VOLUME",
        "The volume, as in SSML: -6dB, +20%, soft or loud.",
        Use.SAY,
        checker=check_prosody,
    )
    lexicon: PathLike | Mapping[str, str] | None = declare(
        None,
        "FILE",
        "Your own pronunciations: PLS, or lines of a word, a tab, and a respelling or /IPA/.",
        _SAY_AND_PREDICT,
        checker=check_lexicon,
    )
    skip: str | Collection[str] | None = declare(
        None,
        "A,B",
        "What to leave out of a chat reply: any of emoji, code and reasoning.",
        _SAY_AND_PREDICT,
        checker=check_skip,
    )
    dialogue_voice: str | None = declare(
        None, "NAME", "A second engine voice, which speaks whatever is in quotation marks.", Use.SAY
    )
    sample_rate: int | None = declare(
        None,
        "HZ",
        "The sample rate of the sound, such as 8000 for telephony.",
        Use.SAY,
        kind=int,
        limits=(8000, 96000),
        unset="the engine's",
    )
    sentence_pause: Seconds | None = declare(
        None,
        "SECONDS",
        "The seconds of silence between sentences.",
        _SAY_AND_PREDICT,
        kind=float,
        limits=(0, 60),
        unset="0.45",
    )
    paragraph_pause: Seconds | None = declare(
        None,
        "SECONDS",
        "The seconds of silence between paragraphs, and after a heading.",
        _SAY_AND_PREDICT,
        kind=float,
        limits=(0, 60),
        unset="0.8, or the sentence pause if that is longer",
    )
    rhythm: RhythmSource | None = declare(
        None,
        "NAME",
        "Whose phone lengths are spoken.",
        Use.SAY,
        choices=lambda: get_args(RhythmSource),
        unset="voice, unless the engine learned its own from recordings",
    )
    like: PathLike | None = declare(
        None,
        "RECORDING",
        "A recording of the same words, whose tune and timing take the place of the voice's.",
        _SAY_AND_PREDICT,
        also=(os.PathLike,),
    )
    expressiveness: float = declare(
        1.0,
        "X",
        "Scales the pitch movement, from 0 to 4; 1 is the speaker's own.",
        _USES_A_MODEL | Use.DROP_IN,
        kind=float,
        limits=(0, 4),
    )
    joins: bool = declare(
        True, "on|off", "Whether joins between selected units are corrected.", _USES_A_MODEL, kind=bool
    )
    register: Hertz | Literal["input"] | None = declare(
        None,
        "HZ|input",
        "The median pitch to aim at, in Hz; `input` is that of the input's own targets.",
        Use.PREDICT,
        kind=float,
        limits=(LOWEST_F0, HIGHEST_F0 / 2),
        word="input",
        unset="the voice's, or for text eSpeak's",
    )
    renderer: str | None = declare(
        None,
        "NAME",
        "What gives the engine's sound its new pitch and timing.",
        Use.SAY | Use.IMPOSE | Use.DROP_IN,
        choices=lambda: RENDERERS,
        unset=f"{DEFAULT_RENDERER}, unless the engine needs none",
        drop_in="psola",
    )
    options: Settings = declare(
        None, "NAME=VALUE", "The model's and the engine's own options.", _USES_A_MODEL, kind=dict
    )

    def __post_init__(self) -> None:
        """Check each option, then those that exclude one another."""
        object.__setattr__(self, "options", self.options or {})
        for name in ("engine_voice", "dialogue_voice"):
            if isinstance(file := getattr(self, name), os.PathLike):  # a neural voice may be a file
                object.__setattr__(self, name, os.fspath(file))
        for name, option in OPTIONS.items():
            object.__setattr__(self, name, option.check(getattr(self, name)))
        if self.engine == DEFAULT_ENGINE and self.engine_voice:
            object.__setattr__(self, "engine", engine_for(self.engine_voice) or DEFAULT_ENGINE)
        if self.like is not None and (self.model or self.rhythm):
            raise InputError("like: the recording gives the tune and timing; name no model or rhythm with it")

    @classmethod
    def of(cls, use: Use, choices: Mapping[str, Any]) -> "SynthesisConfig":
        """Build the config from the keyword arguments of the public function for `use`."""
        if unexpected := choices.keys() - _keywords_for(use).keys():
            raise TypeError(f"unexpected keyword argument {min(unexpected)!r}")
        config = cls(**{name: value for name, value in choices.items() if name != _SUBCOSTS.name})
        if (subcosts := _SUBCOSTS.check(choices.get(_SUBCOSTS.name))) is None:
            return config
        return replace(config, options={_SUBCOSTS.name: subcosts, **config.options})

    def controls(self, language: str) -> Controls:
        """Return the options that act on a document as it is read. `language` is that of the lexicon."""
        lexicons = []
        if self.lexicon is not None:
            from ttsprosody.text.word_list import load_lexicon  # other speech does not pay for lxml

            lexicons.append(load_lexicon(self.lexicon, language))
        return Controls(
            prosody_style(self.rate, self.pitch, self.volume),
            tuple(lexicons),
            str(self.skip or "").split(","),
            self.dialogue_voice,
            max(SCENE_PAUSE, 2 * (self.paragraph_pause or self.sentence_pause or 0)),
        )


class EvaluateOptions(TypedDict, total=False):
    """The keyword arguments of `evaluate`, which `say` and `predict` also take."""

    voice: PathLike | Voice | None
    model: str | None
    seed: int | None
    expressiveness: float
    joins: bool
    options: Settings | None
    subcosts: str | None


class _SharedOptions(EvaluateOptions, total=False):
    """The keyword arguments that `say` and `predict` share."""

    language: str | None
    markup: Markup | None
    rate: str | float | None
    pitch: str | None
    lexicon: PathLike | Mapping[str, str] | None
    skip: str | Collection[str] | None
    sentence_pause: Seconds | None
    paragraph_pause: Seconds | None
    like: PathLike | None


class SayOptions(_SharedOptions, total=False):
    """The keyword arguments of `say`, `stream` and `Synthesiser`, for editors and type checkers."""

    engine: str
    engine_voice: str | None
    volume: str | float | None
    dialogue_voice: str | None
    sample_rate: int | None
    rhythm: RhythmSource | None
    renderer: str | None


class PredictOptions(_SharedOptions, total=False):
    """The keyword arguments of `predict`, for editors and type checkers."""

    register: Hertz | Literal["input"] | None


# Short for `options={"subcosts": ...}`, as `--subcosts` is for `--set subcosts=...`. So it is not a field.
_SUBCOSTS = Option("A,B", SUBCOSTS_HELP, _USES_A_MODEL, unset="slope", name="subcosts")
OPTIONS = {f.name: replace(f.metadata["option"], name=f.name) for f in fields(SynthesisConfig)}


def options_for(use: Use) -> dict[str, Option]:
    """Return the options that are offered in this `use` by name, with the defaults that they have there."""
    offered = {name: option for name, option in OPTIONS.items() if use & option.uses}
    if use is Use.DROP_IN:
        offered |= {name: replace(o, default=o.drop_in) for name, o in offered.items() if o.drop_in}
    return offered


def _keywords_for(use: Use) -> dict[str, Option]:
    """Return the options that Python takes as keyword arguments in this `use`."""
    return options_for(use) | ({_SUBCOSTS.name: _SUBCOSTS} if use & _SUBCOSTS.uses else {})


def takes_options(use: Use) -> Callable[[F], F]:
    """Make a decorator that spells out a function's `**choices` in its signature and docstring."""
    types = SayOptions.__annotations__ | PredictOptions.__annotations__

    def describe(function: F) -> F:
        signature = inspect.signature(function)
        parameters = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        lines = [inspect.cleandoc(function.__doc__ or ""), "", "Keyword Args:"]
        for name, option in _keywords_for(use).items():
            parameters.append(
                inspect.Parameter(
                    name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=types[name]
                )
            )
            default = f" By default, {option.unset}." if option.unset else ""
            lines.append(f"    {name}: {option.help}{default}")
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        function.__doc__ = "\n".join(lines)
        return function

    return describe
