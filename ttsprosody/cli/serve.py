"""The `serve` command: the HTTP service."""

from typing import Any

import click

from ttsprosody.service.relay import DEFAULT_HOST, DEFAULT_PORT


@click.command("serve")
@click.option("--host", default=DEFAULT_HOST, show_default=True, help="0.0.0.0 lets other machines in.")
@click.option("--port", type=click.IntRange(0, 65535), default=DEFAULT_PORT, show_default=True, metavar="N")
@click.option(
    "--voice", "voices", multiple=True, metavar="DIR", help="Also offer this voice. May be repeated."
)
@click.option(
    "--wyoming",
    type=click.IntRange(0, 65535),
    metavar="PORT",
    help="Also speak to Home Assistant on this port.",
)
@click.option("--festival-job", hidden=True, help="Answer one sentence of the Festival module, and exit.")
def serve_command(festival_job: str | None, **choices: Any) -> None:
    """Speak over HTTP, on a web page, and for the Festival module."""
    if festival_job:
        from ttsprosody.service.festival_jobs import run_job

        run_job(festival_job)
    else:
        from ttsprosody.service.server import serve

        serve(ready=lambda url: click.echo(f"Serving at {url} (Ctrl+C stops)"), **choices)
