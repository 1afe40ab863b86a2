import re
import shutil
from dataclasses import fields
from importlib.metadata import version
from types import SimpleNamespace

import kokoros
import numpy as np
import pytest
from running import refusal, succeeds

import ttsprosody
from ttsprosody.listening.analysis.report import cmos_report
from ttsprosody.listening.analysis.report_tables import system_table
from ttsprosody.listening.design.study_file import read_study_file
from ttsprosody.listening.design.trial_order import session_minutes
from ttsprosody.listening.stimuli.build_study import cmos_example
from ttsprosody.listening.stimuli.provenance import CHECKSUM, resolved_settings
from ttsprosody.listening.study import load_study
from ttsprosody.models import MODELS
from ttsprosody.synthesis.config import Use, options_for
from ttsprosody.synthesis.synthesiser import SilentSynthesiser


@pytest.mark.parametrize(
    ("asked", "text"),
    [
        ({}, "Is it far?"),
        ({"model": "chatr", "seed": 3, "options": {"beam": "5"}}, "Is it far?"),
        ({"model": "accent-groups"}, "Is it far? It is.\n\nThen we stay."),
        ({"model": "engine", "engine_voice": "en-gb"}, "Is it far?"),
        ({"language": "ru"}, "Это далеко?"),
        ({"language": "vi"}, "Có xa không?"),
    ],
)
def test_the_record_names_every_choice_and_gives_the_same_sound(asked, text):
    settings = resolved_settings(asked)
    assert settings.pop(CHECKSUM) and settings.keys() == options_for(Use.SAY).keys()
    assert all(settings[name] for name in ("engine", "engine_voice", "voice", "model", "rhythm", "renderer"))
    assert np.array_equal(ttsprosody.say(text, **settings).samples, ttsprosody.say(text, **asked).samples)


def test_a_voice_that_was_rebuilt_under_its_name_has_another_checksum(tmp_path):
    shipped = ttsprosody.voices()[0].folder
    copy = {"voice": str(shutil.copytree(shipped, tmp_path / shipped.name)), "model": "line"}
    assert resolved_settings(copy)[CHECKSUM] == resolved_settings({})[CHECKSUM]
    (tmp_path / shipped.name / "tilt.npz").write_bytes(b"other")
    assert resolved_settings(copy)[CHECKSUM] != resolved_settings({})[CHECKSUM]


def test_a_neural_voices_record_keeps_its_question_ending_and_follows_its_file(tmp_path):
    asked = {"engine_voice": str(shutil.copyfile(kokoros.files().styles, tmp_path / "mix.bin"))}
    settings = resolved_settings(asked)
    checksum = settings.pop(CHECKSUM)
    recorded, tested = (SilentSynthesiser(**choices).say("Is it far?") for choices in (settings, asked))
    assert np.array_equal(recorded.contour.f0, tested.contour.f0)
    shutil.copyfile(kokoros.files(kokoros.MALE).styles, tmp_path / "mix.bin")
    assert resolved_settings(asked)[CHECKSUM] != checksum


def test_the_report_names_no_model_where_no_system_has_one():
    settings = resolved_settings({"engine_voice": str(kokoros.files().styles)})
    study = SimpleNamespace(settings={"a": settings}, design=SimpleNamespace(systems=["a"]), software={})
    table = system_table(study)
    assert ["model", "none"] in table.rows and "boosted" not in table.note


def test_the_example_is_ready_and_its_report_says_what_it_tests(tmp_path):
    succeeds("cmos", "example", made := tmp_path / "study")
    study, voice = load_study(made), ttsprosody.voices()[0]
    assert 9 <= session_minutes(study) <= 11
    assert {name.partition("-")[0] for name in study.sentences} == {
        "statement",
        "question",
        "contrast",
        "long",
    }
    text = cmos_report(made).text
    for row in (
        ["ttsprosody", *[version("ttsprosody")] * 4],
        ["engine", *["espeak"] * 4],
        ["engine_voice", *["en-us"] * 4],
        ["voice", *[voice.folder.name] * 4],
        ["model", "engine", voice.default_model, "accent-groups", "chatr"],
        ["rhythm", "engine", "voice", "voice", "voice"],
        ["renderer", *["world"] * 4],
        ["seed", *["none"] * 4],
        ["sentence_pause", *["0.45"] * 4],
    ):
        assert row in [line.split() for line in text.splitlines()]
    assert " ".join(text.split()).count("guide=boosted") == 2
    assert f"espeakng-loader {version('espeakng-loader')}" in (made / "report.html").read_text()

    # The lines that it offers work once they are no longer comments.
    (made / "study.toml").write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", (made / "study.toml").read_text()))
    design = read_study_file(made / "study.toml").design
    assert (design.listener_parameter, design.words) == ("PROLIFIC_PID", study.design.words)
    assert "would be lost" in refusal("cmos", "example", made)
    with pytest.raises(ttsprosody.InputError, match="choose from chatr-subcosts"):
        cmos_example(tmp_path / "other", "none")


@pytest.mark.parametrize("model", ["accent-groups", "chatr"])
def test_a_selectors_guide_and_the_voices_own_weights_are_recorded(model):
    options = resolved_settings({"model": model, "voice": "slt"})["options"]
    assert options.keys() >= {field.name for field in fields(MODELS[model].Options)}
    assert options["guide"] == "boosted" and "nan" not in map(str, options.values())
    assert resolved_settings({"model": model, "options": {"guide": "none"}})["options"]["guide"] == "none"


def test_the_joins_example_differs_in_nothing_else(tmp_path):
    study = cmos_example(tmp_path, "joins")
    off, on = study.settings.values()
    assert (off | {"joins": True}, off["joins"], load_study(tmp_path).design.b_follows_a) == (on, False, True)
