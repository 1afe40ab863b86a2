"""Every choice of how to speak, declared once.

The command line, Python, the service, the eSpeak drop-in and study files all take their names, defaults,
checks and help from the fields of `SynthesisConfig`.
"""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from enum import Flag, auto
from numbers import Integral, Real
from typing import Any, Literal, TypeVar

from ttsprosody.audio.renderers import RENDERERS
from ttsprosody.audio.renderers.base import HIGHEST_F0, LOWEST_F0
from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.files import PathLike
from ttsprosody.core.options import Settings, convert
from ttsprosody.core.units import Hertz, Seconds
from ttsprosody.engines import ENGINES
from ttsprosody.models import MODELS
from ttsprosody.voice.store import Voice

F = TypeVar("F", bound=Callable[..., Any])

ENGINE_MODEL = "engine"  # in place of a model: the engine's own tune


class Use(Flag):
    """Where an option is offered. The service and study files offer what `say` and `predict` do."""

    SAY = auto()
    PREDICT = auto()
    IMPOSE = auto()
    EVALUATE = auto()
    DROP_IN = auto()  # as --prosody-NAME


@dataclass(frozen=True)
class Option:
    """How one field of `SynthesisConfig` is shown, read from text and checked."""

    metavar: str
    help: str
    uses: Use
    kind: type = str  # or int, float, bool or dict
    unset: str = ""  # what a default of None means
    choices: Callable[[], Iterable[str]] | None = None
    limits: tuple[float, float] = (0, math.inf)
    word: str | None = None  # that may stand in place of a number
    drop_in: Any = None  # the default there, if it differs
    name: str = ""
    default: Any = None

    @property
    def description(self) -> str:
        listed = f" One of {', '.join(self.choices())}." if self.choices else ""
        shown = {True: "on", False: "off"}[self.default] if self.kind is bool else self.default
        default = self.unset if shown is None else shown
        return f"{self.help}{listed}" + (f"  [default: {default}]" if default else "")

    def parse(self, text: str) -> Any:
        if self.word is None:
            return convert(self.name, text, self.kind)
        with suppress(ValueError):
            return self.kind(text)
        return text

    def check(self, value: Any) -> None:
        if (value is None and self.default is None) or (self.word and value == self.word):
            return
        if self.choices and value not in self.choices():
            raise unknown(self.name, value, self.choices())
        if self.kind in (int, float):
            least, most = self.limits
            if not (
                isinstance(value, Integral if self.kind is int else Real) and least <= float(value) <= most
            ):
                cure = f"{least:g} to {most:g}" if most < math.inf else "a whole number, zero or more"
                raise InputError(
                    f"{self.name} {value}: give {cure}" + f", or the word {self.word}" * bool(self.word)
                )


def _option(default: Any, metavar: str, help: str, uses: Use, **details: Any) -> Any:
    metadata = {"option": Option(metavar, help, uses, default=default, **details)}
    return field(default_factory=lambda: default, metadata=metadata)


def _models() -> Iterable[str]:
    yield ENGINE_MODEL
    yield from MODELS


_SPEAKING = Use.SAY | Use.PREDICT
_INTONING = _SPEAKING | Use.EVALUATE


@dataclass(frozen=True, kw_only=True)
class SynthesisConfig:
    engine: str = _option(
        "espeak", "NAME", "What supplies the words and the timbre.", Use.SAY, choices=lambda: ENGINES
    )
    engine_voice: str | None = _option(
        None, "NAME", "The engine's name for a timbre, such as en-gb+f3.", Use.SAY, unset="the language's"
    )
    voice: PathLike | Voice | None = _option(
        None,
        "NAME|DIR",
        "Whose intonation: a name from `ttsprosody voices`, or a folder made by `build`.",
        _INTONING | Use.DROP_IN,
        unset="the language's",
    )
    model: str | None = _option(
        None,
        "NAME",
        "How the contour is chosen; `engine` keeps the engine's own tune.",
        _INTONING | Use.DROP_IN,
        choices=_models,
        unset="boosted, or the best that the voice has",
    )
    seed: int | None = _option(
        None, "N", "Asks for a varied reading. The same seed gives the same one.", _INTONING, kind=int
    )
    language: str | None = _option(
        None,
        "CODE",
        "The language of input that does not say, such as ru.",
        _SPEAKING,
        unset="the voice's, or en",
    )
    markup: str | None = _option(
        None,
        "NAME",
        "How the text is marked up.",
        _SPEAKING,
        choices=lambda: ("plain", "markdown", "ssml"),
        unset="what its content or its file name shows",
    )
    sentence_pause: Seconds | None = _option(
        None, "SECONDS", "The silence between sentences.", _SPEAKING, kind=float, limits=(0, 60), unset="0.45"
    )
    paragraph_pause: Seconds | None = _option(
        None,
        "SECONDS",
        "The silence between paragraphs, and after a heading.",
        _SPEAKING,
        kind=float,
        limits=(0, 60),
        unset="0.8, or the sentence pause if that is longer",
    )
    rhythm: str | None = _option(
        None,
        "NAME",
        "Whose phone lengths are spoken.",
        Use.SAY,
        choices=lambda: ("voice", "engine"),
        unset="voice, unless the engine learned its own from recordings",
    )
    like: PathLike | None = _option(
        None,
        "RECORDING",
        "A recording of the same words, whose tune and timing take the place of the voice's.",
        _SPEAKING,
    )
    expressiveness: float = _option(
        1.0,
        "X",
        "Scales the pitch movement, from 0 to 4; 1 is the speaker's own.",
        _INTONING | Use.DROP_IN,
        kind=float,
        limits=(0, 4),
    )
    joins: bool = _option(
        True, "on|off", "Whether joins between selected units are corrected.", _INTONING, kind=bool
    )
    register: Hertz | Literal["input"] | None = _option(
        None,
        "HZ|input",
        "The median pitch to aim at, in Hz; `input` is that of the input's own targets.",
        Use.PREDICT,
        kind=float,
        limits=(LOWEST_F0, HIGHEST_F0 / 2),
        word="input",
        unset="the voice's, or for text eSpeak's",
    )
    renderer: str = _option(
        "world",
        "NAME",
        "What gives the engine's sound its new pitch and timing.",
        Use.SAY | Use.IMPOSE | Use.DROP_IN,
        choices=lambda: RENDERERS,
        drop_in="psola",
    )
    options: Settings = _option(
        None, "NAME=VALUE", "The model's and the engine's own options.", _INTONING, kind=dict
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", self.options or {})
        for name, option in OPTIONS.items():
            option.check(getattr(self, name))
        if self.like is not None and (self.model or self.rhythm):
            raise InputError("like: the recording gives the tune and timing; name no model or rhythm with it")

    @classmethod
    def of(cls, use: Use, choices: Mapping[str, Any]) -> "SynthesisConfig":
        """From the keyword arguments of a public function."""
        if strange := choices.keys() - options_for(use).keys():
            raise TypeError(f"unexpected keyword argument {min(strange)!r}")
        return cls(**choices)


OPTIONS = {f.name: replace(f.metadata["option"], name=f.name) for f in fields(SynthesisConfig)}


def options_for(use: Use) -> dict[str, Option]:
    offered = {name: option for name, option in OPTIONS.items() if use & option.uses}
    if use is Use.DROP_IN:
        offered |= {name: replace(o, default=o.drop_in) for name, o in offered.items() if o.drop_in}
    return offered


def takes_options(use: Use) -> Callable[[F], F]:
    """Spell out a function's `**choices` in its signature and its docstring."""

    def describe(function: F) -> F:
        signature, options = inspect.signature(function), options_for(use)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=option.default,
                annotation=SynthesisConfig.__annotations__[name],
            )
            for name, option in options.items()
        ]
        function.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
        lines = [
            f"{name}: {o.help}" + f" By default, {o.unset}." * bool(o.unset) for name, o in options.items()
        ]
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", *lines])
        return function

    return describe
