"""Kokoro for tests: the real model, which is fetched in CI, and the voices in ../shared."""

import os
from functools import cache
from importlib.util import find_spec

import pipers  # noqa: F401  it keeps the Hugging Face cache in sight
from needs import missing, shared

import ttsprosody
from ttsprosody.engines.kokoro import voices
from ttsprosody.engines.kokoro.engine import EXTRA
from ttsprosody.engines.neural import hub

FEMALE, MALE = "af_heart", "am_michael"


def files(name=FEMALE):
    if not all(map(find_spec, EXTRA)):
        missing("needs the kokoro extra")
    styles = shared(f"kokoro/voices/{name}.bin")
    if not hub.find_files(hub.snapshots(voices.REPOSITORY), voices.MODEL_FILES) and not os.environ.get("CI"):
        missing(f"needs Kokoro's model; `ttsprosody say --engine-voice {name}` fetches it")
    return voices.find(str(styles))


@cache
def say(text, name=FEMALE, **choices):
    return ttsprosody.say(text, engine_voice=files(name).styles, **choices)
