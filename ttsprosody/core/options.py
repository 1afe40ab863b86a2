"""Turn `name=value` settings into a model's or an engine's typed options."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias, TypeVar, get_args, get_origin, get_type_hints

from ttsprosody.core.errors import InputError, unknown

Settings: TypeAlias = Mapping[str, str | float | bool]
T = TypeVar("T")

_SWITCH = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}


@dataclass(frozen=True)
class NoOptions:
    pass


def option_names(kind: type[Any]) -> list[str]:
    return [field.name for field in fields(kind)]


def pick_options(kind: type[T], settings: Settings) -> T:
    """Fill the dataclass `kind` from those settings that it has a field for.

    Fields are bool, int, float, str or Literal. Numbers are never negative.
    """
    names = [name for name in option_names(kind) if name in settings]
    types = get_type_hints(kind) if names else {}
    return kind(**{name: convert(name, str(settings[name]), types[name]) for name in names})


def convert(name: str, text: str, kind: Any) -> Any:
    if get_origin(kind) is Literal:
        if text.lower() not in get_args(kind):
            raise unknown(name, text, get_args(kind))
        return text.lower()
    if kind is bool:
        if text.lower() not in _SWITCH:
            raise unknown(name, text, ["on", "off"])
        return _SWITCH[text.lower()]
    if kind is str:
        return text
    try:
        number = kind(text)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"{name}={text}: give a {'whole ' * (kind is int)}number, zero or more")
    return number
