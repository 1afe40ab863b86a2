"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from ttsprosody.synthesis.config import Option, Use, options_for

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


class _Described(click.Option):
    """Its help is written only when it is shown, since listing other packages' models is slow."""

    def __init__(self, *names: Any, option: Option, **details: Any) -> None:
        super().__init__(*names, **details)
        self._option = option

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        self.help = self._option.description
        return super().get_help_record(ctx)


def synthesis(use: Use, prefix: str = "") -> Callable[[F], F]:
    """A flag for each option of `SynthesisConfig` that is offered in this `use`."""

    def decorate(function: F) -> F:
        for name, option in reversed(options_for(use).items()):
            if option.kind is dict:
                function = _subcosts(settings(f"{option.help} May be repeated.")(function))
                continue
            function = click.option(
                f"--{prefix}{name}".replace("_", "-"),
                cls=_Described,
                option=option,
                type=option.parse if option.word else option.kind,
                default=option.default,
                metavar=option.metavar,
            )(function)
        return function

    return decorate


_subcosts = click.option(
    "--subcosts",
    metavar="A,B",
    is_eager=True,
    expose_value=False,
    callback=_shorthand,
    help="CHATR's F0 subcosts: slope, threshold, difference, all, partial or none.  [default: slope]",
)
