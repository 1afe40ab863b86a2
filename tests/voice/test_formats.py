"""A stored voice keeps its meaning when the code changes."""

import hashlib
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from making import example_of, random_sentences, utterance_of

from ttsprosody.core.errors import InputError
from ttsprosody.linguistics import features, word_classes
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Boundary, SentenceType
from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.models import MODELS, accent_groups, rhythm
from ttsprosody.models.accent_groups import Place
from ttsprosody.models.base import Request
from ttsprosody.models.boosted import inputs, network
from ttsprosody.models.boosted import model as boosted
from ttsprosody.models.chatr import search, unit_table
from ttsprosody.models.dictionaries import units
from ttsprosody.models.stochastic.word_shapes import PAUSES, SHAPES
from ttsprosody.models.tilt import model as tilt
from ttsprosody.voice.store import VoiceInfo, load_voice, rewrite_part, write_voice

TEXT = "The yellow moon ran over a lonely meadow, and nobody knew. Was it alone?"
NAMED = {
    "rhythm": "inputs",
    "tilt": "inputs",
    "boosted": "phone_inputs",
    "accent-groups": "context_names",
    "chatr": "structure_names",
    "dictionaries": "features",
}


def output(voice, part):
    utterance = utterance_of(TEXT)
    if part == "rhythm":
        return voice.rhythm.retime(utterance).spans
    model = voice.model(part)
    return np.concatenate([p.f0 for p in model.predict(utterance, Request(200, model.Options()))])


def train(folder):
    examples = [example_of(text) for text in random_sentences(20)]
    kinds = {name: MODELS[name] for name in NAMED if name != "rhythm"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network, "LEAST_STEPS", 1)
        patch.setattr(boosted, "LEARNING", network.LEARNING._replace(epochs=2))
        parts = {name: kind.train(examples, 200, kind.Training()) for name, kind in kinds.items()}
    info = VoiceInfo("fresh", "en", 200, 150, 250, list(kinds), {"statement": 20})
    write_voice(folder, info, parts | {"rhythm": rhythm.Rhythm.train(examples)})
    return load_voice(folder)


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    return train(tmp_path_factory.mktemp("fresh"))


@pytest.fixture(params=[1, 3], ids="format {}".format)
def folder(request, tmp_path):
    voice = load_voice("slt") if request.param == 1 else request.getfixturevalue("fresh")
    assert voice.format == request.param
    return shutil.copytree(voice.folder, tmp_path / "voice")


def edit(folder, **changes):
    manifest = folder / "voice.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | changes))


def change_the_features(monkeypatch):
    """Every source of columns gains one at the front, and reverses the rest."""

    def changed(columns):
        return {"extra": next(iter(columns.values())) * 0 + 1} | dict(reversed(columns.items()))

    def wrap(owner, name, change=changed):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: change(original(*arguments)))

    for owner in (features, units):
        wrap(owner, "syllable_features")
    for owner in (rhythm, inputs):
        wrap(owner, "phone_features")
    for owner in (unit_table, search):
        wrap(owner, "segments_of", lambda segments: replace(segments, structure=changed(segments.structure)))
    wrap(tilt, "syllable_columns")
    wrap(inputs.UtteranceFeatures, "_moments")
    wrap(accent_groups, "_context")
    monkeypatch.setitem(inputs._CATEGORIES, "word_class", len(WordClass) + 1)


def test_new_and_reordered_features_change_nothing_for_a_stored_voice(folder, monkeypatch):
    before = {part: output(load_voice(folder), part) for part in NAMED}
    change_the_features(monkeypatch)
    for part in NAMED:
        assert np.array_equal(output(load_voice(folder), part), before[part]), part


def test_a_new_voice_learns_from_a_new_feature(tmp_path, monkeypatch):
    change_the_features(monkeypatch)
    voice = train(tmp_path)
    for part in NAMED.keys() - {"dictionaries"}:  # which chooses from a list of its own
        with np.load(tmp_path / f"{part}.npz") as arrays:
            assert "extra" in arrays[NAMED[part]], part
        assert np.isfinite(output(voice, part)).all()


@pytest.mark.parametrize("part", NAMED)
def test_a_feature_from_a_later_version_asks_for_an_upgrade(fresh, tmp_path, part):
    folder = shutil.copytree(fresh.folder, tmp_path / "voice")
    arrays = dict(np.load(folder / f"{part}.npz"))
    arrays[NAMED[part]] = np.array([*arrays[NAMED[part]][:-1], "mood"])
    np.savez(folder / f"{part}.npz", **arrays)
    with pytest.raises(InputError, match=r"feature 'mood'.*upgrade"):
        output(load_voice(folder), part)


@pytest.mark.parametrize(
    "kind, first, names",
    [
        (
            WordClass,
            0,
            "CONTENT DETERMINER POSSESSIVE PREPOSITION SUBJECT OBJECT AUXILIARY MODAL COORDINATOR "
            "SUBORDINATOR WH NEGATION DEMONSTRATIVE QUANTIFIER PARTICLE ADVERB FUNCTION",
        ),
        (PhoneClass, 0, "STOP FRICATIVE VOICED_STOP VOICED_FRICATIVE NASAL LIQUID GLIDE VOWEL"),
        (SentenceType, 0, "STATEMENT QUESTION WH_QUESTION EXCLAMATION UNFINISHED"),
        (Boundary, 1, "MINOR MAJOR SENTENCE"),
        (Place, 0, "INITIAL MEDIAL FINAL ONLY"),
    ],
)
def test_the_numbers_that_voices_store_are_fixed(kind, first, names):
    for value, name in enumerate(names.split(), first):
        assert kind[name] == value


def test_the_order_of_the_stochastic_labels_is_fixed():
    assert (SHAPES, PAUSES) == ("rsfgpvc", "./%#")


def test_the_first_edition_of_the_word_lists_is_fixed():
    classes = {language: word_classes._classes(language, 1) for language in word_classes.EDITIONS[0]}
    digest = hashlib.sha256(json.dumps(classes, sort_keys=True).encode()).hexdigest()
    assert digest[:16] == "94c314f15330197c"


@pytest.fixture
def add_edition(monkeypatch):
    def add(**lists):
        monkeypatch.setattr(word_classes, "EDITIONS", (*word_classes.EDITIONS, {"en": lists}))

    yield add
    word_classes._classes.cache_clear()


@pytest.mark.parametrize("text", ["A moon ran.", "Moon of it.", "It was so, a lane.", "Whence is it?"])
def test_a_voice_keeps_its_word_classes_accents_and_sentence_types(folder, add_edition, text):
    voice, before = load_voice(folder), utterance_of(text)
    add_edition(PREPOSITION="moon so", WH="whence")
    after = utterance_of(text)
    assert after != before
    assert voice.interpret(after) == before == voice.interpret(before)


def test_a_new_voice_records_the_newest_edition(fresh, tmp_path, add_edition):
    add_edition(PREPOSITION="moon")
    write_voice(tmp_path, VoiceInfo("new", "en", 200, 150, 250, ["line"], {}), {})
    voice, utterance = load_voice(tmp_path), utterance_of("A moon ran.")
    assert voice.info.lexicon == fresh.info.lexicon + 1
    assert voice.interpret(utterance) is utterance
    russian = replace(utterance, language="ru")
    assert fresh.interpret(russian) == russian


def test_rewriting_a_part_keeps_the_other_parts_and_an_extra_key(folder):
    edit(folder, author="someone")
    voice, manifest = load_voice(folder), (folder / "voice.json").read_text()
    model = voice.model("chatr")
    rewrite_part(voice, "chatr", replace(model, weights=replace(model.weights, power=7)))
    again = load_voice(shutil.copytree(folder, folder.with_name("again")))
    assert again.model("chatr").weights.power == 7
    assert np.array_equal(again.model("chatr").table.structure_names, model.table.structure_names)
    assert np.array_equal(output(again, "tilt"), output(voice, "tilt"))
    assert (folder / "voice.json").read_text() == manifest


@pytest.mark.parametrize(
    "change, message",
    [
        ({"format": 99}, "format 99; upgrade"),
        ({"format": 2, "lexicon": 99}, "edition 99; upgrade"),
        ({"format": 2, "lexicon": 0}, "damaged"),
        ({"format": 0}, "damaged"),
        ({"models": ["../line"]}, "damaged"),
    ],
)
def test_a_manifest_that_cannot_be_used_says_why(folder, change, message):
    edit(folder, **change)
    with pytest.raises(InputError, match=message):
        load_voice(folder)


def test_a_part_outside_the_folder_is_not_read(folder):
    outside = (folder / "tilt.npz").rename(folder.parent / "tilt.npz")
    (folder / "tilt.npz").symlink_to(outside)
    with pytest.raises(InputError, match="outside the voice's folder"):
        load_voice(folder).model("tilt")
