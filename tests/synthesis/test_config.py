import inspect
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from needs import ROOT, missing
from running import succeeds

import ttsprosody
from ttsprosody import InputError
from ttsprosody.audio.renderers.world import World
from ttsprosody.cli import COMMANDS
from ttsprosody.listening.design.study_file import read_study_file
from ttsprosody.models import MODELS
from ttsprosody.service.request_parameters import SAY_PARAMETERS, parse_parameters
from ttsprosody.synthesis.config import (
    EvaluateOptions,
    PredictOptions,
    SayOptions,
    SynthesisConfig,
    Use,
    options_for,
)
from ttsprosody.synthesis.passages import split_into_passages
from ttsprosody.text.reader import read_script


@pytest.mark.parametrize("name", ["say", "predict", "impose", "evaluate"])
def test_python_and_the_command_line_offer_each_option_with_its_default(name):
    function, shown = getattr(ttsprosody, name), " ".join(succeeds(name, "--help").decode().split())
    for option in options_for(Use[name.upper()]).values():
        assert inspect.signature(function).parameters[option.name].default == option.default
        assert option.help in function.__doc__
        assert option.help in shown and (option.kind is dict or f"--{option.name}".replace("_", "-") in shown)
    assert name == "impose" or all(model in shown.replace("- ", "-") for model in MODELS)


def test_a_request_and_a_study_file_give_the_same_config(tmp_path):
    query = {"seed": "3", "joins": "off", "expressiveness": "1.5", "renderer": "world", "set": "beam=9"}
    (tmp_path / "s.toml").write_text(
        'sentences = ["Hi."]\n[[systems]]\nname = "b"\n[[systems]]\nname = "a"\n'
        'seed = 3\njoins = "off"\nexpressiveness = 1.5\nrenderer = "world"\nbeam = 9\n'
    )
    expected = SynthesisConfig(
        seed=3, joins=False, expressiveness=1.5, renderer="world", options={"beam": "9"}
    )
    assert SynthesisConfig(**parse_parameters(query.items(), SAY_PARAMETERS)) == expected
    assert SynthesisConfig(**read_study_file(tmp_path / "s.toml").sources["a"]) == expected


@pytest.mark.parametrize(
    "choice",
    [{"seed": -1}, {"seed": 1.5}, {"expressiveness": float("nan")}, {"renderer": "x"}, {"rhythm": "x"}],
)
def test_a_bad_value_is_refused_by_name(choice):
    with pytest.raises(InputError, match=next(iter(choice))):
        ttsprosody.say("Hi.", **choice)


@pytest.mark.parametrize("name", [*options_for(Use.SAY), "subcosts", "engine_contour", "jobs", "folder"])
@pytest.mark.parametrize("value", [["x"], b"x", 2.5j, object()])
def test_every_option_refuses_a_value_of_the_wrong_type(name, value):
    with pytest.raises(InputError, match=f"^{name}: give .*, not {type(value).__name__} "):
        ttsprosody.say("Hi.", **{name: value})


@pytest.mark.parametrize(
    "choice",
    [
        *({"joins": value} for value in ("maybe", "", 2, None)),
        {"seed": True},
        {"expressiveness": "1.5"},
        {"register": np.array([100, 200])},
        {"language": 7},
        {"source": None},
    ],
)
def test_a_value_that_only_looks_right_is_refused(choice):
    with pytest.raises(InputError, match=next(iter(choice))):
        ttsprosody.predict(**{"source": b"Hi."} | choice)


def test_a_path_is_not_taken_for_text():
    with pytest.raises(InputError, match="the text itself"):
        ttsprosody.say(Path("story.txt"))


@pytest.mark.parametrize(
    "engine, name, value",
    [
        ("espeak", "subcosts", None),
        ("espeak", "beam", 2.5),
        ("espeak", "beam", True),
        ("espeak", "microprosody", 2),
        ("espeak", "pitch", [1]),
        ("piper", "vocode", None),
        ("piper", "noise_scale", "loud"),
        ("units", "waveform", 1),
    ],
)
def test_the_options_of_models_and_engines_are_checked(engine, name, value):
    with pytest.raises(InputError, match=name):
        ttsprosody.Synthesiser(engine=engine, model="chatr", options={name: value})


def test_joins_may_be_given_in_any_form_of_on_and_off():
    def f0(joins):
        return ttsprosody.predict(b"Mary will marry a man.", model="chatr", joins=joins).contour.f0.tolist()

    assert f0("off") == f0(0) == f0(np.False_) == f0(False) != f0(True) == f0("on") == f0(1)


def test_ints_numpy_numbers_and_paths_stand_for_their_plain_values():
    def samples(**choices):
        return ttsprosody.say("Is it far?", model="chatr", **choices).samples.tolist()

    plain = samples(voice="slt", seed=3, expressiveness=2.0, options={"beam": 5, "microprosody": False})
    assert plain == samples(
        voice=ROOT / "voices/slt",
        seed=np.int64(3),
        expressiveness=2,
        sentence_pause=np.float32(0.5),
        jobs=np.int32(1),
        engine_contour=1,
        engine_voice=Path("en-us"),
        options={"beam": np.int64(5), "microprosody": 0},
    )


def test_subcosts_works_as_its_flag_does():
    text, flags = b"Mary will marry a man.", ["--voice", "slt", "--model", "chatr", "--subcosts", "all"]

    def csv(**choices):
        return ttsprosody.predict(text, voice="slt", model="chatr", **choices).serialise()

    assert csv(subcosts="all") == succeeds("predict", "-", "-o", "-", *flags, stdin=text) != csv()
    assert csv(subcosts="all", options={"subcosts": "slope"}) == csv(subcosts=None) == csv()
    with pytest.raises(InputError, match="unknown subcost 'slop'"):
        ttsprosody.say("Hi.", model="chatr", subcosts="slop")


@pytest.mark.parametrize(
    "use, typed", [(Use.SAY, SayOptions), (Use.PREDICT, PredictOptions), (Use.EVALUATE, EvaluateOptions)]
)
def test_the_types_for_editors_are_those_of_the_config(use, typed):
    declared = {name: SynthesisConfig.__annotations__[name] for name in options_for(use)}
    assert typed.__annotations__ == declared | {"options": declared["options"] | None, "subcosts": str | None}


USER_SCRIPT = """
import ttsprosody
from ttsprosody import Prediction, Speech, Synthesiser, stream

speech: Speech = ttsprosody.say("Hi.", voice="slt", seed=1, expressiveness=2, joins=False, subcosts="all")
prediction: Prediction = ttsprosody.predict("a.utt", register="input", options={"beam": 5})
Synthesiser(engine="piper", rhythm="engine").say("Hi.").plot()
ttsprosody.say("Hi.", sede=1)  # call-arg
ttsprosody.say("Hi.", seed="1")  # arg-type
stream("Hi.", register=100)  # call-arg
stream("Hi.", markup="latex")  # arg-type
ttsprosody.predict("a.utt", engine="piper")  # call-arg
ttsprosody.predict("a.utt", register="high")  # arg-type
Synthesiser(joins=None)  # arg-type
ttsprosody.sya("Hi.")  # attr-defined
"""


def test_mypy_finds_each_wrong_option_in_a_users_script(tmp_path):
    if not find_spec("mypy"):
        missing("needs mypy, from the test extra")
    # mypy treats PYTHONPATH as it does site-packages, so it reads the package only if it has py.typed.
    (tmp_path / "site").mkdir()
    (tmp_path / "site/ttsprosody").symlink_to(ROOT / "ttsprosody")
    (tmp_path / "script.py").write_text(USER_SCRIPT)
    skipped = (
        "huggingface_hub,matplotlib,onnx,onnxruntime,piper,dask,distributed,torch,transformers"  # for speed
    )
    sections = ",".join(f"{name}.*" for name in skipped.split(","))
    (tmp_path / "mypy.ini").write_text(f"[mypy]\nstrict = True\n[mypy-{sections}]\nfollow_imports = skip\n")
    report = subprocess.run(
        [sys.executable, "-m", "mypy", "script.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    ).stdout
    lines = enumerate(USER_SCRIPT.splitlines(), 1)
    expected = [(str(number), line.partition("# ")[2]) for number, line in lines if "# " in line]
    assert re.findall(r"^script.py:(\d+): error: .*\[([\w-]+)\]$", report, re.MULTILINE) == expected, report


def test_an_option_of_another_function_is_a_type_error():
    with pytest.raises(TypeError, match="register"):
        ttsprosody.say("Hi.", register=100)


def test_help_cuts_off_no_summary():
    for group in ([], ["chatr"], ["tilt"], ["cmos"]):
        listing = succeeds(*group, "--help").decode().partition("Commands:")[2]
        assert "..." not in listing and listing.count(".\n") >= (3 if group else len(COMMANDS))


def test_predict_on_text_gives_the_contour_of_say_and_renders_nothing(monkeypatch):
    text = b"It rained. Did it stop?"
    spoken = ttsprosody.say(text).contour
    monkeypatch.setattr(World, "render", lambda *_: pytest.fail("it rendered sound"))
    assert ttsprosody.predict(text).contour.f0 == pytest.approx(spoken.f0)


def test_a_passage_knows_the_sentences_before_it_and_its_place_in_the_paragraph():
    found = [
        passage.discourse for passage in split_into_passages(read_script("Go on. Stop. Wait.\n\nRun. Hide."))
    ]
    assert [d.opens_paragraph for d in found] == [True, False, False, True, False]
    assert [d.closes_paragraph for d in found] == [False, False, True, False, True]
    assert found[0].before == () and found[2].before == (("Go", "on"), ("Stop",))
    assert found[4].before == (("Run",),)
