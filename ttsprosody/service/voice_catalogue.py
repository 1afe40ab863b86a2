"""List the voices and engine voices that a request may choose, and resolve its names for them."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.script import Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.engines.espeak.data import variant_file
from ttsprosody.engines.espeak.engine import DEFAULT_VOICE
from ttsprosody.engines.espeak.library import session
from ttsprosody.engines.festival.voices import installed_voices
from ttsprosody.engines.piper.voices import downloaded
from ttsprosody.engines.units.recordings import INDEX
from ttsprosody.linguistics.language_tags import normalise_tag
from ttsprosody.service import relay
from ttsprosody.service.request_parameters import check_options, check_speaker, parse_parameters
from ttsprosody.voice.store import Voice


class ListedVoice(NamedTuple):
    """A voice or an engine voice, as clients are shown it."""

    name: str
    language: str
    description: str


class VoiceCatalogue:
    """The voices that the service has loaded, and the engine voices that are installed."""

    def __init__(self, voices: Mapping[str, Voice]) -> None:
        self.voices = voices
        by_folder_key = {relay.folder_key(str(voice.folder)): voice for voice in voices.values()}
        self._by_name_or_key = by_folder_key | dict(voices)

    def choices(self, pairs: Iterable[tuple[str, str]], allowed: Collection[str]) -> dict[str, Any]:
        """Turn a request's parameters into keyword arguments, none of which names a file."""
        settings = parse_parameters(pairs, allowed)
        if settings.get("engine") != "festival":  # Festival's names may have real spaces
            settings |= {
                key: _restore_plus(settings[key]) for key in ("engine_voice", "language") if key in settings
            }
        check_speaker(Speaker(settings.get("engine_voice"), settings.get("language")))
        check_options(settings["options"])
        if (name := settings.get("voice")) is not None:
            known = self._by_name_or_key
            settings["voice"] = known.get(name) or known.get(name.replace(" ", "+"))
            if settings["voice"] is None:
                raise unknown_choice("voice", name, self.voices)
        return settings

    def parameters_for(self, name: str) -> dict[str, str]:
        """Return the parameters that one name stands for, for clients that can give no more.

        The name is a voice, an engine voice, or ENGINE:ENGINE_VOICE.
        """
        if name in self.voices:
            return {"voice": name}
        engine, colon, engine_voice = name.partition(":")
        if not colon:
            return {"engine_voice": name}
        return {"engine": engine} | ({"engine_voice": engine_voice} if engine_voice else {})

    def names(self) -> list[ListedVoice]:
        """List the voices and engine voices, each by the name that `parameters_for` takes."""
        own = [
            ListedVoice(name, voice.info.language, f"eSpeak NG with {name}'s intonation")
            for name, voice in self.voices.items()
        ]
        return own + [
            ListedVoice(f"{engine}:{voice.name}", voice.language, f"{voice.description} ({engine})")
            for engine, voices in self.engine_voices().items()
            for voice in voices
        ]

    def engine_voices(self) -> dict[str, list[ListedVoice]]:
        """List the voices of each engine that can speak here. One that keeps no list gets an empty one."""
        listed = {"espeak": _espeak_voices(), "festival": _festival_voices(), "piper": _piper_voices()}
        unusable = {name for name, voices in listed.items() if not voices}
        if not any((voice.folder / f"{INDEX}.npz").exists() for voice in self.voices.values()):
            unusable.add("units")
        return {name: listed.get(name, []) for name in ENGINES.working() if name not in unusable}


@cache
def _espeak_voices() -> list[ListedVoice]:
    """List eSpeak's voices."""
    with session(DEFAULT_VOICE) as espeak:
        listed = espeak.voices()
    return [
        ListedVoice(voice.file.rpartition("/")[2].lower(), voice.languages[0][0], voice.name.strip())
        for voice in listed
    ]


def _festival_voices() -> list[ListedVoice]:
    """List Festival's voices, or none if it is not installed."""
    with suppress(InputError):
        return [ListedVoice(voice.name, voice.language, voice.name) for voice in installed_voices()]
    return []


def _piper_voices() -> list[ListedVoice]:
    """List the Piper voices that have been downloaded."""
    return [ListedVoice(name, normalise_tag(name.partition("-")[0]), name) for name in downloaded()]


def _restore_plus(name: str) -> str:
    """Put back the + before a variant's name, which arrives as a space if a query does not escape it.

    Only eSpeak's long names and one variant have spaces of their own.

    >>> [_restore_plus(name) for name in ("en-gb f3", "English (America)", "English (America) Mr serious")]
    ['en-gb+f3', 'English (America)', 'English (America)+Mr serious']
    """
    if "+" in name or " " not in name or variant_file(name):
        return name
    long_names = (voice.description.lower() for voice in _espeak_voices())
    cut = max((len(n) for n in long_names if f"{name} ".lower().startswith(f"{n} ")), default=name.index(" "))
    return f"{name[:cut]}+{name[cut + 1 :]}".rstrip("+")
