import sys
from typing import Any

import click

from ttsprosody.cli import options
from ttsprosody.synthesis.config import Use


@click.command("predict")
@click.argument("inputs", nargs=-1, required=True)
@click.option(
    "-o", "--output", required=True, metavar="FILE|DIR", help="Where to write; - is standard output."
)
@click.option(
    "--to", metavar="FORMAT", help="utt, csv, pitchtier, est, pho or lf0.  [default: by the suffix]"
)
@options.synthesis(Use.PREDICT)
@options.jobs
def command(inputs: tuple[str, ...], output: str, to: str | None, jobs: int, **choices: Any) -> None:
    """Choose a contour for .utt files, HTS labels, TextGrids, .pho files, text or SSML."""
    from ttsprosody.synthesis.api import predict
    from ttsprosody.synthesis.prediction import Prediction, predict_files

    to = to and to.lower()

    def one(name: str) -> Prediction:
        return predict(sys.stdin.buffer.read() if name == "-" else name, **choices)

    if output != "-":
        predict_files(one, inputs, output, to, jobs)
    elif len(inputs) == 1:
        sys.stdout.buffer.write(one(inputs[0]).serialise(to))
    else:
        raise click.UsageError("Several inputs need a folder as the output.")
