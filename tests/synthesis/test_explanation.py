import json
from pathlib import Path

import numpy as np
import pytest
from making import example_of, random_sentences, utterance_of
from needs import ROOT
from running import refusal, succeeds

import ttsprosody
from ttsprosody import InputError, explain
from ttsprosody.models.accent_groups import AccentGroups, AccentGroupsOptions
from ttsprosody.models.base import Request
from ttsprosody.numerics.viterbi import BestPath, viterbi
from ttsprosody.synthesis.explanation import SELECTORS
from ttsprosody.synthesis.selected_units import accent_group_units

TEXT = "The morning train was late, as ever. Will you wait for me?"
LABELS = ROOT / "tests/compatibility/release/inputs/commas.utt"


@pytest.mark.parametrize("model", SELECTORS)
@pytest.mark.parametrize("choices", [{}, {"seed": 3}, {"options": {"guide": "none"}}], ids=str)
@pytest.mark.parametrize("source", [TEXT, LABELS], ids=["text", "labels"])
def test_the_costs_add_up_to_the_total_of_the_search_that_was_spoken(model, choices, source, monkeypatch):
    totals = []

    def watched(*lattice, **limits):
        path, total = viterbi(*lattice, **limits)
        totals.append(total)
        return path, total

    choices = choices | {"voice": "slt", "model": model} | ({"subcosts": "all"} if model == "chatr" else {})
    explanation = explain(source, **choices)
    for module in "accent_groups", "chatr.search":
        monkeypatch.setattr(f"ttsprosody.models.{module}.viterbi", watched)
    ttsprosody.predict(source if source is LABELS else source.encode(), **choices)
    assert explanation.cost == sum(totals)
    assert sum(sum(unit.chosen.costs.values()) for unit in explanation.units) == pytest.approx(
        sum(totals), 1e-6
    )


@pytest.mark.parametrize("model", SELECTORS)
def test_units_lie_on_the_spoken_words_whatever_markup_does_to_the_timing(model):
    ssml = '<speak>The <prosody rate="50%">morning</prosody> train<break time="1s"/> left. Wait here.</speak>'
    words = ttsprosody.predict(ssml.encode(), model=model).utterance.words
    units = explain(ssml, model=model).units
    assert units[0].start == pytest.approx(words[0].start)
    for word in words:
        covering = [unit for unit in units if unit.start < word.end - 1e-4 and unit.end > word.start + 1e-4]
        assert covering and all(word.text in unit.text for unit in covering)
    assert max(unit.end - unit.start for unit in units) < 1.5


@pytest.mark.parametrize("model", SELECTORS)
def test_the_steps_are_those_of_the_speech_and_correction_closes_them(model):
    joins = ttsprosody.say(TEXT, voice="slt", model=model).joins
    on, off = ([u for u in explain(TEXT, voice="slt", model=model, joins=j).units if u.join] for j in (1, 0))
    assert [unit.start for unit in on] == pytest.approx([join.time for join in joins], abs=1e-3)
    assert [unit.join.before for unit in on] == pytest.approx([join.step for join in joins], abs=1e-6)
    assert max(abs(unit.join.after) for unit in on) < 1e-6 < max(abs(unit.join.before) for unit in on)
    assert [unit.join.after for unit in off] == [unit.join.before for unit in on]


def test_a_margin_is_what_swapping_one_candidate_adds_to_the_total():
    rng = np.random.default_rng(0)
    targets, joins = rng.random((4, 5)), rng.random((4, 5, 5))
    lattice = targets, lambda i, before: joins[i][before]
    path = BestPath(*lattice, *viterbi(*lattice))
    for step, other in np.ndindex(4, 5):
        swapped = [other if i == step else choice for i, choice in enumerate(path.choices)]
        total = targets[range(4), swapped].sum() + joins[range(1, 4), swapped[:-1], swapped[1:]].sum()
        assert path.margins(step)[other] == pytest.approx(total - path.total)


def test_a_group_shows_its_recording_its_back_off_and_its_runners_up():
    texts, utterance = random_sentences(60), utterance_of("The lemon ran?")
    model = AccentGroups.train([example_of(text) for text in texts], 200, None)
    units, _ = accent_group_units(model, utterance, utterance, Request(200, AccentGroupsOptions()))
    last = units[-1]
    assert (last.text, last.wanted_class) == ("ran", "final/question/last")
    assert last.chosen.unit_class.startswith("final/statement") and last.chosen.recording in texts
    assert (
        last.chosen.costs["backoff"] == pytest.approx(0.3 * last.chosen.backoff) and last.chosen.backoff >= 6
    )
    margins = [candidate.margin for candidate in (last.chosen, *last.runners_up)]
    assert len(margins) == 4 and margins == sorted(margins) and margins[0] == 0


def test_a_voice_without_sources_or_questions_is_explained_as_far_as_it_can_be():
    explanation = explain("Is it raining?", voice=LABELS.parents[1] / "voice")
    assert explanation.units[0].chosen.recording is None and "build it again" in str(explanation)
    assert "only/question/penult > " in str(explanation)
    assert explanation.plot().legends[0].get_texts()[-1].get_text() == "backed off"


@pytest.mark.parametrize("model", SELECTORS)
def test_the_command_gives_a_table_json_and_a_plot(model, tmp_path):
    explanation = explain(LABELS, model=model)
    printed = json.loads(
        succeeds("explain", LABELS, "--model", model, "--json", "--plot", tmp_path / "a.svg")
    )
    assert printed == json.loads(explanation.as_json()) and printed["model"] == model
    assert sum(sum(u["chosen"]["costs"].values()) for u in printed["units"]) == pytest.approx(
        printed["cost"], 1e-3
    )
    assert "<svg" in (tmp_path / "a.svg").read_text()
    assert (
        succeeds("explain", "Go", "home.", "--model", model).decode()
        == f"{explain('Go home.', model=model)}\n"
    )


def test_mistakes_are_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be written as"):
        explain("Go.").plot(tmp_path / "units.jpg")
    with pytest.raises(InputError, match="standard output"):
        explain("Go.").plot("-")
    assert "cannot read" in refusal("explain", "nowhere.utt")
    for source, choices, message in [
        ("Go.", {"model": "boosted"}, "selects no units"),
        ("Go.", {"register": 100}, "no part"),
        ("Go.", {"options": {"gided": 1}}, "unknown option"),
        ("…", {}, "no words"),
        (3, {}, "source"),
        (Path("nowhere.txt"), {}, "cannot read"),
    ]:
        with pytest.raises(InputError, match=message):
            explain(source, **choices)
