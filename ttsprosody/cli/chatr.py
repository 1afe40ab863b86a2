"""The `chatr` commands: inspect, compare and tune unit selection."""

import json
import sys
from dataclasses import asdict
from pathlib import Path

import click

from ttsprosody.cli.options import ids_option, jobs_option, set_option
from ttsprosody.cli.runner import FullHelpGroup
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_bytes, require_distinct
from ttsprosody.core.options import Settings

_voice_option = click.option(
    "--voice", default="slt", metavar="NAME|DIR", help="Whose units.  [default: slt]"
)
_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
_weights_option = set_option("A weight, or another option of the model. May be repeated.")
_subcosts_option = click.option(
    "--subcosts", metavar="A,B", help="slope, threshold, difference, all, partial or none."
)


@click.group("chatr", cls=FullHelpGroup)
def chatr_command() -> None:
    """Inspect, compare and tune phone unit selection."""


@chatr_command.command()
@click.argument("source", metavar="IN")
@_voice_option
@click.option("--engine", type=click.Choice(["units"]), help="Report on what this engine speaks.")
@_subcosts_option
@_weights_option
@click.option("--plot", metavar="OUT.png", help="Draw the target F0 against the selected.")
@_json_option
def report(
    source: str,
    voice: str,
    engine: str | None,
    subcosts: str | None,
    options: Settings,
    plot: str | None,
    as_json: bool,
) -> None:
    """List the units chosen for IN, any file that `predict` reads, with their sources and costs."""
    from ttsprosody.synthesis.api import predict
    from ttsprosody.synthesis.synthesiser import Synthesiser
    from ttsprosody.tools.chatr_report import explain_engine, explain_model, report_json, report_table
    from ttsprosody.voice.store import load_voice

    require_distinct([source, plot])
    loaded_voice, options = load_voice(voice), _with_subcosts(options, subcosts)
    if engine:
        synthesiser = Synthesiser(engine=engine, voice=loaded_voice, options=options)
        speech = synthesiser.say(read_bytes(source), source=source, folder=Path(source).parent)
        if not speech.utterance.words:
            raise InputError(f"{source}: it has no words, so there are no units to select; give some speech")
        result = explain_engine(speech.utterance, speech.contour, loaded_voice, options)
    else:
        result = explain_model(predict(source, voice=loaded_voice).utterance, loaded_voice, options)
    if plot:
        result.plot(plot)
    click.echo(report_json(result) if as_json else report_table(result))


@chatr_command.command()
@click.argument("corpus")
@_voice_option
@ids_option
@_weights_option
@_json_option
@jobs_option
def compare(corpus: str, voice: str, ids: str | None, options: Settings, as_json: bool, jobs: int) -> None:
    """Select for the sentences of CORPUS with each set of F0 subcosts, and measure the results."""
    from ttsprosody.tools import chatr_tuning
    from ttsprosody.tools.chatr_report import checked_voice
    from ttsprosody.training.data_preparation import load_examples

    loaded_voice = checked_voice(voice, options)
    examples = load_examples(
        corpus, ids=ids, language=loaded_voice.info.language, jobs=jobs, progress=sys.stderr.isatty()
    )
    results = chatr_tuning.compare(loaded_voice, examples, options)
    rows = {name: asdict(result) for name, result in results.items()}
    click.echo(json.dumps(rows, indent=2) if as_json else chatr_tuning.comparison_table(results))


@chatr_command.command()
@click.argument("corpus")
@click.option("--voice", required=True, metavar="DIR", help="The voice whose weights are replaced.")
@ids_option
@_subcosts_option
@set_option("A weight to store as given, or another option of the model. May be repeated.")
@jobs_option
def tune(
    corpus: str, voice: str, ids: str | None, subcosts: str | None, options: Settings, jobs: int
) -> None:
    """Tune a voice's weights on sentences of CORPUS, each held back from its own selection."""
    from ttsprosody.tools import chatr_tuning
    from ttsprosody.tools.chatr_report import checked_voice
    from ttsprosody.training.data_preparation import load_examples

    options, progress = _with_subcosts(options, subcosts), sys.stderr.isatty()
    loaded_voice = checked_voice(voice, options)
    chatr_tuning.require_own(loaded_voice)
    examples = load_examples(
        corpus, ids=ids, language=loaded_voice.info.language, jobs=jobs, progress=progress
    )
    result = chatr_tuning.tune(loaded_voice, examples, options, progress=progress)
    for name, before in asdict(result.before).items():
        click.echo(f"{name:<15}{before:>8g} -> {getattr(result.after, name):g}")
    click.echo(f"{voice}: {1 - result.distortion:.1%} less distortion on {result.sentences} sentences")


def _with_subcosts(options: Settings, subcosts: str | None) -> Settings:
    """Add `--subcosts` to the settings, unless `--set` already gives it."""
    return options if subcosts is None else {"subcosts": subcosts, **options}
