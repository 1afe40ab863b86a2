"""The `explain` command."""

import os
import re
import sys
from pathlib import Path
from typing import Any

import click

from ttsprosody.cli.options import synthesis_options
from ttsprosody.core.files import require_distinct
from ttsprosody.synthesis.config import Use

# Taken for a file even if there is none, so that a mistyped name is not explained as a word.
_FILE_NAME = re.compile(r"\S+\.(utt|lab|textgrid|pho|txt|md|ssml|xml|x?html?|epub|srt|vtt)", re.IGNORECASE)


@click.command("explain")
@click.argument("source", nargs=-1, required=True, metavar="TEXT|FILE")
@click.option("--model", "selector", metavar="NAME", help="accent-groups or chatr.  [default: accent-groups]")
@synthesis_options(Use.PREDICT)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@click.option("--plot", metavar="OUT.png", help="Draw the units, their joins and their costs.")
def explain_command(
    source: tuple[str, ...], selector: str | None, as_json: bool, plot: str | None, **choices: Any
) -> None:
    """Show which units a selector chooses for TEXT, or for any file that `predict` reads, and why."""
    from ttsprosody.synthesis.explanation import explain

    text = " ".join(source)
    content: Path | bytes = os.fsencode(text)
    if text == "-":
        content = sys.stdin.buffer.read()
    elif os.path.isfile(text) or _FILE_NAME.fullmatch(text):  # noqa: PTH113
        content = Path(text)
        require_distinct([content, plot])
    explanation = explain(content, model=selector, **choices)
    if plot:
        explanation.plot(plot)
    click.echo(explanation.as_json() if as_json else explanation)


# Of `predict`'s flags, these have no part in a selection, and `--model` has fewer choices here.
explain_command.params = [p for p in explain_command.params if p.name not in ("like", "register", "model")]
