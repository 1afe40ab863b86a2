import click


@click.command("impose")
@click.argument("sound")
@click.argument("contour")
@click.option("-o", "--output", required=True, metavar="OUT.wav", help="Where to write.")
def command(sound: str, contour: str, output: str) -> None:
    """Give the recording SOUND the pitch of CONTOUR: CSV, PitchTier, EST track, lf0, .pho or .utt."""
    from ttsprosody.synthesis.api import impose

    impose(sound, contour, output)
