"""The `say`, `predict` and `impose` commands."""

import os
import sys
from pathlib import Path
from typing import Any

import click

from ttsprosody.cli.options import jobs_option, synthesis_options
from ttsprosody.core.errors import log
from ttsprosody.core.files import read_bytes, require_distinct
from ttsprosody.synthesis.config import Use


@click.command("say")
@click.argument("text", nargs=-1)
@click.option("-f", "--file", metavar="FILE", help="Read the text, Markdown or SSML from a file.")
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="OUT.wav",
    help="Where to write, in the suffix's format; - is standard output.",
)
@synthesis_options(Use.SAY)
@click.option(
    "--timings",
    metavar="OUT.json",
    help="Write the times of words, phones and marks; .srt and .vtt give captions.",
)
@click.option("--contour", metavar="OUT.csv", help="Write the pitch contour.")
@click.option("--plot", metavar="OUT.png", help="Draw the words, the engine's pitch and ours.")
@jobs_option
def say_command(
    text: tuple[str, ...],
    file: str | None,
    output: str,
    timings: str | None,
    contour: str | None,
    plot: str | None,
    **choices: Any,
) -> None:
    """Speak TEXT, a file or standard input. SSML and Markdown are recognised by their content."""
    from ttsprosody.synthesis.speech import check_outputs, save_stream
    from ttsprosody.synthesis.synthesiser import Synthesiser

    if text and file:
        raise click.UsageError("Give TEXT or --file, not both.")
    if len(text) == 1 and "." in text[0] and os.path.isfile(text[0]):  # noqa: PTH113
        log.warning(f"{text[0]} is spoken as a name; to speak what it holds, use -f")
    require_distinct([file, choices["like"], output, timings, contour, plot])
    check_outputs(output, timings, contour, plot)
    synthesiser = Synthesiser(engine_contour=bool(plot), **choices)
    if file and file != "-":
        parts = synthesiser.stream(read_bytes(file), source=file, folder=Path(file).parent)
    elif text and text != ("-",):
        parts = synthesiser.stream(os.fsencode(" ".join(text)).decode(errors="replace"))
    else:
        parts = synthesiser.stream(sys.stdin.buffer.read(), source="<stdin>")
    save_stream(parts, synthesiser.sample_rate, output, timings=timings, contour=contour, plot=plot)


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


@click.command("impose")
@click.argument("sound")
@click.argument("contour")
@click.option("-o", "--output", required=True, metavar="OUT.wav", help="Where to write.")
@synthesis_options(Use.IMPOSE)
def impose_command(sound: str, contour: str, output: str, **choices: Any) -> None:
    """Give the recording SOUND the pitch of CONTOUR: CSV, PitchTier, EST track, lf0, .pho or .utt."""
    from ttsprosody.synthesis.api import impose

    impose(sound, contour, output, **choices)
