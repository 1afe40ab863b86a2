"""The `predict` command: labels or text to an F0 contour."""

import sys
from typing import Any

import click

from ttsprosody.cli.options import jobs_option, synthesis_options
from ttsprosody.synthesis.config import Use


@click.command("predict")
@click.argument("inputs", nargs=-1, required=True)
@click.option(
    "-o", "--output", required=True, metavar="FILE|DIR", help="Where to write; - is standard output."
)
@click.option(
    "--to", metavar="FORMAT", help="utt, csv, pitchtier, est, pho or lf0.  [default: by the suffix]"
)
@synthesis_options(Use.PREDICT)
@jobs_option
def predict_command(inputs: tuple[str, ...], output: str, to: str | None, jobs: int, **choices: Any) -> None:
    """Choose a contour for .utt files, HTS labels, TextGrids, .pho files, text or SSML."""
    from ttsprosody.synthesis.api import predict
    from ttsprosody.synthesis.prediction import Prediction, predict_files

    to = to and to.lower()

    def predict_one(name: str) -> Prediction:
        return predict(sys.stdin.buffer.read() if name == "-" else name, **choices)

    if output != "-":
        predict_files(predict_one, inputs, output, to, jobs)
    elif len(inputs) == 1:
        sys.stdout.buffer.write(predict_one(inputs[0]).serialise(to))
    else:
        raise click.UsageError("Several inputs need a folder as the output.")
