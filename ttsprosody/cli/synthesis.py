"""The `say`, `predict` and `impose` commands."""

import os
import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import click

from ttsprosody.cli.options import jobs_option, synthesis_options
from ttsprosody.core.errors import log
from ttsprosody.core.files import require_distinct
from ttsprosody.core.units import Floats
from ttsprosody.synthesis.config import Use


@click.command("say")
@click.argument("text", nargs=-1)
@click.option(
    "-f",
    "--file",
    "files",
    multiple=True,
    metavar="FILE",
    help="Read text, Markdown, SSML, HTML, an EPUB or subtitles from a file. May be repeated.",
)
@click.option(
    "-o",
    "--output",
    metavar="OUT.wav|DIR/",
    help="Where to write, in the suffix's format; - is standard output, and a folder gets a file for each "
    "chapter.  [default: on a terminal, play it]",
)
@click.option("--to", metavar="FORMAT", help="The format of a folder's files, such as mp3.  [default: wav]")
@synthesis_options(Use.SAY)
@click.option(
    "--timings",
    metavar="OUT.json",
    help="Write the times of words, phones and marks; .srt and .vtt give captions.",
)
@click.option("--contour", metavar="OUT.csv", help="Write the pitch contour.")
@click.option("--plot", metavar="OUT.png", help="Draw the words, the engine's pitch and ours.")
@click.option(
    "--cache", metavar="DIR", help="Keep each sentence's sound here, and render only what is not there yet."
)
@jobs_option
def say_command(
    text: tuple[str, ...],
    files: tuple[str, ...],
    output: str | None,
    to: str | None,
    timings: str | None,
    contour: str | None,
    plot: str | None,
    **choices: Any,
) -> None:
    """Speak TEXT, a file or standard input. Its format is recognised by its content."""
    from ttsprosody.synthesis.output_checks import check_outputs
    from ttsprosody.synthesis.speech import save_stream
    from ttsprosody.synthesis.synthesiser import Synthesiser

    if text and files:
        raise click.UsageError("Give TEXT or --file, not both.")
    if len(text) == 1 and "." in text[0] and os.path.isfile(text[0]):  # noqa: PTH113
        log.warning(f"{text[0]} is spoken as a name; to speak what it holds, use -f")
    if "-" in files and len(files) > 1:
        raise click.UsageError("Standard input cannot be one of several files.")
    play = None if output else _player()
    output = output or "-"
    for name in (*files, choices["like"], choices["lexicon"]):
        require_distinct([name, output, timings, contour, plot])
    check_outputs(output, timings, contour, plot, to)
    progress = not play and bool(sys.stderr) and sys.stderr.isatty()
    synthesiser = Synthesiser(engine_contour=bool(plot), progress=progress, **choices)
    if files and files != ("-",):
        parts = synthesiser.stream_files(files)
    elif text and text != ("-",):
        parts = synthesiser.stream(os.fsencode(" ".join(text)).decode(errors="replace"))
    else:
        parts = synthesiser.stream(sys.stdin.buffer.read(), source="<stdin>")
    save_stream(
        parts, synthesiser.sample_rate, output, timings=timings, contour=contour, plot=plot, to=to, play=play
    )


def _player() -> Callable[[Iterable[Floats], int], None]:
    """Return the function that plays sound for a person at a terminal. A script must name its output."""
    if not sys.stdout.isatty():
        raise click.UsageError("Missing option '-o' / '--output'; only on a terminal is the sound played.")
    from ttsprosody.dropin.playback import play, require_player

    return partial(play, require_player())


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
    """Choose a contour for .utt files, HTS labels, TextGrids, .pho files or documents."""
    from ttsprosody.synthesis.api import predict
    from ttsprosody.synthesis.prediction import Prediction, predict_files

    to = to and to.lower()
    require_distinct([choices["lexicon"], output])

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
