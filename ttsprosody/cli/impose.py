"""The `impose` command: an F0 contour onto a recording."""

from typing import Any

import click

from ttsprosody.cli.options import synthesis_options
from ttsprosody.synthesis.config import Use


@click.command("impose")
@click.argument("sound")
@click.argument("contour")
@click.option("-o", "--output", required=True, metavar="OUT.wav", help="Where to write.")
@synthesis_options(Use.IMPOSE)
def impose_command(sound: str, contour: str, output: str, **choices: Any) -> None:
    """Give the recording SOUND the pitch of CONTOUR: CSV, PitchTier, EST track, lf0, .pho or .utt."""
    from ttsprosody.synthesis.api import impose

    impose(sound, contour, output, **choices)
