"""Every exported name, argument and attribute of the release is still there."""

import inspect
import json
from contextlib import nullcontext

import numpy as np
import pytest
from compatibility.cases import RELEASE
from serving import closed_port

import ttsprosody

INTERFACE = json.loads((RELEASE / "interface.json").read_text())
# These are given a file that is absent: to complain of it, they must have taken their arguments.
SLOW = ("build", "evaluate", "cmos_make", "cmos_report", "cmos_serve", "impose")
SLOW += ("tilt_analyse", "tilt_synthesise", "tilt_train")


class Ready(Exception):
    """Stops a server as soon as it listens."""


def stop(address):
    raise Ready


@pytest.fixture(scope="module")
def instances():
    synthesiser = ttsprosody.Synthesiser(voice="slt", engine_contour=True)
    speech = synthesiser.say("Hello.")
    return {"Synthesiser": synthesiser, "Speech": speech, "Contour": speech.contour}


@pytest.fixture
def values(name, instances, tmp_path):
    """A value for each argument of the callable `name`."""
    speech = instances["Speech"]
    with closed_port() as nobody:
        usual = {
            **dict.fromkeys(["corpus", "study", "sound", "tilt"], tmp_path / "absent"),
            **dict.fromkeys(["ids", "notice", "scheduler", "events", "detector", "labels"]),
            **dict.fromkeys(["progress", "with_audio", "rfc", "screen", "joins"], False),
            **{"text": "Hello.", "source": "greeting", "script": [], "folder": tmp_path},
            **{"engine": "espeak", "engine_voice": "en-us", "engine_contour": True, "rhythm": "engine"},
            **{"voice": "slt", "model": "chatr", "models": ["line"], "options": {"beam": "10"}},
            **{"seed": 1, "language": "en-us", "expressiveness": 1.2, "register": 120.0, "jobs": 1},
            **{
                "host": "127.0.0.1",
                "port": 0,
                "voices": [RELEASE / "voice"],
                "ready": stop,
                "service": nobody,
            },
            **{"export": (), "base_url": "", "simulate": 0, "output": tmp_path / "output"},
            **{"path": tmp_path / "a.wav", "timings": tmp_path / "a.json", "plot": tmp_path / "a.png"},
            **{"contour": tmp_path / "a.csv", "times": np.array([0, 0.1]), "f0": np.array([100.0, 110.0])},
            **{"start": 0, "end": 0.1, "ratio": 2, "offset": 1},
        }
        own = {
            "build": {"options": {}},
            "impose": {"contour": speech.contour},
            "predict": {"source": RELEASE / "inputs/question.TextGrid"},
            "tilt_analyse": {"output": tmp_path / "a.tilt"},
            "Speech": {field: getattr(speech, field) for field in INTERFACE["arguments"]["Speech"]},
        }
        yield usual | own.get(name, {})


def test_every_name_is_exported():
    assert set(INTERFACE["exports"]) <= set(ttsprosody.__all__)
    assert issubclass(ttsprosody.InputError, Exception)


@pytest.mark.parametrize("name", INTERFACE["attributes"])
def test_every_attribute_is_there(name, instances):
    assert isinstance(instances[name], getattr(ttsprosody, name))
    assert [one for one in INTERFACE["attributes"][name] if not hasattr(instances[name], one)] == []


@pytest.mark.parametrize("name", INTERFACE["arguments"])
def test_every_argument_is_taken(name, values, instances):
    owner, _, method = name.partition(".")
    function = getattr(instances[owner], method) if method else getattr(ttsprosody, name)
    kinds = INTERFACE["arguments"][name]

    positional = [argument for argument, kind in kinds.items() if kind == "POSITIONAL_OR_KEYWORD"]
    parameters = inspect.signature(function).parameters.values()
    assert [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD][: len(positional)] == positional

    outcome = pytest.raises(ttsprosody.InputError, match="absent") if name in SLOW else nullcontext()
    with pytest.raises(Ready) if name == "serve" else outcome:
        result = function(**{argument: values[argument] for argument in kinds})
        if inspect.isgenerator(result):
            list(result)
