"""Engines turn tokens into timed phones and sound. Each is imported only when it is used."""

from importlib import import_module

from ttsprosody.core.errors import unknown
from ttsprosody.engines.base import Engine

ENGINES = {
    "espeak": "espeak.engine:Espeak",
    "festival": "festival.engine:Festival",
    "units": "units.engine:Units",
}


def engine_class(name: str) -> type[Engine]:
    if name not in ENGINES:
        raise unknown("engine", name, ENGINES)
    module, attribute = ENGINES[name].split(":")
    return getattr(import_module(f"{__name__}.{module}"), attribute)
