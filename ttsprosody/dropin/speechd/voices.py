"""eSpeak's voices under the names, languages and types that Speech Dispatcher's clients know."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from ttsprosody.engines.espeak.data import variant_file
from ttsprosody.engines.espeak.library import VoiceListing, session
from ttsprosody.linguistics.language_tags import base_language, normalise_tag

_VARIANTS_BY_TYPE = {
    "male2": "m2", "male3": "m3", "female1": "f3", "female2": "f2", "female3": "f1",
    "child_male": "f5", "child_female": "f4",
}  # fmt: skip


@cache
def _espeak_voices() -> list[VoiceListing]:
    """List eSpeak's voices."""
    with session("en") as espeak:
        return espeak.voices()


@cache
def by_language() -> dict[str, str]:
    """Map each language code to eSpeak's best voice for it.

    Clients in the C locale send `c`, which gets English.
    """
    offers = [(rank, code, voice.file) for voice in _espeak_voices() for code, rank in voice.languages]
    best = {code.lower(): Path(file).name.lower() for _, code, file in sorted(offers, reverse=True)}
    return dict(sorted((best | {"c": "en"}).items()))


@cache
def _by_name() -> dict[str, str]:
    """Map each language code, voice name and file name, in lower case, to an eSpeak voice."""
    files = {voice.name.lower(): Path(voice.file).name.lower() for voice in _espeak_voices()}
    return by_language() | files | {file: file for file in files.values()}


def choose_voice(name: str, language: str, voice_type: str) -> str:
    """Choose the eSpeak voice for a client's settings, falling back past any that is unknown.

    >>> choose_voice("English (America)+female3", "de", "male1"), choose_voice("", "es-CL", "male2")
    ('en-us+f3', 'es+m2')
    """
    base, _, variant = name.lower().partition("+")
    code = normalise_tag(language).partition(".")[0]
    voice = _by_name().get(base) or by_language().get(code) or by_language().get(base_language(code), "en")
    variant = variant_file(variant or base) or _VARIANTS_BY_TYPE.get(voice_type.lower(), "")
    return f"{voice}+{variant}" if variant else voice


def list_voices(
    with_variants: Sequence[str], language: str = "", variant: str = ""
) -> Iterator[tuple[str, str, str]]:
    """Yield the name, language and variant of each voice, or of those that a client asks for."""
    for voice in _espeak_voices():
        code = voice.languages[0][0]
        if f"{code.lower()}-".startswith(f"{language.lower()}-") or not language:
            for file in ("none", *with_variants):
                if variant.lower() in ("", file.lower()):
                    name = voice.name if file == "none" else f"{voice.name}+{file}"
                    yield name, code, file
