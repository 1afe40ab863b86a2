"""List the engine voices that are at hand, and tell from a voice's name which engine speaks it."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.linguistics.language_tags import normalise_tag

NEURAL_ENGINES = ("kokoro", "piper")


class ListedVoice(NamedTuple):
    """A voice or an engine voice, as users and clients are shown it."""

    name: str
    language: str
    description: str
    gender: str = ""  # "male" or "female", where it is known


def engine_for(name: str) -> str | None:
    """Return the engine that an engine voice's name belongs to, or None if the name does not show it.

    >>> engine_for("en_US-ljspeech-medium"), engine_for("af_heart"), engine_for("en-gb+f3")
    ('piper', 'kokoro', None)
    """
    from ttsprosody.engines.kokoro.voices import is_kokoro_voice
    from ttsprosody.engines.piper.voices import is_piper_voice

    if is_piper_voice(name):
        return "piper"
    if is_kokoro_voice(name):
        return "kokoro"
    # Asking Festival is slow, and eSpeak's names have no underscore.
    if "_" in name and any(voice.name == name for voice in _festival_voices()):
        return "festival"
    return None


def voices_at_hand(engine: str) -> list[ListedVoice]:
    """List the voices that one of `LISTED_ENGINES` can speak now, with no download."""
    return LISTED_ENGINES[engine]()


@cache
def _espeak_voices() -> list[ListedVoice]:
    """List eSpeak's voices."""
    from ttsprosody.engines.espeak.engine import DEFAULT_VOICE
    from ttsprosody.engines.espeak.library import session

    with session(DEFAULT_VOICE) as espeak:
        listed = espeak.voices()
    return [
        ListedVoice(voice.file.rpartition("/")[2].lower(), voice.languages[0][0], voice.name.strip())
        for voice in listed
    ]


def _festival_voices() -> list[ListedVoice]:
    """List Festival's voices, or none if it is not installed."""
    from ttsprosody.engines.festival.voices import installed_voices

    with suppress(InputError):
        return [ListedVoice(v.name, v.language, v.name, v.gender) for v in installed_voices()]
    return []


def _kokoro_voices() -> list[ListedVoice]:
    """List the Kokoro voices that have been downloaded, or that are in the user's folder."""
    from ttsprosody.engines.kokoro import voices

    return [
        ListedVoice(name, voices.language_of(name), name, voices.gender_of(name)) for name in voices.at_hand()
    ]


def _piper_voices() -> list[ListedVoice]:
    """List the Piper voices that have been downloaded."""
    from ttsprosody.engines.piper.voices import downloaded

    return [ListedVoice(name, normalise_tag(name.partition("-")[0]), name) for name in downloaded()]


LISTED_ENGINES: dict[str, Callable[[], list[ListedVoice]]] = {
    "espeak": _espeak_voices,
    "festival": _festival_voices,
    "kokoro": _kokoro_voices,
    "piper": _piper_voices,
}
