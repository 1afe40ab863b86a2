"""The `voices` and `doctor` commands, which report what is installed."""

import click


@click.command("voices")
def voices_command() -> None:
    """List the shipped voices and their models, then each engine's voices."""
    import textwrap

    from ttsprosody.engines.catalogue import LISTED_ENGINES, NEURAL_ENGINES, voices_at_hand
    from ttsprosody.tools.doctor import fetch_command
    from ttsprosody.voice.store import voices

    click.echo(f"{'voice':<12}{'language':<10}{'median':<9}models (the default first)")
    for voice in voices():
        models = dict.fromkeys([voice.default_model, *voice.info.models])
        click.echo(
            f"{voice.info.name:<12}{voice.info.language:<10}{voice.info.median:<4.0f}Hz   {', '.join(models)}"
        )
    click.echo(f"\n{'engine':<12}engine voices at hand, for --engine-voice")
    for engine in LISTED_ENGINES:
        if names := " ".join(sorted(voice.name for voice in voices_at_hand(engine))):
            lines = textwrap.wrap(names, 88, break_on_hyphens=False, break_long_words=False)
            click.echo(f"{engine:<12}" + f"\n{'':<12}".join(lines))
        elif engine in NEURAL_ENGINES:
            click.echo(f"{engine:<12}none; to fetch one, run: {fetch_command(engine)}")


@click.command("doctor")
@click.option("--festival-module", is_flag=True, help="Only print the path of the Festival module.")
@click.option("--speechd-config", is_flag=True, help="Only print the Speech Dispatcher configuration.")
@click.option("--service", metavar="HOST:PORT", help="Where to look for the service.")
def doctor_command(festival_module: bool, speechd_config: bool, service: str | None) -> int:
    """Say what is installed, what is missing and the command that fixes it."""
    from ttsprosody.tools import doctor

    if festival_module and speechd_config:
        raise click.UsageError("Give --festival-module or --speechd-config, not both.")
    if festival_module:
        click.echo(doctor.festival_module())
    elif speechd_config:
        from ttsprosody.dropin.speechd import module_config

        click.echo(module_config().rstrip("\n"))
    else:
        findings = doctor.doctor(service=service)
        click.echo(doctor.report(findings))
        return int(any(finding.required and not finding.ok for finding in findings))
    return 0
