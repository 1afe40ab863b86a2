"""The `ttsprosody-espeak` command, which takes espeak-ng's flags."""

from collections.abc import Callable
from typing import Any

import click

from ttsprosody.cli.options import F, synthesis_options
from ttsprosody.cli.runner import run
from ttsprosody.core.errors import InputError
from ttsprosody.synthesis.config import Use, options_for

_COMPILE_FLAGS = (
    "--compile",
    "--compile-debug",
    "--compile-mbrola",
    "--compile-intonations",
    "--compile-phonemes",
)
# The flags of espeak-ng that are refused, each with what to do instead.
_UNSUPPORTED = {
    "--split": "cut the text and run once for each part",
    "--path": "the built-in eSpeak data is always used, so leave it out",
    "--load": "choose a built-in voice with -v",
} | dict.fromkeys(_COMPILE_FLAGS, "use espeak-ng itself for that")
_VALUE_OPTIONAL = ("--ipa", "--sep", "--tie", "--punct", "--voices", "--split", "--load", *_COMPILE_FLAGS)


class _GetoptCommand(click.Command):
    """A command that parses as getopt does: an optional value follows `=`, and is never the next argument."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Give each bare flag whose value is optional an empty value, then parse as usual."""
        end = args.index("--") if "--" in args else len(args)
        flags = [f"{arg}=" if arg in _VALUE_OPTIONAL else arg for arg in args[:end]]
        return super().parse_args(ctx, flags + args[end:])


def _unsupported_options(function: F) -> F:
    """Add the unsupported flags of espeak-ng as hidden ones that raise a clear error."""

    def refuse(context: click.Context, parameter: click.Parameter, value: str | None) -> None:
        flag = parameter.opts[0]
        if value is not None:
            raise InputError(f"{flag} is not supported; {_UNSUPPORTED[flag]}")

    for flag in _UNSUPPORTED:
        function = click.option(flag, hidden=True, expose_value=False, callback=refuse)(function)
    return function


def _integer_option(flag: str, name: str, default: int, help: str) -> Callable[[F], F]:
    """Make the decorator that adds a flag with a whole number as its value."""

    def integer(value: str) -> int:
        """Parse a number and drop its fraction. Scripts pass `150.0`, which espeak-ng takes."""
        return int(click.INT(str(value).partition(".")[0]))

    return click.option(flag, name, type=integer, default=default, metavar="N", help=help)


@click.command(cls=_GetoptCommand, context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("words", nargs=-1)
@click.option("-f", "file", metavar="FILE", help="Speak this file.")
@click.option("--stdin", "whole", is_flag=True, help="Read standard input to its end before speaking.")
@_integer_option("-b", "encoding", 0, "Encoding: 1 is UTF-8, 2 is 8-bit, 4 is UTF-16.  [default: guessed]")
@click.option("-m", "markup", is_flag=True, help="Obey SSML, and ignore other tags.")
@_integer_option("--ssml-break", "breaks", 100, "Scale the times of SSML's breaks, in percent.")
@click.option("--punct", metavar="[=SIGNS]", help="Name these punctuation signs, or all of them.")
@click.option(
    "-v", "engine_voice", default="en", metavar="NAME", help="eSpeak's voice, such as en-us or de+f3."
)
@_integer_option("-s", "speed", 175, "Words a minute, from 80.  [default: 175]")
@_integer_option("-p", "pitch", 50, "Pitch, 0 to 99.  [default: 50]")
@_integer_option("-P", "pitch_range", 50, "Pitch range, 0 to 99.  [default: 50]")
@_integer_option("-a", "amplitude", 100, "Amplitude, 0 to 200.  [default: 100]")
@_integer_option("-g", "gap", 0, "A gap between words, in tens of ms at the default speed.")
@_integer_option(
    "-k", "capitals", 0, "Signal capitals: 1 with a click, 2 with a word, 3 or more by that much pitch."
)
@_integer_option("-l", "line_length", 0, "A line shorter than this ends its clause.")
@click.option("-z", "no_final_pause", is_flag=True, help="Leave out the pause at the end.")
@click.option("-w", "wave", metavar="OUT.wav", help="Write the sound to a file.")
@click.option("--stdout", is_flag=True, help="Write the sound to standard output, if there is no -w.")
@click.option("-d", "device", metavar="DEVICE", help="Play on this device.")
@click.option("-q", "quiet", is_flag=True, help="Make no sound.")
@click.option("-x", "mnemonics", is_flag=True, help="Print phonemes as eSpeak's mnemonics.")
@click.option("-X", "rules", is_flag=True, help="Print them with the spelling rules that were tried.")
@click.option("--ipa", metavar="[=1|2|3]", help="Print phonemes in IPA: with _, tie bars or joiners.")
@click.option("--sep", metavar="[=CHAR]", help="Put this between phonemes.")
@click.option("--tie", metavar="[=CHAR]", help="Put this inside phonemes of several letters.")
@click.option("--pho", is_flag=True, help="Print MBROLA's input in place of playing.")
@click.option("--phonout", metavar="FILE", help="Print the phonemes to this file.")
@click.option("--voices", metavar="[=LANGUAGE]", help="List eSpeak's voices, or with =variant its variants.")
@click.option("--version", is_flag=True, help="Show the versions of eSpeak NG and ttsprosody.")
@synthesis_options(Use.DROP_IN, "prosody-")
@_unsupported_options
@click.pass_obj
def command(relayed: tuple[bytes, bool] | None, /, **flags: Any) -> None:
    """espeak-ng with learned intonation. Speaks WORDS, a file, or each line of standard input."""
    from ttsprosody.dropin import voices
    from ttsprosody.dropin.espeak_command import EspeakCommand, Output, notation_from_flags
    from ttsprosody.dropin.prosody_flags import ProsodyFlags
    from ttsprosody.dropin.text_input import TextInput

    def pick(names: str) -> dict[str, Any]:
        """Return the flags with these space-separated names, as keyword arguments."""
        return {name: flags[name] for name in names.split()}

    if flags["version"]:
        click.echo(voices.version_lines())
    elif flags["voices"] is not None:
        click.echo(voices.voice_table(flags["voices"]).encode())
    else:
        unspoken, header_sent = relayed or (b"", False)
        EspeakCommand(
            flags["engine_voice"],
            TextInput(
                **pick("words file whole encoding markup capitals line_length"),
                punctuation=flags["punct"],
                already_read=unspoken,
            ),
            ProsodyFlags(**pick("speed pitch amplitude gap no_final_pause pitch_range breaks")),
            Output(
                flags["wave"] or ("stdout" if flags["stdout"] else None),
                notation=notation_from_flags(**pick("mnemonics rules ipa sep tie")),
                header_sent=header_sent,
                **pick("device quiet pho phonout"),
            ),
            {name: flags[f"prosody_{name}"] for name in options_for(Use.DROP_IN)},
        ).run()


def main(unspoken: bytes = b"", header_sent: bool = False) -> None:
    """Run the command in this process, going on from where any relay to the service stopped."""
    run(command, "ttsprosody-espeak", obj=(unspoken, header_sent))
