"""Resolve espeak-ng's voice names, and print its lists of voices."""

import re

from ttsprosody.core.errors import unknown_choice
from ttsprosody.engines.espeak.data import data_path, variant_file
from ttsprosody.engines.espeak.library import VoiceListing, session
from ttsprosody.formats.mbrola_databases import DATABASES

DEFAULT = "en"

_MBROLA = re.compile(r"(?:mb/)?mb-([^-+]*)")
# A database is named for its language or its country, and then numbered.
_MBROLA_LANGUAGES = {
    "br": "pt-br", "ca": "fr", "cn": "cmn", "cr": "hr", "cz": "cs", "ee": "et", "gr": "el", "hb": "he",
    "hn": "ko", "ic": "is", "in": "hi", "ir": "fa", "jp": "ja", "ma": "ms", "mx": "es-419", "nz": "mi",
    "sw": "sv", "tl": "te", "us": "en-us", "vz": "es-419",
}  # fmt: skip
_MBROLA_FEMALE = (
    "br2 br4 cz1 de1 de3 de5 de7 es3 fr2 fr4 hb2 hu1 in2 it2 it4 jp2 jp3 ma1 nl3 pl1 pt1 sw2 tl1 tr2 us1"
)


def is_mbrola(name: str) -> bool:
    """Return whether a name is that of an MBROLA voice, such as `mb-en1`."""
    return bool(_MBROLA.match(name))


def mbrola_database(name: str) -> str | None:
    """Return the MBROLA database that a voice name refers to, or None for any other voice.

    >>> mbrola_database("mb/mb-de4-en+f2"), mbrola_database("de")
    ('de4', None)
    """
    if not (mbrola := _MBROLA.match(name)):
        return None
    if mbrola[1] not in DATABASES:
        raise unknown_choice("MBROLA voice", f"mb-{mbrola[1]}", [f"mb-{known}" for known in DATABASES])
    return mbrola[1]


def engine_voice(name: str) -> str:
    """Return the eSpeak voice that `-v name` means.

    An MBROLA voice becomes one of the same language and gender.

    >>> [engine_voice(name) for name in ("de+f2", "+f2", "whisper", "default", "mb-en1", "mb/mb-us1")]
    ['de+f2', 'en+f2', 'en+whisper', 'en', 'en', 'en-us+f3']
    """
    base, plus, variant = name.encode(errors="replace").decode().partition("+")
    if database := mbrola_database(base):
        base = base.partition(f"{database}-")[2] or _MBROLA_LANGUAGES.get(database[:2], database[:2])
        if database in _MBROLA_FEMALE.split() and not variant:
            return f"{base}+f3"
    if file := variant_file(base):
        return f"{DEFAULT}+{file}"
    return (DEFAULT if base in ("", "default") else base) + plus + variant


def voice_table(language: str) -> str:
    """Format the list of voices in espeak-ng's own columns, which other programs parse."""
    with session(DEFAULT) as espeak:
        rows = map(_row, espeak.voices(language))
    heading = "Pty Language       Age/Gender VoiceName          File                 Other Languages"
    return "\n".join([heading, *rows])


def _row(voice: VoiceListing) -> str:
    """Format one voice as a row of the table."""
    (language, priority), *others = voice.languages
    name = voice.name.replace(" ", "_")
    other_languages = "".join(f"({code} {rank})" for code, rank in others)
    name += " " * (18 - len(name.encode()))  # espeak-ng counts bytes
    age_and_gender = f"{voice.age or '--':>3}/{voice.gender}"
    return f"{priority:2}  {language:15}{age_and_gender}      {name} {voice.file:20} {other_languages}"


def version_lines() -> str:
    """Return the text of --version, with espeak-ng's own line first for programs that parse it."""
    from importlib.metadata import version

    with session(DEFAULT) as espeak:
        espeak_line = f"eSpeak NG text-to-speech: {espeak.version}  Data at: {data_path()}"
    return f"{espeak_line}\nIntonation by ttsprosody {version('ttsprosody')}"
