"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])


def _pairs(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    for value in values:
        if "=" not in value:
            raise click.BadParameter(f"write {value!r} as NAME=VALUE.")
    return context.meta.get("options", {}) | dict(value.split("=", 1) for value in values)


def _shorthand(context: click.Context, parameter: click.Parameter, value: str | None) -> None:
    """Make `--NAME VALUE` mean `--set NAME=VALUE`."""
    if value is not None:
        context.meta.setdefault("options", {})[parameter.name] = value


def settings(help: str) -> Callable[[F], F]:
    return click.option("--set", "options", multiple=True, metavar="NAME=VALUE", callback=_pairs, help=help)


def language(function: F) -> F:
    return click.option("--language", metavar="CODE", help="The language of the input, such as ru.")(function)


def ids(function: F) -> F:
    return click.option("--ids", metavar="FILE", help="Use only the recordings that it names.")(function)


def jobs(function: F) -> F:
    def every_core(context: click.Context, parameter: click.Parameter, value: int | None) -> int:
        from ttsprosody.synthesis.forking import available_cores

        return available_cores() if value in (None, -1, 0) else value or 1

    help = "Processes to use.  [default: one a core]"
    return click.option("--jobs", type=click.IntRange(-1), metavar="N", callback=every_core, help=help)(
        function
    )


def delivery(function: F) -> F:
    """The choices of `say`, `predict` and `evaluate`."""
    for option in reversed(
        [
            click.option("--voice", metavar="NAME|DIR", help="Whose intonation; see `ttsprosody voices`."),
            click.option("--model", metavar="NAME", help="How to choose the contour.  [default: the best]"),
            click.option("--seed", type=int, metavar="N", help="Give a varied, repeatable reading."),
            click.option("--expressiveness", default=1.0, metavar="X", help="Scale the pitch movement."),
            click.option("--joins", type=bool, default=True, metavar="on|off", help="Correct the joins."),
            click.option(
                "--subcosts",
                metavar="A,B",
                is_eager=True,
                expose_value=False,
                callback=_shorthand,
                help="CHATR's F0 subcosts: slope, threshold, difference, partial, or none.",
            ),
            settings("An option of the model or the engine. May be repeated."),
        ]
    ):
        function = option(function)
    return function
