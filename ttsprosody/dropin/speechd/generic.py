"""The configuration of Speech Dispatcher's generic module, for this installation."""

import re
import shlex
import sys
import sysconfig
from pathlib import Path

from ttsprosody.core.resources import shipped
from ttsprosody.dropin.speechd.voices import by_language

COMMAND = "ttsprosody-espeak"


def module_config() -> str:
    """Write the configuration of Speech Dispatcher's generic module for this installation.

    It is the shipped file, with the command's full path and the English voices repeated for each language.
    """
    text = (shipped("integration") / "speech-dispatcher" / "ttsprosody-generic.conf").read_text("utf-8")
    english = text[text.index('GenericLanguage "en"') :]
    blocks = (
        re.sub(r'(?<=" ")en\b', voice, re.sub(r'(?m)^(\w+) "en"', rf'\1 "{code}"', english))
        for code, voice in by_language().items()
        if code != "en"
    )
    return "\n".join([text.replace(f"| {COMMAND} ", f"| {_quoted(_command())} "), *blocks])


def _command() -> list[str]:
    """Return the command line that runs `ttsprosody-espeak` in this installation."""
    for scheme in (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")):
        if (script := Path(sysconfig.get_path("scripts", scheme), COMMAND)).is_file():
            return [str(script)]
    return [sys.executable, "-c", "from ttsprosody.cli.espeak import main; main()"]


def _quoted(command: list[str]) -> str:
    """Quote a command for the shell, then against the module's own `$NAME`s, then for the file's quotes."""
    return re.sub(r"""["'\\]""", r"\\\g<0>", shlex.join(command).replace("$", "$''"))
