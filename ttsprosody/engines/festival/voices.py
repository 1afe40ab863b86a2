"""List Festival's installed voices, and choose one for a speaker."""

import codecs
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.script import Speaker
from ttsprosody.engines.festival.process import INSTALL, FestivalError, FestivalProcess
from ttsprosody.formats.phonesets import festival_set
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.phones import parse_pairs

_LANGUAGE_CODES = parse_pairs("""
    english en  russian ru  spanish es  italian it  czech cs  finnish fi  catalan ca  welsh cy  polish pl
    german de  french fr  hindi hi  marathi mr  telugu te  dutch nl  portuguese pt  swedish sv
    norwegian no  japanese ja  chinese zh  mandarin cmn  vietnamese vi  thai th  punjabi pa
""")
_DIALECTS = {"american": "en-us", "british": "en-gb"}


@dataclass(frozen=True)
class FestivalVoice:
    """An installed Festival voice, as it describes itself."""

    name: str
    language: str
    gender: str
    encoding: str

    @property
    def phoneset(self) -> str:
        """The name of the phone set that its labels are in."""
        return festival_set(self.language) or self.language


def language_code(name: str) -> str:
    """Convert Festival's name for a language to a language tag.

    >>> language_code("Czech"), language_code("americanenglish"), language_code("pt-br")
    ('cs', 'en', 'pt-br')
    """
    return next((code for word, code in _LANGUAGE_CODES.items() if word in name.lower()), name)


@cache
def installed_voices() -> tuple[FestivalVoice, ...]:
    """List the installed voices, with Festival's default first."""
    default, *lines = FestivalProcess.ask("voices")
    found = set(map(parse_voice, lines))
    return tuple(sorted(found, key=lambda voice: (voice.name != os.fsdecode(default), voice.name)))


def parse_voice(line: bytes) -> FestivalVoice:
    """Parse one tab-separated voice description from engine.scm.

    Some voices have no description until they are loaded, but their folder names the language.
    """
    name, *facts, folder = os.fsdecode(line).split("\t", 5)
    language, dialect, gender, coding = (fact.lower().strip("-") for fact in facts)
    language = language_code(language) if language else _LANGUAGE_CODES.get(Path(folder).parent.name, "en")
    if language == "en":
        language = _DIALECTS.get(dialect, language)
    return FestivalVoice(name, language, gender, _codec(coding))


def _codec(coding: str) -> str:
    """Return Python's name for a voice's text encoding, or Latin-1 if it is unknown."""
    try:
        return codecs.lookup(coding).name
    except LookupError:
        return "latin-1"


@cache
def _gender(voice: FestivalVoice) -> str:
    """Return a voice's gender, loading the voice if that is the only way to learn it."""
    with suppress(FestivalError):
        return voice.gender or parse_voice(FestivalProcess.ask("own_description", voice.name)[0]).gender
    return ""


def choose_voice(speaker: Speaker) -> FestivalVoice:
    """Choose the installed voice that best fits a speaker's name, language, gender and variant.

    A name is the whole of Festival's, or some of its parts: `kal`, `slt`, `slt_hts`.
    """
    voices = list(installed_voices())
    if not voices:
        raise InputError(f"Festival has no voice; run `{INSTALL}`")
    if speaker.name:
        name = speaker.name.lower().removeprefix("voice_")
        parts = set(re.split("[-_ ]", name))
        exact = [voice for voice in voices if voice.name.lower() == name]
        named = exact or [voice for voice in voices if parts <= set(voice.name.lower().split("_"))]
        if not named:
            raise unknown_choice("Festival voice", speaker.name, [voice.name for voice in voices])
        voices = named
    elif speaker.language:
        available = ", ".join(sorted({voice.language for voice in voices}))
        voices = [v for v in voices if base_language(v.language) == base_language(speaker.language)]
        if not voices:
            raise InputError(
                f"Festival has no voice for {speaker.language!r}, only for {available}; "
                "install one, or use --engine espeak"
            )
    if speaker.gender:
        voices = [voice for voice in voices if _gender(voice) == speaker.gender] or voices
    voices = [voice for voice in voices if voice.language == (speaker.language or "").lower()] or voices
    return voices[((speaker.variant or 1) - 1) % len(voices)]
