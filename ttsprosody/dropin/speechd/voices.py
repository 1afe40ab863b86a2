"""eSpeak's voices under the names, languages and types that Speech Dispatcher's clients know."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from ttsprosody.engines.espeak.library import Listing, session

_TYPES = {
    "male2": "m2", "male3": "m3", "female1": "f3", "female2": "f2", "female3": "f1",
    "child_male": "f5", "child_female": "f4",
}  # fmt: skip


@cache
def _listed(language: str = "") -> list[Listing]:
    with session("en") as espeak:
        return espeak.voices(language)


@cache
def by_language() -> dict[str, str]:
    """eSpeak's best voice for each language code. Clients in the C locale send `c`."""
    offers = [(rank, code, voice.file) for voice in _listed() for code, rank in voice.languages]
    best = {code.lower(): Path(file).name.lower() for _, code, file in sorted(offers, reverse=True)}
    return dict(sorted((best | {"c": "en"}).items()))


@cache
def _by_name() -> dict[str, str]:
    files = {voice.name.lower(): Path(voice.file).name.lower() for voice in _listed()}
    return by_language() | files | {file: file for file in files.values()}


@cache
def variants() -> dict[str, str]:
    """Each one's file, by its file's name or its own, in lower case."""
    files = {variant.name.lower(): Path(variant.file).name for variant in _listed("variant")}
    return files | {file.lower(): file for file in files.values()}


def choose(name: str, language: str, voice_type: str) -> str:
    """The engine voice for a client's settings. Whatever is unknown gives way to the next best.

    >>> choose("English (America)+female3", "de", "male1"), choose("", "es-CL", "male2")
    ('en-us+f3', 'es+m2')
    """
    base, _, variant = name.lower().partition("+")
    code = language.lower().replace("_", "-").partition(".")[0]
    voice = _by_name().get(base) or by_language().get(code) or by_language().get(code.partition("-")[0], "en")
    variant = variants().get(variant) or _TYPES.get(voice_type.lower(), "")
    return f"{voice}+{variant}" if variant else voice


def offered(
    with_variants: Sequence[str], language: str = "", variant: str = ""
) -> Iterator[tuple[str, str, str]]:
    """The name, language and variant of each voice, or of those that a client asks for."""
    for voice in _listed():
        code = voice.languages[0][0]
        if f"{code.lower()}-".startswith(f"{language.lower()}-") or not language:
            for file in ("none", *with_variants):
                if variant.lower() in ("", file.lower()):
                    yield voice.name + f"+{file}" * (file != "none"), code, file
