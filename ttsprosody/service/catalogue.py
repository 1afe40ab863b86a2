"""The voices and engine voices that a request may choose, and its names for them."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.script import Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.engines.espeak.engine import DEFAULT_VOICE
from ttsprosody.engines.espeak.library import session
from ttsprosody.engines.festival.voices import installed_voices
from ttsprosody.engines.piper.voices import downloaded
from ttsprosody.engines.units.recordings import INDEX
from ttsprosody.service import relay
from ttsprosody.service.choices import check_options, check_speaker, read_choices
from ttsprosody.voice.store import Voice


class Listed(NamedTuple):
    name: str
    language: str
    description: str


class Catalogue:
    def __init__(self, voices: Mapping[str, Voice]) -> None:
        self.voices = voices
        self._keyed = {relay.folder_key(str(voice.folder)): voice for voice in voices.values()} | dict(voices)

    def choices(self, pairs: Iterable[tuple[str, str]], allowed: Collection[str]) -> dict[str, Any]:
        """A request's parameters as keyword arguments, none of which names a file."""
        chosen = read_choices(pairs, allowed)
        if chosen.get("engine") != "festival":  # where a space parts the words of a name
            chosen |= {key: _with_plus(chosen[key]) for key in ("engine_voice", "language") if key in chosen}
        check_speaker(Speaker(chosen.get("engine_voice"), chosen.get("language")))
        check_options(chosen["options"])
        if (name := chosen.get("voice")) is not None:
            chosen["voice"] = self._keyed.get(name) or self._keyed.get(name.replace(" ", "+"))
            if chosen["voice"] is None:
                raise unknown("voice", name, self.voices)
        return chosen

    def parameters_for(self, name: str) -> dict[str, str]:
        """For hosts that have one name for it all: a voice, an engine voice, or ENGINE:ENGINE_VOICE."""
        if name in self.voices:
            return {"voice": name}
        engine, colon, engine_voice = name.partition(":")
        if not colon:
            return {"engine_voice": name}
        return {"engine": engine} | ({"engine_voice": engine_voice} if engine_voice else {})

    def names(self) -> list[Listed]:
        """What to offer such a host."""
        own = [
            Listed(name, v.info.language, f"eSpeak NG with {name}'s intonation")
            for name, v in self.voices.items()
        ]
        return own + [
            Listed(f"{engine}:{voice.name}", voice.language, f"{voice.description} ({engine})")
            for engine, voices in self.engine_voices().items()
            for voice in voices
        ]

    def engine_voices(self) -> dict[str, list[Listed]]:
        """Of each engine that can speak here. One that keeps no list has an empty one."""
        listed = {"espeak": _espeak_voices(), "festival": _festival_voices(), "piper": _piper_voices()}
        unusable = {name for name, voices in listed.items() if not voices}
        if not any((voice.folder / f"{INDEX}.npz").exists() for voice in self.voices.values()):
            unusable.add("units")
        return {name: listed.get(name, []) for name in ENGINES.working() if name not in unusable}


@cache
def _espeak_voices() -> list[Listed]:
    with session(DEFAULT_VOICE) as espeak:
        listed = espeak.voices()
    return [Listed(v.file.rpartition("/")[2].lower(), v.languages[0][0], v.name.strip()) for v in listed]


def _festival_voices() -> list[Listed]:
    with suppress(InputError):
        return [Listed(voice.name, voice.language, voice.name) for voice in installed_voices()]
    return []


def _piper_voices() -> list[Listed]:
    return [Listed(name, name.partition("-")[0].replace("_", "-").lower(), name) for name in downloaded()]


def _with_plus(name: str) -> str:
    """An unescaped + in a query arrives as a space. Only eSpeak's long names have spaces of their own.

    >>> [_with_plus(name) for name in ("en-gb f3", "English (America)", "English (America) Mr serious")]
    ['en-gb+f3', 'English (America)', 'English (America)+Mr serious']
    """
    if "+" in name or " " not in name:
        return name
    long_names = (voice.description.lower() for voice in _espeak_voices())
    cut = max((len(n) for n in long_names if f"{name} ".lower().startswith(f"{n} ")), default=name.index(" "))
    return f"{name[:cut]}+{name[cut + 1 :]}".rstrip("+")
