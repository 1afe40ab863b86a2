"""The `voices` command: list the shipped voices."""

import click


@click.command("voices")
def voices_command() -> None:
    """List the shipped voices and their models."""
    from ttsprosody.voice.store import voices

    click.echo(f"{'voice':<12}{'language':<10}{'median':<9}models (the default first)")
    for voice in voices():
        models = dict.fromkeys([voice.default_model, *voice.info.models])
        click.echo(
            f"{voice.info.name:<12}{voice.info.language:<10}{voice.info.median:<4.0f}Hz   {', '.join(models)}"
        )
