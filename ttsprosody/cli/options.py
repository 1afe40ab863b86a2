"""Flags that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from ttsprosody.synthesis.config import SUBCOSTS_HELP, Option, Use, options_for

F = TypeVar("F", bound=Callable[..., Any])


def _parse_settings(
    context: click.Context, parameter: click.Parameter, values: tuple[str, ...]
) -> dict[str, str]:
    """Gather the `--set NAME=VALUE` flags into a dict, on top of any shorthand such as `--subcosts`."""
    for value in values:
        if "=" not in value:
            raise click.BadParameter(f"write {value!r} as NAME=VALUE.")
    return context.meta.get("options", {}) | dict(value.split("=", 1) for value in values)


def _store_as_setting(context: click.Context, parameter: click.Parameter, value: str | None) -> None:
    """Make `--NAME VALUE` mean `--set NAME=VALUE`."""
    if value is not None:
        context.meta.setdefault("options", {})[parameter.name] = value


def set_option(help: str) -> Callable[[F], F]:
    """Make the decorator that adds `--set`, with this help."""
    return click.option(
        "--set", "options", multiple=True, metavar="NAME=VALUE", callback=_parse_settings, help=help
    )


def language_option(function: F) -> F:
    """Add `--language` to a command."""
    return click.option("--language", metavar="CODE", help="The language of the input, such as ru.")(function)


def ids_option(function: F) -> F:
    """Add `--ids` to a command."""
    return click.option("--ids", metavar="FILE", help="Use only the recordings that it names.")(function)


def jobs_option(function: F) -> F:
    """Add `--jobs` to a command. Leaving it out, 0 and -1 all mean one process a core."""

    def resolve(context: click.Context, parameter: click.Parameter, value: int | None) -> int:
        from ttsprosody.synthesis.parallel import available_cores

        return available_cores() if value is None or value < 1 else value

    return click.option(
        "--jobs",
        type=click.IntRange(-1),
        metavar="N",
        callback=resolve,
        help="Processes to use.  [default: one a core]",
    )(function)


class _LazyHelpOption(click.Option):
    """A flag whose help is written only when it is shown, since listing other packages' models is slow."""

    def __init__(self, *names: Any, option: Option, **details: Any) -> None:
        super().__init__(*names, **details)
        self._option = option

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        """Write the help, and return the flag's row in it."""
        self.help = self._option.description
        return super().get_help_record(ctx)


def synthesis_options(use: Use, prefix: str = "") -> Callable[[F], F]:
    """Make the decorator that adds a flag for each option of `SynthesisConfig` offered in this `use`."""

    def decorate(function: F) -> F:
        for name, option in reversed(options_for(use).items()):
            if option.kind is dict:
                function = _subcosts_option(set_option(f"{option.help} May be repeated.")(function))
                continue
            function = click.option(
                f"--{prefix}{name}".replace("_", "-"),
                cls=_LazyHelpOption,
                option=option,
                type=option.parse if option.word else option.kind,
                default=option.default,
                metavar=option.metavar,
            )(function)
        return function

    return decorate


_subcosts_option = click.option(
    "--subcosts",
    metavar="A,B",
    is_eager=True,
    expose_value=False,
    callback=_store_as_setting,
    help=f"{SUBCOSTS_HELP}  [default: slope]",
)
