import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from ttsprosody.cli import options


@click.command("predict")
@click.argument("inputs", nargs=-1, required=True)
@click.option(
    "-o", "--output", required=True, metavar="FILE|DIR", help="Where to write; - is standard output."
)
@click.option(
    "--to", metavar="FORMAT", help="utt, csv, pitchtier, est, pho or lf0.  [default: by the suffix]"
)
@options.delivery
@options.language
@click.option("--register", metavar="HZ|input", help="The median pitch to aim at.  [default: the voice's]")
def command(inputs: tuple[str, ...], output: str, to: str | None, register: Any, **choices: Any) -> None:
    """Choose a contour for .utt files, HTS labels, TextGrids, .pho files, text or SSML."""
    from ttsprosody.pipeline import predict
    from ttsprosody.prediction import save_predictions

    with suppress(TypeError, ValueError):
        register = float(register)
    predictions = [
        (Path(name), predict(sys.stdin.buffer.read() if name == "-" else name, register=register, **choices))
        for name in inputs
    ]
    if output != "-":
        save_predictions(predictions, output, to and to.lower())
    elif len(predictions) == 1:
        sys.stdout.buffer.write(predictions[0][1].serialise(to and to.lower()))
    else:
        raise click.UsageError("Several inputs need a folder as the output.")
