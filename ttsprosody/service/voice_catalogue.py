"""List the voices and engine voices that a request may choose, and resolve its names for them."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ttsprosody.core.errors import unknown_choice
from ttsprosody.core.script import Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.engines.catalogue import LISTED_ENGINES, ListedVoice, voices_at_hand
from ttsprosody.engines.espeak.data import variant_file
from ttsprosody.engines.units.recordings import INDEX
from ttsprosody.service import relay
from ttsprosody.service.request_defaults import ENGINE_VOICES, RequestDefaults
from ttsprosody.service.request_parameters import check_options, check_speaker, parse_parameters
from ttsprosody.voice.store import Voice

DEFAULT_NAME = "default"  # whatever the service was started with
_NO_DICTIONARY = ("fo", "kaa", "xex")  # eSpeak's data lists these voices, but they cannot speak


class VoiceCatalogue:
    """The voices that the service has loaded, and the engine voices that are installed."""

    def __init__(self, voices: Mapping[str, Voice], defaults: Mapping[str, Any] | None = None) -> None:
        self.voices, self.defaults = voices, RequestDefaults(defaults or {})
        by_folder_key = {relay.folder_key(str(voice.folder)): voice for voice in voices.values()}
        self._by_name_or_key = by_folder_key | dict(voices)

    def choices(self, pairs: Iterable[tuple[str, str]], allowed: Collection[str]) -> dict[str, Any]:
        """Turn a request's parameters into keyword arguments, none of which names a file."""
        settings = parse_parameters(pairs, allowed)
        if settings.get("engine") != "festival":  # Festival's names may have real spaces
            settings |= {
                key: _restore_plus(settings[key]) for key in (*ENGINE_VOICES, "language") if key in settings
            }
        for key in ENGINE_VOICES:
            check_speaker(Speaker(settings.get(key), settings.get("language")))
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
        if name == DEFAULT_NAME:
            return {}
        engine, colon, engine_voice = name.partition(":")
        if not colon:
            return {"engine_voice": name}
        return {"engine": engine} | ({"engine_voice": engine_voice} if engine_voice else {})

    def names(self) -> list[ListedVoice]:
        """List the voices and engine voices, each by the name that `parameters_for` takes."""
        chosen = self.defaults.choices.keys() & {"engine", "engine_voice", "voice"}
        timbre = "The default engine" if chosen - {"voice"} else "eSpeak NG"
        own = [
            ListedVoice(name, voice.info.language, f"{timbre} with {name}'s intonation")
            for name, voice in self.voices.items()
        ]
        if chosen and DEFAULT_NAME not in self.voices:
            own.insert(0, ListedVoice(DEFAULT_NAME, self.defaults.language, "The service's own voice"))
        return own + [
            ListedVoice(f"{engine}:{voice.name}", voice.language, f"{voice.description} ({engine})")
            for engine, voices in self.engine_voices().items()
            for voice in voices
        ]

    def engine_voices(self) -> dict[str, list[ListedVoice]]:
        """List the voices of each engine that can speak here. One that keeps no list gets an empty one."""
        listed = {engine: voices_at_hand(engine) for engine in LISTED_ENGINES}
        listed["espeak"] = [voice for voice in listed["espeak"] if voice.name not in _NO_DICTIONARY]
        unusable = {name for name, voices in listed.items() if not voices}
        if not any((voice.folder / f"{INDEX}.npz").exists() for voice in self.voices.values()):
            unusable.add("units")
        return {name: listed.get(name, []) for name in ENGINES.working() if name not in unusable}


def _restore_plus(name: str) -> str:
    """Put back the + before a variant's name, which arrives as a space if a query does not escape it.

    Only eSpeak's long names and one variant have spaces of their own.

    >>> [_restore_plus(name) for name in ("en-gb f3", "English (America)", "English (America) Mr serious")]
    ['en-gb+f3', 'English (America)', 'English (America)+Mr serious']
    """
    if "+" in name or " " not in name or variant_file(name):
        return name
    long_names = (voice.description.lower() for voice in voices_at_hand("espeak"))
    cut = max((len(n) for n in long_names if f"{name} ".lower().startswith(f"{n} ")), default=name.index(" "))
    return f"{name[:cut]}+{name[cut + 1 :]}".rstrip("+")
