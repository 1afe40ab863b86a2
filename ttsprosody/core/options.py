"""Check the types of options, and turn `name=value` settings into a model's or an engine's options."""

import math
import os
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from ttsprosody.core.errors import InputError, unknown_choice

Settings: TypeAlias = Mapping[str, str | float | bool | os.PathLike[str]]
T = TypeVar("T")

_SWITCH_WORDS = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}


@dataclass(frozen=True)
class NoOptions:
    """The options of a model or an engine that has none."""


def option_names(kind: type[Any]) -> list[str]:
    """List the options that the dataclass `kind` declares."""
    return [field.name for field in fields(kind)]


def pick_options(kind: type[T], settings: Settings) -> T:
    """Fill the dataclass `kind` from those settings that it has a field for.

    Fields are bool, int, float, str or Literal. Numbers are never negative.
    """
    names = [name for name in option_names(kind) if name in settings]
    types = get_type_hints(kind) if names else {}
    return kind(**{name: _checked(name, settings[name], types[name]) for name in names})


def _checked(name: str, value: object, kind: Any) -> Any:
    """Convert a setting to its field's type, whether it is text from a flag or a value from Python."""
    if kind is bool:
        return as_switch(name, value)
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if kind is str and not (isinstance(value, str) or is_number(value)):
        raise wrong_type(name, value, "a string")
    return parse_option(name, str(value), kind)


def as_switch(name: str, value: object) -> bool:
    """Read an option that is on or off: a bool, 0 or 1, or a word that its flag takes.

    >>> as_switch("joins", "off"), as_switch("joins", 1)
    (False, True)
    """
    if isinstance(value, str):
        return parse_option(name, value, bool)
    if isinstance(value, Real | np.bool_) and value in (0, 1):
        return bool(value)
    raise wrong_type(name, value, "True or False")


def is_number(value: Any, *, whole: bool = False) -> bool:
    """Tell whether a value is a real number of Python's or NumPy's, and not a bool."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return not whole or isinstance(value, Integral) or float(value).is_integer()


def wrong_type(name: str, value: object, wanted: str) -> InputError:
    """Make the error for an argument of the wrong type. `wanted` describes the right one."""
    return InputError(f"{name}: give {wanted}, not {type(value).__name__} {reprlib.repr(value)}")


def parse_option(name: str, text: str, kind: Any) -> Any:
    """Parse the text of the option `name` as the type `kind`, or raise `InputError`."""
    if get_origin(kind) is Literal:
        if text.lower() not in get_args(kind):
            raise unknown_choice(name, text, get_args(kind))
        return text.lower()
    if kind is bool:
        if text.lower() not in _SWITCH_WORDS:
            raise unknown_choice(name, text, ["on", "off"])
        return _SWITCH_WORDS[text.lower()]
    if kind is str:
        return text
    try:
        number = kind(text)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        wanted = "a whole number" if kind is int else "a number"
        raise InputError(f"{name}={text}: give {wanted}, zero or more")
    return number
