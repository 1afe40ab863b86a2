"""Read the resident module's optional configuration file, `modules/ttsprosody.conf`."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.files import read_text
from ttsprosody.core.options import convert
from ttsprosody.dropin.controls import FASTEST, SPEED
from ttsprosody.dropin.speechd import voices
from ttsprosody.synthesis.config import Use, options_for

_CHOICES = options_for(Use.DROP_IN)


@dataclass(frozen=True, eq=False)
class Configuration:
    """The settings of the resident module, from `modules/ttsprosody.conf`."""

    choices: Mapping[str, Any] = field(default_factory=lambda: {n: o.default for n, o in _CHOICES.items()})
    max_rate: int = 450  # words a minute at a client's rate of 100
    variants: tuple[str, ...] = ()  # to list with each voice
    sound_icons: Path = Path("/usr/share/sounds/sound-icons")


def read_configuration(path: Path | None) -> Configuration:
    """Read the module's configuration file, or return the defaults if there is none."""
    configuration = Configuration()
    for number, line in enumerate(read_text(path).splitlines() if path and path.exists() else (), 1):
        try:
            if words := shlex.split(line, comments=True):
                configuration = _apply_setting(configuration, words[0].lower(), words[1:])
        except (InputError, ValueError) as error:
            raise InputError(f"{path}:{number}: {error}") from error
    return configuration


def _apply_setting(configuration: Configuration, name: str, values: list[str]) -> Configuration:
    """Return the configuration with one line's setting checked and applied."""
    if name == "variants":
        known = voices.variants()
        wanted = sorted(known) if values == ["all"] else [value.lower() for value in values]
        if unlisted := [value for value in wanted if value not in known]:
            raise InputError(
                f"eSpeak has no variant {unlisted[0]!r}; see `ttsprosody-espeak --voices=variant`"
            )
        return replace(configuration, variants=tuple(dict.fromkeys(known[value] for value in wanted)))
    if name not in (*_CHOICES, "maxrate", "soundicons"):
        raise unknown("setting", name, [*_CHOICES, "maxrate", "soundicons", "variants"])
    if len(values) != 1:
        raise InputError(f"give {name} one value, in quotes if it has spaces")
    if name == "soundicons":
        return replace(configuration, sound_icons=Path(values[0]).expanduser())
    if name == "maxrate":
        if not SPEED <= (rate := convert(name, values[0], int)) <= FASTEST:
            raise InputError(f"maxrate {rate}: give {SPEED} to {FASTEST} words a minute")
        return replace(configuration, max_rate=rate)
    value = _CHOICES[name].parse(values[0])
    _CHOICES[name].check(value)
    return replace(configuration, choices={**configuration.choices, name: value})
