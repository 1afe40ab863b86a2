"""Piper's voices for tests. They are fetched in CI, and for users only if they ask."""

import os
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from needs import missing

import ttsprosody
from ttsprosody.engines.piper import voices
from ttsprosody.engines.piper.engine import EXTRA

LJ, JOHN = "en_US-ljspeech-medium", "en_US-john-medium"

# Before the tests move XDG_CACHE_HOME, which would hide the voices.
_CACHE = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
os.environ.setdefault("HF_HOME", str(Path(_CACHE, "huggingface")))


def files(name=LJ):
    if not all(map(find_spec, EXTRA)):
        missing("needs the piper extra")
    if name not in voices.downloaded() and not os.environ.get("CI"):
        missing(f"needs {name}; `ttsprosody say --engine piper --engine-voice {name}` fetches it")
    return voices.find(name)[:2]


@cache
def say(text, name=LJ, **choices):
    files(name)
    return ttsprosody.say(text, engine="piper", engine_voice=name, **choices)
