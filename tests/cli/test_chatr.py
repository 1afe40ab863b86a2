import json
import shutil

import pytest
from chatr_voices import small_voice
from running import refusal, succeeds

from ttsprosody.models.chatr.costs import DEFAULT_WEIGHTS, ChatrOptions
from ttsprosody.tools.chatr_tuning import CONDITIONS, compare, tune
from ttsprosody.voice.store import load_voice


@pytest.fixture(scope="module")
def voice(slt):
    return small_voice(slt)[0]


@pytest.fixture(scope="module")
def examples(slt):
    return small_voice(slt)[1]


@pytest.fixture
def ids(examples, tmp_path):
    (tmp_path / "ids.txt").write_text(f"{examples[0].name} {examples[1].name}")
    return tmp_path / "ids.txt"


@pytest.mark.parametrize("subcosts", CONDITIONS)
def test_a_training_sentence_given_its_own_prosody_selects_its_own_recording(voice, examples, subcosts):
    model = voice.model("chatr")
    for index, example in enumerate(examples[:30]):
        units = model.search(example.utterance, example.melody, ChatrOptions(subcosts=subcosts)).run().units
        assert set(model.table.recordings[units]) == {index}


def test_each_subcost_lowers_the_error_that_it_targets(voice, examples):
    # The default pitch weight is so heavy that it leaves the threshold few errors to remove.
    results = compare(voice, examples[:20], {"pitch": 2.5, "slope": 0.15})
    plain = results["none"]
    assert plain.run_length < 3  # no sentence found its own recording
    assert results["slope"].slope_error < 0.9 * plain.slope_error
    assert results["threshold"].beyond_threshold < 0.5 * plain.beyond_threshold
    assert results["difference"].step_error < 0.9 * plain.step_error
    assert results["partial"].salient_f0_error < plain.salient_f0_error
    assert plain.run_length > results["partial"].run_length > results["all"].run_length


def test_compare_prints_a_row_for_each_condition(voice, slt, ids):
    table = succeeds("chatr", "compare", slt, "--voice", voice.folder, "--ids", ids, "--jobs", 1).decode()
    assert [line.split()[1] for line in table.splitlines()[2:]] == list(CONDITIONS)


def test_tuning_mends_a_bad_weight_and_stores_it(voice, examples, tmp_path):
    folder = shutil.copytree(voice.folder, tmp_path / "voice")
    tune(load_voice(folder), examples[:1], {"pitch": 50})
    assert load_voice(folder).model("chatr").weights.pitch == 50
    result = tune(load_voice(folder), examples[:4], {})
    assert result.distortion < 0.98
    assert result.after.pitch < 50
    assert load_voice(folder).model("chatr").weights == result.after


def test_the_tune_command_changes_only_the_weights(voice, slt, ids, tmp_path):
    folder = shutil.copytree(voice.folder, tmp_path / "voice")
    output = succeeds("chatr", "tune", slt, "--voice", folder, "--ids", ids, "--jobs", 1).decode()
    tuned = load_voice(folder).model("chatr")
    assert "on 2 sentences" in output
    assert tuned.weights != DEFAULT_WEIGHTS
    assert (tuned.table.edges == voice.model("chatr").table.edges).all()
    assert {path.name for path in folder.iterdir()} == {path.name for path in voice.folder.iterdir()}


def test_the_report_accounts_for_the_whole_cost(voice, examples, slt, tmp_path):
    source, plot = slt / "festival/utts/arctic_b0001.utt", tmp_path / "f0.png"
    arguments = ["--voice", voice.folder, "--subcosts", "all", "--json", "--plot", plot]
    report = json.loads(succeeds("chatr", "report", source, *arguments))
    assert sum(sum(unit["costs"].values()) for unit in report["units"]) == pytest.approx(report["cost"], 1e-3)
    assert any("difference" in unit["costs"] for unit in report["units"])
    recorded = {(e.name, p.symbol, round(p.end, 1)) for e in examples for p in e.utterance.phones}
    named = [(u["recording"], u["unit"], round(u["source_end"], 1)) in recorded for u in report["units"]]
    assert sum(named) > 0.9 * len(named)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_the_report_on_the_units_engine_shows_split_phones(voice, tmp_path):
    (tmp_path / "in.txt").write_text("Car")
    output = succeeds("chatr", "report", tmp_path / "in.txt", "--voice", voice.folder, "--engine", "units")
    assert [line.split()[1] for line in output.decode().splitlines()[1:-1]] == ["k", "ɑː", "ɹ"]


def test_mistakes_are_one_line(voice, slt):
    assert "unknown subcost" in refusal("chatr", "tune", slt, "--voice", voice.folder, "--subcosts", "slop")
    assert "unknown option" in refusal("chatr", "compare", slt, "--voice", voice.folder, "--set", "pich=1")
    assert "cannot read" in refusal("chatr", "report", "nowhere.utt", "--voice", voice.folder)


def test_tune_leaves_a_shipped_voice_alone(tmp_path):
    assert "shipped voice" in refusal("chatr", "tune", tmp_path, "--voice", "slt")
