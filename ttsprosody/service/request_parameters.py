"""Parse and check the commands' options, as a request's parameters or the Festival module's settings."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any, get_type_hints

from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.options import parse_option
from ttsprosody.core.script import Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.models import MODELS
from ttsprosody.service.limits import WIDEST_SEARCH
from ttsprosody.synthesis.config import OPTIONS, Use, options_for

# Free text could name a file, so a new option of that kind is refused until it is known to be harmless.
_FREE_TEXT = {name for name, option in OPTIONS.items() if option.kind is str and not option.choices}
_SIGNED = ("rate", "pitch", "volume")
_REFUSED = _FREE_TEXT - {"voice", "engine_voice", "dialogue_voice", "language", "lexicon", "skip", *_SIGNED}


def _allowed_parameters(use: Use) -> tuple[str, ...]:
    """Return the names of the parameters that a request may give for one use."""
    return (*(name for name in options_for(use) if name not in {"options", *_REFUSED}), "subcosts", "set")


SAY_PARAMETERS = (*_allowed_parameters(Use.SAY), "stream")
PREDICT_PARAMETERS = _allowed_parameters(Use.PREDICT)

_PLAIN_NAME = re.compile(r"[\w +(),-]*")


def parse_parameters(pairs: Iterable[tuple[str, str]], allowed: Collection[str]) -> dict[str, Any]:
    """Parse (name, value) strings into keyword arguments for `Synthesiser` or `predict`."""
    settings: dict[str, Any] = {}
    options: dict[str, str] = {}
    for written, value in pairs:
        name = written.replace("-", "_")
        if name in _REFUSED:
            raise _file_parameter_error(name)
        if name not in allowed:
            raise unknown_choice("parameter", written, allowed)
        if name == "set" and "=" not in value:
            raise InputError(f"set: write {value!r} as NAME=VALUE")
        if name == "set":
            option, _, setting = value.partition("=")
            options[option] = setting
        elif name == "subcosts":
            options[name] = value
        elif name == "lexicon":
            settings.setdefault(name, {}).update([_parse_entry(value)])
        elif name in _SIGNED:
            settings[name] = re.sub(r"^ (?=[\d.])", "+", value)  # a + that is not escaped arrives as a space
        elif name in OPTIONS:
            settings[name] = OPTIONS[name].parse(value)
        else:
            settings[name] = parse_option(name, value, bool) if name == "stream" else value
    return settings | {"options": options}


def _parse_entry(entry: str) -> tuple[str, str]:
    """Split an entry of a request's lexicon into its word and its respelling or /IPA/."""
    word, separator, pronunciation = entry.partition("\t" if "\t" in entry else "=")
    if not separator:
        raise InputError("lexicon: a request cannot set it to a file; give entries as WORD=RESPELLING")
    return word, pronunciation


def is_parameter(written: str) -> bool:
    """Say whether a name is an option or a parameter of any route."""
    return written.replace("-", "_") in (*OPTIONS, *SAY_PARAMETERS, *PREDICT_PARAMETERS, "to")


def _file_parameter_error(name: str) -> InputError:
    """Make the error for a parameter that could name a file."""
    return InputError(f"{name}: it could name a file, so a request cannot set it; use the command")


def check_speaker(speaker: Speaker, trusted: Collection[str] = ()) -> None:
    """Refuse a voice or a language that is not a plain name, because engines find their voices as files."""
    for name in (speaker.name, speaker.language):
        if name and name not in trusted and not _PLAIN_NAME.fullmatch(name):
            raise InputError(f"{name[:60]!r} is not a plain name; give a voice or language such as en-gb+f3")


def check_options(options: Mapping[str, str]) -> None:
    """Refuse a model's or an engine's option if it could name a file, or asks for too wide a search."""
    for name, value in options.items():
        if name in free_text_options():
            raise _file_parameter_error(name)
        if name in ("beam", "preselect") and not (
            re.fullmatch("[0-9]{1,3}", value) and 0 < int(value) <= WIDEST_SEARCH
        ):
            raise InputError(f"{name}={value}: in a request, give 1 to {WIDEST_SEARCH}")


@cache
def free_text_options() -> set[str]:
    """Return the names of the models' and engines' options that take free text.

    They are found by their type, so that a new one is refused until it is known to be harmless.
    """
    classes = [MODELS[name].Options for name in MODELS.working()]
    classes += [ENGINES[name].Options for name in ENGINES.working()]
    names = {name for options in classes for name, hint in get_type_hints(options).items() if hint is str}
    return names - {"subcosts"}
