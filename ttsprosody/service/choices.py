"""The commands' options, given as a request's parameters or as the Festival module's settings."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any, get_type_hints

from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.options import convert
from ttsprosody.core.script import Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.models import MODELS
from ttsprosody.service.limits import WIDEST_SEARCH
from ttsprosody.synthesis.config import OPTIONS, Use, options_for

# Free text could name a file, so a new option of that kind is refused until it is known to be harmless.
_FREE_TEXT = {name for name, option in OPTIONS.items() if option.kind is str and not option.choices}
_REFUSED = _FREE_TEXT - {"voice", "engine_voice", "language"}


def _parameters(use: Use) -> tuple[str, ...]:
    return (*(name for name in options_for(use) if name not in {"options", *_REFUSED}), "subcosts", "set")


SAY = (*_parameters(Use.SAY), "stream")
PREDICT = _parameters(Use.PREDICT)

_PLAIN_NAME = re.compile(r"[\w +(),-]*")


def read_choices(pairs: Iterable[tuple[str, str]], allowed: Collection[str]) -> dict[str, Any]:
    """Keyword arguments for `Synthesiser` or `predict`."""
    choices: dict[str, Any] = {}
    options: dict[str, str] = {}
    for written, value in pairs:
        name = written.replace("-", "_")
        if name in _REFUSED:
            raise _names_a_file(name)
        if name not in allowed:
            raise unknown("parameter", written, allowed)
        if name == "set" and "=" not in value:
            raise InputError(f"set: write {value!r} as NAME=VALUE")
        if name == "set":
            options.update([value.partition("=")[::2]])
        elif name == "subcosts":
            options[name] = value
        elif name in OPTIONS:
            choices[name] = OPTIONS[name].parse(value)
        else:
            choices[name] = convert(name, value, bool) if name == "stream" else value
    return choices | {"options": options}


def is_parameter(written: str) -> bool:
    return written.replace("-", "_") in (*OPTIONS, *SAY, *PREDICT, "to")


def _names_a_file(name: str) -> InputError:
    return InputError(f"{name}: it could name a file, so a request cannot set it; use the command")


def check_speaker(speaker: Speaker) -> None:
    """Engines find their voices as files, so a request gives only plain names."""
    for name in (speaker.name, speaker.language):
        if name and not _PLAIN_NAME.fullmatch(name):
            raise InputError(f"{name[:60]!r} is not a plain name; give a voice or language such as en-gb+f3")


def check_options(options: Mapping[str, str]) -> None:
    for name, value in options.items():
        if name in free_text_options():
            raise _names_a_file(name)
        if name in ("beam", "preselect") and not (
            re.fullmatch("[0-9]{1,3}", value) and 0 < int(value) <= WIDEST_SEARCH
        ):
            raise InputError(f"{name}={value}: in a request, give 1 to {WIDEST_SEARCH}")


@cache
def free_text_options() -> set[str]:
    """Every model's and engine's, so that a new one is refused until it is known to be harmless."""
    kinds = [MODELS[name].Options for name in MODELS.working()] + [
        ENGINES[name].Options for name in ENGINES.working()
    ]
    return {name for kind in kinds for name, hint in get_type_hints(kind).items() if hint is str} - {
        "subcosts"
    }
