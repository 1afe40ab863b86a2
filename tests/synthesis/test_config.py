import inspect

import pytest
from running import succeeds

import ttsprosody
from ttsprosody import InputError
from ttsprosody.audio.renderers.world import World
from ttsprosody.cli import COMMANDS
from ttsprosody.listening.recipe import read_recipe
from ttsprosody.models import MODELS
from ttsprosody.service.choices import SAY, read_choices
from ttsprosody.synthesis.config import SynthesisConfig, Use, options_for
from ttsprosody.synthesis.passages import passages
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
    expected = SynthesisConfig(seed=3, joins=False, expressiveness=1.5, options={"beam": "9"})
    assert SynthesisConfig(**read_choices(query.items(), SAY)) == expected
    assert SynthesisConfig(**read_recipe(tmp_path / "s.toml").sources["a"]) == expected


@pytest.mark.parametrize(
    "choice",
    [{"seed": -1}, {"seed": 1.5}, {"expressiveness": float("nan")}, {"renderer": "x"}, {"rhythm": "x"}],
)
def test_a_bad_value_is_refused_by_name(choice):
    with pytest.raises(InputError, match=next(iter(choice))):
        ttsprosody.say("Hi.", **choice)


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
    found = [passage.discourse for passage in passages(read_script("Go on. Stop. Wait.\n\nRun. Hide."))]
    assert [d.opens_paragraph for d in found] == [True, False, False, True, False]
    assert [d.closes_paragraph for d in found] == [False, False, True, False, True]
    assert found[0].before == () and found[2].before == (("Go", "on"), ("Stop",))
    assert found[4].before == (("Run",),)
