"""The `serve` command: the HTTP service."""

from typing import Any

import click
from click.core import ParameterSource

from ttsprosody.cli.options import synthesis_options
from ttsprosody.core.files import shipped_folder
from ttsprosody.service.relay import DEFAULT_HOST, DEFAULT_PORT
from ttsprosody.synthesis.config import Use
from ttsprosody.voice.store import voices as shipped_voices


@click.command("serve")
@click.option("--host", default=DEFAULT_HOST, show_default=True, help="0.0.0.0 lets other machines in.")
@click.option("--port", type=click.IntRange(0, 65535), default=DEFAULT_PORT, show_default=True, metavar="N")
@click.option(
    "--wyoming",
    type=click.IntRange(0, 65535),
    metavar="PORT",
    help="Also speak to Home Assistant on this port, which has no login.",
)
@click.option(
    "--allow-host",
    "allow_hosts",
    multiple=True,
    metavar="NAME",
    help="Also answer under this name, such as a container's. May be repeated.",
)
@click.option(
    "--allow-origin",
    "allow_origins",
    multiple=True,
    metavar="URL",
    help="Let this site's pages call the service. May be repeated.",
)
@click.option(
    "--voice",
    "voices",
    multiple=True,
    metavar="DIR|NAME",
    help="Also offer this folder's voice, or make a shipped voice the default. May be repeated.",
)
@click.option("--default-voice", metavar="DIR|NAME", help="Offer this voice, and make it the default.")
@click.option("--systemd-unit", is_flag=True, help="Print a systemd user unit for the service, and exit.")
@click.option("--festival-job", hidden=True, help="Answer one sentence of the Festival module, and exit.")
@synthesis_options(Use.SAY)
def serve_command(
    festival_job: str | None, systemd_unit: bool, default_voice: str | None, **choices: Any
) -> None:
    """Speak over HTTP, on a web page, and for the Festival module.

    The options of `say` are the defaults of its requests. With TTSPROSODY_API_KEY set, they need that key.
    """
    if festival_job:
        from ttsprosody.service.festival_jobs import run_job

        run_job(festival_job)
    elif systemd_unit:
        source_of = click.get_current_context().get_parameter_source
        if ParameterSource.COMMANDLINE in map(source_of, [*choices, "default_voice"]):
            raise click.UsageError("Give --systemd-unit alone, and the service's options in SERVE_OPTIONS.")
        click.echo(_systemd_unit(), nl=False)
    else:
        from ttsprosody.service.server import serve

        shipped = {voice.folder.name for voice in shipped_voices()}
        voice = default_voice or next((name for name in choices["voices"] if name in shipped), None)
        serve(ready=lambda url: click.echo(f"Serving at {url} (Ctrl+C stops)"), voice=voice, **choices)


# `--voice` means more here than for `say`, and a recording suits only its own words.
serve_command.params = [option for option in serve_command.params if option.name not in ("voice", "like")]


def _systemd_unit() -> str:
    """Return the shipped unit, made to start this installation."""
    import re
    import sys

    unit = (shipped_folder("integration") / "systemd/ttsprosody.service").read_text("utf-8")
    python = re.sub(r'["\\]', r"\\\g<0>", sys.executable).replace("%", "%%")
    return unit.replace("ExecStart=/usr/bin/env ttsprosody", f'ExecStart="{python}" -P -m ttsprosody')
