"""List and choose eSpeak's and the neural voices by the names, languages and types that clients use."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from ttsprosody.engines.catalogue import NEURAL_ENGINES, ListedVoice, voices_at_hand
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


@cache
def _neural_voices() -> dict[str, ListedVoice]:
    """Map the name of each neural voice that has been fetched, in lower case, to the voice."""
    return {voice.name.lower(): voice for engine in NEURAL_ENGINES for voice in voices_at_hand(engine)}


def find_neural_voice(name: str) -> ListedVoice | None:
    """Return the fetched neural voice of this name, with any `+speaker` kept, or None if there is none."""
    base, plus, speaker = name.partition("+")
    if base.lower() not in _neural_voices():
        _neural_voices.cache_clear()  # it may have been fetched since
    voice = _neural_voices().get(base.lower())
    return voice and voice._replace(name=voice.name + plus + speaker)


def choose_neural_voice(name: str, language: str, defaults: Sequence[str]) -> ListedVoice | None:
    """Choose the neural voice that a client names, or if it names none, the default for its language."""
    base = name.lower().partition("+")[0]
    if base not in ("", "null"):  # the server's word for no name
        return None if base in _by_name() or variant_file(base) else find_neural_voice(name)
    code = normalise_tag(language).partition(".")[0]
    wanted = base_language(code) if code not in ("", "c") else "en"
    voices = [v for v in map(find_neural_voice, defaults) if v and base_language(v.language) == wanted]
    return min(voices, key=lambda voice: voice.language != code, default=None)


def list_voices(
    with_variants: Sequence[str], language: str = "", variant: str = ""
) -> Iterator[tuple[str, str, str]]:
    """Yield the name, language and variant of each voice, or of those that a client asks for."""
    _neural_voices.cache_clear()
    rows = [
        (voice.name if file == "none" else f"{voice.name}+{file}", voice.languages[0][0], file)
        for voice in _espeak_voices()
        for file in ("none", *with_variants)
    ]
    rows += [(voice.name, voice.language, "none") for voice in _neural_voices().values()]
    for name, code, file in rows:
        in_language = not language or f"{code.lower()}-".startswith(f"{language.lower()}-")
        if in_language and variant.lower() in ("", file.lower()):
            yield name, code, file
