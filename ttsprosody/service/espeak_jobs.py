"""Answer the jobs of `ttsprosody-espeak`: one text, spoken as the command would speak it by itself."""

import os
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ttsprosody.audio.sound import wav_bytes
from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Speaker
from ttsprosody.dropin.espeak_command import EspeakCommand, Output
from ttsprosody.dropin.prosody_flags import ProsodyFlags
from ttsprosody.dropin.text_input import TextInput
from ttsprosody.dropin.voices import DEFAULT
from ttsprosody.engines.espeak.library import RATE
from ttsprosody.service.http_transport import collect_warnings
from ttsprosody.service.request_parameters import check_speaker
from ttsprosody.service.request_synthesiser import RequestSynthesiser
from ttsprosody.synthesis.config import Use, options_for

_CONTROLS = tuple(field.name for field in fields(ProsodyFlags))
_READING = ("encoding", "markup", "capitals", "line_length")
_SWITCHES = ("markup", "no_final_pause")
FLAGS = ("engine_voice", "punctuation", *_CONTROLS, *_READING)
CHOICES = {name: option.default for name, option in options_for(Use.DROP_IN).items()}


def speak_text(text: bytes, flags: Mapping[str, str], choices: Mapping[str, Any]) -> bytes:
    """Return the WAV of a text, for eSpeak's `flags` and our own `choices`.

    A job that gives a warning is refused. The command then does it itself, where the user sees the warning,
    and where SSML may read files.
    """
    voice = flags.get("engine_voice", DEFAULT)
    check_speaker(Speaker(voice))
    command = EspeakCommand(
        voice,
        TextInput([os.fsdecode(text)], punctuation=flags.get("punctuation"), **_numbers(flags, _READING)),
        ProsodyFlags(**_numbers(flags, _CONTROLS)),
        Output("stdout"),
        CHOICES | dict(choices),
    )
    with collect_warnings() as warnings:
        samples = command.samples(lambda **settings: RequestSynthesiser(settings))
    if warnings:
        raise InputError(warnings[0])
    return wav_bytes(samples, RATE)


def _numbers(flags: Mapping[str, str], names: tuple[str, ...]) -> dict[str, Any]:
    """Parse the flags that have these names, each of which is a switch or a whole number."""
    try:
        return {n: flags[n] == "1" if n in _SWITCHES else int(flags[n]) for n in names if n in flags}
    except ValueError as error:
        raise InputError("this route is the drop-in's own; use ttsprosody-espeak, or POST /say") from error
