"""The everyday controls, such as `--rate` and `--lexicon`, each as the SSML that it stands for."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.files import PathLike
from ttsprosody.core.options import is_number, wrong_type
from ttsprosody.core.script import Prosody, Style
from ttsprosody.core.units import Seconds
from ttsprosody.text.reader_types import Lexicon

SKIPPABLE = ("emoji", "code", "reasoning")
SCENE_PAUSE: Seconds = 1.6


@dataclass(frozen=True)
class Controls:
    """What the caller asks of every document, as if it were inside `prosody` and `lookup` elements."""

    style: Style = field(default_factory=Style)
    lexicons: tuple[Lexicon, ...] = ()
    skip: Collection[str] = ()
    dialogue_voice: str | None = None
    scene_pause: Seconds = SCENE_PAUSE


def prosody_style(rate: str | float | None, pitch: str | None, volume: str | float | None) -> Style:
    """Return the style inside a `prosody` element with these attributes."""
    if rate is None and pitch is None and volume is None:
        return Style()  # most speech does not pay for lxml
    from ttsprosody.text.ssml_attributes import parse_pitch, parse_rate, parse_volume

    return Style(
        prosody=() if pitch is None else (Prosody(parse_pitch(pitch)),),
        rate=1.0 if rate is None else parse_rate(str(rate), 1.0),
        volume=0.0 if volume is None else parse_volume(str(volume), 0.0),
    )


def check_prosody(name: str, value: object) -> str:
    """Check a value for the attribute `name` of SSML's `prosody`, and return it as text."""
    from ttsprosody.text.ssml_attributes import parse_pitch, parse_rate, parse_volume
    from ttsprosody.text.ssml_document import quoted

    if not isinstance(value, str) and (name == "pitch" or not is_number(value)):
        raise wrong_type(name, value, "one of SSML's values, as a string")
    text = str(value).strip()
    try:
        if name == "pitch":
            parse_pitch(text)
        elif name == "rate":
            parse_rate(text, 1.0)
        else:
            parse_volume(text, 0.0)
    except InputError as error:
        raise InputError(f"{name} {quoted(text)} {error}") from None
    return text


def check_lexicon(name: str, value: object) -> PathLike | Mapping[str, str]:
    """Check that a lexicon is a path, or a mapping of words to their respellings or /IPA/."""
    if isinstance(value, str | os.PathLike):
        return value
    if isinstance(value, Mapping) and all(isinstance(text, str) for entry in value.items() for text in entry):
        return dict(value)
    raise wrong_type(name, value, "a path, or a dict of words and their respellings or /IPA/")


def check_skip(name: str, value: object) -> str | None:
    """Check what is to be skipped, and return it as one string in a fixed order.

    >>> check_skip("skip", "Code, emoji"), check_skip("skip", ["code"]), check_skip("skip", "")
    ('emoji,code', 'code', None)
    """
    if isinstance(value, str):
        kinds = value.lower().replace(",", " ").split()
    elif isinstance(value, list | tuple | set | frozenset) and all(kind in SKIPPABLE for kind in value):
        kinds = list(value)
    else:
        raise wrong_type(name, value, f"any of {', '.join(SKIPPABLE)}")
    for kind in kinds:
        if kind not in SKIPPABLE:
            raise unknown_choice(name, kind, SKIPPABLE)
    return ",".join(kind for kind in SKIPPABLE if kind in kinds) or None
