"""Every exported name, argument and attribute of each release is still there."""

import inspect
from contextlib import nullcontext
from dataclasses import fields

import numpy as np
import pytest
from compatibility.cases import RELEASE, RELEASE_2, RELEASES, each, interface
from serving import closed_port

import ttsprosody
from ttsprosody.engines import ENGINES
from ttsprosody.models import MODELS

# These are given a file that is absent: to complain of it, they must have taken their arguments.
SLOW = ("build", "evaluate", "cmos_make", "cmos_report", "cmos_serve", "impose")
SLOW += ("tilt_analyse", "tilt_synthesise", "tilt_train", "cmos_example", "cmos_exclude", "cmos_plan")
# Other packages subclass these, and are called with the arguments in this order.
BASES = ("Engine", "Model")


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
            **{"markup": "plain", "sentence_pause": 0.2, "paragraph_pause": 0.5, "renderer": "psola"},
            **dict.fromkeys(["like", "transcribe", "start_from", "wyoming", "pilot"]),
            **{"anonymous": False, "from_text": False, "difference": 0.5, "power": 0.8},
            **{"listener": 1, "reason": "pilot run", "name": "absent"},
        }
        own = {
            "build": {"options": {}},
            "impose": {"contour": speech.contour},
            "predict": {"source": RELEASE / "inputs/question.TextGrid"},
            "tilt_analyse": {"output": tmp_path / "a.tilt"},
            "Speech": {
                field: getattr(speech, field) for field in interface(RELEASE_2)["arguments"]["Speech"]
            },
        }
        yield usual | own.get(name, {})


@pytest.mark.parametrize("commit", RELEASES)
def test_every_name_is_exported(commit):
    assert set(interface(RELEASES[commit])["exports"]) <= set(ttsprosody.__all__)
    assert issubclass(ttsprosody.InputError, Exception)


@pytest.mark.parametrize(("name", "attributes"), each("attributes"))
def test_every_attribute_is_there(name, attributes, instances):
    owner = getattr(ttsprosody, name) if name in BASES else instances[name]
    assert name in BASES or isinstance(owner, getattr(ttsprosody, name))
    assert [one for one in attributes if not hasattr(owner, one)] == []


@pytest.mark.parametrize(("name", "settings"), interface(RELEASE_2)["settings"].items())
def test_every_setting_of_a_model_or_engine_is_there(name, settings):
    registry = MODELS if name in MODELS else ENGINES
    assert set(settings) <= {field.name for field in fields(registry[name].Options)}


@pytest.mark.parametrize(("name", "kinds"), each("arguments"))
def test_every_argument_is_taken(name, kinds, values, instances):
    owner, _, method = name.partition(".")
    if owner in BASES:
        parameters = inspect.signature(getattr(getattr(ttsprosody, owner), method)).parameters
        assert [parameter for parameter in parameters if parameter != "self"] == list(kinds)
        return
    function = getattr(instances[owner], method) if method else getattr(ttsprosody, name)

    positional = [argument for argument, kind in kinds.items() if kind == "POSITIONAL_OR_KEYWORD"]
    parameters = inspect.signature(function).parameters.values()
    assert [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD][: len(positional)] == positional

    outcome = pytest.raises(ttsprosody.InputError, match="absent") if name in SLOW else nullcontext()
    with pytest.raises(Ready) if name == "serve" else outcome:
        result = function(**{argument: values[argument] for argument in kinds})
        if inspect.isgenerator(result):
            list(result)
