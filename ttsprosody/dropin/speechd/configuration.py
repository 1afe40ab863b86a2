"""Read the resident module's configuration file, and write the generic module's."""

import re
import shlex
import sys
import sysconfig
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.files import read_text, shipped_folder
from ttsprosody.core.options import parse_option
from ttsprosody.dropin.prosody_flags import FASTEST, SPEED
from ttsprosody.dropin.speechd.voices import by_language
from ttsprosody.engines.base import Engine
from ttsprosody.engines.catalogue import NEURAL_ENGINES, engine_for
from ttsprosody.engines.espeak.data import variants
from ttsprosody.synthesis.config import Use, options_for

_CHOICES = options_for(Use.DROP_IN)


@dataclass(frozen=True, eq=False)
class Configuration:
    """The settings of the resident module, from `modules/ttsprosody.conf`."""

    choices: Mapping[str, Any] = field(default_factory=dict)  # the options of synthesis that the file sets
    max_rate: int = 450  # words a minute at a client's rate of 100
    variants: tuple[str, ...] = ()  # to list with each voice
    sound_icons: Path = Path("/usr/share/sounds/sound-icons")
    neural_voices: tuple[str, ...] = ()  # each speaks its language for clients that name no voice

    def choices_for(self, engine: type[Engine]) -> dict[str, Any]:
        """Return the options of synthesis for an engine: the file's, and otherwise the drop-ins' defaults."""
        defaults = {name: option.default for name, option in _CHOICES.items()}
        if engine.renders_pitch:
            defaults["renderer"] = None
        return {**defaults, **self.choices}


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
        known = variants()
        wanted = sorted(known) if values == ["all"] else [value.lower() for value in values]
        if unlisted := [value for value in wanted if value not in known]:
            raise InputError(
                f"eSpeak has no variant {unlisted[0]!r}; see `ttsprosody-espeak --voices=variant`"
            )
        return replace(configuration, variants=tuple(dict.fromkeys(known[value] for value in wanted)))
    if name == "neuralvoices":
        # One that is not there is passed over when a message comes, so that speech goes on without it.
        if unknown := [value for value in values if engine_for(value) not in NEURAL_ENGINES]:
            raise InputError(f"{unknown[0]!r} is no neural voice's name; see `ttsprosody voices`")
        return replace(configuration, neural_voices=tuple(values))
    if name not in (*_CHOICES, "maxrate", "soundicons"):
        raise unknown_choice(
            "setting", name, [*_CHOICES, "maxrate", "neuralvoices", "soundicons", "variants"]
        )
    if len(values) != 1:
        raise InputError(f"give {name} one value, in quotes if it has spaces")
    if name == "soundicons":
        return replace(configuration, sound_icons=Path(values[0]).expanduser())
    if name == "maxrate":
        if not SPEED <= (rate := parse_option(name, values[0], int)) <= FASTEST:
            raise InputError(f"maxrate {rate}: give {SPEED} to {FASTEST} words a minute")
        return replace(configuration, max_rate=rate)
    value = _CHOICES[name].parse(values[0])
    _CHOICES[name].check(value)
    return replace(configuration, choices={**configuration.choices, name: value})


COMMAND = "ttsprosody-espeak"


def module_config() -> str:
    """Write the configuration of Speech Dispatcher's generic module for this installation.

    It is the shipped file, with the command's full path and the English voices repeated for each language.
    """
    text = (shipped_folder("integration") / "speech-dispatcher" / "ttsprosody-generic.conf").read_text(
        "utf-8"
    )
    english = text[text.index('GenericLanguage "en"') :]
    blocks = (
        re.sub(r'(?<=" ")en\b', voice, re.sub(r'(?m)^(\w+) "en"', rf'\1 "{code}"', english))
        for code, voice in by_language().items()
        if code != "en"
    )
    command = _quoted(command_line(COMMAND, "ttsprosody.espeak"))
    return "\n".join([text.replace(f"| {COMMAND} ", f"| {command} "), *blocks])


def command_line(name: str, module: str) -> list[str]:
    """Return the command line that runs one of this installation's scripts, which is `module`'s `main`."""
    for scheme in (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")):
        if (script := Path(sysconfig.get_path("scripts", scheme), name)).is_file():
            return [str(script)]
    return [sys.executable, "-P", "-c", f"from {module} import main; main()"]


def _quoted(command: list[str]) -> str:
    """Quote a command for the shell, then against the module's own `$NAME`s, then for the file's quotes."""
    return re.sub(r"""["'\\]""", r"\\\g<0>", shlex.join(command).replace("$", "$''"))
