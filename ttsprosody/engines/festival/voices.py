"""Festival's installed voices, and which of them a speaker asks for."""

import os
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.script import Speaker
from ttsprosody.engines.festival.process import INSTALL, Process
from ttsprosody.formats.phonesets import table
from ttsprosody.linguistics.lexicon import base_language

_CODES = table("""
    english en  russian ru  spanish es  italian it  czech cs  finnish fi  catalan ca  welsh cy  polish pl
    german de  french fr  hindi hi  marathi mr  telugu te
""")
_DIALECTS = {"american": "en-us", "british": "en-gb"}


@dataclass(frozen=True)
class FestivalVoice:
    name: str
    language: str
    gender: str
    encoding: str


@cache
def installed_voices() -> tuple[FestivalVoice, ...]:
    """Festival's default comes first."""
    default, *lines = map(os.fsdecode, Process.ask("voices"))
    found = {_described(*line.split(" ", 1)) for line in lines}
    return tuple(sorted(found, key=lambda voice: (f"voice_{voice.name}" != default, voice.name)))


def _described(name: str, folder: str) -> FestivalVoice:
    """From the voice's source, since Festival would load a whole voice to describe it."""
    try:
        source = Path(folder, "festvox", f"{name}.scm").read_text("latin-1").rpartition("(proclaim_voice")[2]
    except OSError:
        source = ""
    facts = dict(re.findall(r'\((language|gender|dialect|coding)\s+"?([\w-]+)', source.lower()))
    language = _CODES.get(facts.get("language", "english"), facts.get("language", ""))
    if language == "en":
        language = _DIALECTS.get(facts.get("dialect", ""), language)
    return FestivalVoice(name, language, facts.get("gender", ""), facts.get("coding", "latin-1"))


def choose_voice(speaker: Speaker) -> FestivalVoice:
    """A name is the whole of Festival's, or some of its parts: `kal`, `slt`, `slt_hts`."""
    voices = list(installed_voices())
    if not voices:
        raise InputError(f"Festival has no voice; run `{INSTALL}`")
    if speaker.name:
        name = speaker.name.lower().removeprefix("voice_")
        parts = set(re.split("[-_ ]", name))
        exact = [voice for voice in voices if voice.name.lower() == name]
        named = exact or [voice for voice in voices if parts <= set(voice.name.lower().split("_"))]
        if not named:
            raise unknown("Festival voice", speaker.name, [voice.name for voice in voices])
        voices = named
    elif speaker.language:
        spoken = ", ".join(sorted({voice.language for voice in voices}))
        voices = [v for v in voices if base_language(v.language) == base_language(speaker.language)]
        if not voices:
            raise InputError(
                f"Festival has no voice for {speaker.language!r}, only for {spoken}; "
                "install one, or use --engine espeak"
            )
    voices = [voice for voice in voices if voice.gender == speaker.gender] or voices
    voices = [voice for voice in voices if voice.language == (speaker.language or "").lower()] or voices
    return voices[((speaker.variant or 1) - 1) % len(voices)]
