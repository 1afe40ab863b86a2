"""How one option of synthesis is declared, shown, read from text and checked."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Flag, auto
from typing import Any

from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.options import as_switch, is_number, parse_option, wrong_type


class Use(Flag):
    """Where an option is offered. The service and study files offer what `say` and `predict` do."""

    SAY = auto()
    PREDICT = auto()
    IMPOSE = auto()
    EVALUATE = auto()
    DROP_IN = auto()  # as --prosody-NAME


@dataclass(frozen=True)
class Option:
    """How one field of `SynthesisConfig` is shown, read from text and checked."""

    metavar: str
    help: str
    uses: Use
    kind: type = str  # or int, float, bool or dict
    unset: str = ""  # what a default of None means
    choices: Callable[[], Iterable[str]] | None = None
    limits: tuple[float, float] = (0, math.inf)
    word: str | None = None  # a word that may stand in place of a number
    drop_in: Any = None  # the default in the eSpeak drop-ins, if it differs
    also: tuple[type, ...] = ()  # types that Python may pass in place of a string, such as paths
    checker: Callable[[str, Any], Any] | None = None  # checks a name and value that have rules of their own
    name: str = ""
    default: Any = None

    @property
    def description(self) -> str:
        """The flag's help, with its choices and its default."""
        listed = f" One of {', '.join(self.choices())}." if self.choices else ""
        default = self.unset if self.default is None else self.default
        if self.kind is bool:
            default = "on" if default else "off"
        return f"{self.help}{listed}" + (f"  [default: {default}]" if default else "")

    def parse(self, text: str) -> Any:
        """Convert the text of a flag or a request's parameter to the option's type."""
        if self.word is None:
            return parse_option(self.name, text, self.kind)
        with suppress(ValueError):
            return self.kind(text)
        return text

    def check(self, value: Any) -> Any:
        """Return `value` as the config stores it, or raise `InputError` if its type or range is wrong."""
        if value is None and self.default is None:
            return None
        if self.checker:
            return self.checker(self.name, value)
        if self.kind is bool:
            return as_switch(self.name, value)
        if self.kind in (int, float):
            return self._check_number(value)
        if self.kind is dict:
            if not isinstance(value, Mapping):
                raise wrong_type(self.name, value, "a dict of names and values")
            return value
        if not isinstance(value, (str, *self.also)):
            raise wrong_type(self.name, value, "a string or a path" if self.also else "a string")
        if self.choices and isinstance(value, str) and value not in self.choices():
            raise unknown_choice(self.name, value, self.choices())
        return value

    def _check_number(self, value: Any) -> Any:
        """Return a number within the limits, or the word that may replace it."""
        if isinstance(value, str) and value == self.word:
            return value
        least, most = self.limits
        if is_number(value, whole=self.kind is int) and least <= value <= most:
            return int(value) if self.kind is int else value
        cure = f"{least:g} to {most:g}" if most < math.inf else "a whole number, zero or more"
        if self.word:
            cure += f", or the word {self.word}"
        if not is_number(value):
            raise wrong_type(self.name, value, cure)
        raise InputError(f"{self.name} {value}: give {cure}")


def declare(default: Any, metavar: str, help: str, uses: Use, **details: Any) -> Any:
    """Declare a field of `SynthesisConfig`, with its `Option` as metadata."""
    metadata = {"option": Option(metavar, help, uses, default=default, **details)}
    return field(default_factory=lambda: default, metadata=metadata)
