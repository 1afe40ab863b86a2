"""Engines turn tokens into timed phones and sound."""

from ttsprosody.core.registry import Registry
from ttsprosody.engines.base import Engine

ENGINES: Registry[Engine] = Registry(
    "engine",
    Engine,
    {
        "espeak": "ttsprosody.engines.espeak.engine:Espeak",
        "festival": "ttsprosody.engines.festival.engine:Festival",
        "kokoro": "ttsprosody.engines.kokoro.engine:Kokoro",
        "piper": "ttsprosody.engines.piper.engine:Piper",
        "units": "ttsprosody.engines.units.engine:Units",
    },
    "ttsprosody.engines",
)
