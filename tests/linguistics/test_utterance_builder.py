import pickle
from dataclasses import fields

import numpy as np
import pytest
from making import utterance_of

from ttsprosody.linguistics.features import syllable_features
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Boundary, Phone, SentenceType
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word, syllabify


@pytest.mark.parametrize(
    "phones, expected", [("ɛkstɹə", "ɛks tɹə"), ("wɪntɚ", "wɪn tɚ"), ("iə", "i ə"), ("v", "v")]
)
def test_syllables_take_a_rising_onset(phones, expected):
    syllables = syllabify([Phone(symbol, i, i + 1) for i, symbol in enumerate(phones)])
    assert " ".join("".join(p.symbol for p in s.phones) for s in syllables) == expected


@pytest.mark.parametrize(
    "symbol, kind",
    [
        ("ɑːɹ", "VOWEL"),
        ("n̩", "VOWEL"),
        ("ã", "VOWEL"),
        ("dʒ", "VOICED_STOP"),
        ("mʲ", "NASAL"),
        ("ç", "FRICATIVE"),
    ],
)
def test_phone_classes(symbol, kind):
    assert articulation(symbol).kind is PhoneClass[kind]


@pytest.mark.parametrize(
    "text, kind",
    [
        ("It rained.", "STATEMENT"),
        ("It rained?", "QUESTION"),
        ("To whom did it go?", "WH_QUESTION"),
        ("Tom, what is it?", "WH_QUESTION"),
        ("What is it, Tom?", "WH_QUESTION"),
        ("When it rains, do you go?", "QUESTION"),
        ("Do you know what it is?", "QUESTION"),
        ("When John comes, will you tell him?", "QUESTION"),
        ("When it rains do you stay in?", "QUESTION"),
        ("The man who called is here?", "QUESTION"),
        ("How are you, are you well?", "QUESTION"),
        ("Who, me?", "QUESTION"),
        ("You did what?", "QUESTION"),
        ("Be honest, what do you think?", "WH_QUESTION"),
        ("Exactly how much is it?", "WH_QUESTION"),
        ("Why, after all, did you go?", "WH_QUESTION"),
        ("So, why?", "WH_QUESTION"),
        ("What a day!", "EXCLAMATION"),
        ("It rained…", "UNFINISHED"),
    ],
)
def test_sentence_types(text, kind):
    assert {phrase.sentence_type for phrase in utterance_of(text).phrases} == {SentenceType[kind]}


def test_phrases_end_at_punctuation_and_each_has_an_accent():
    phrases = utterance_of("If it is, stay; go home. Now").phrases
    assert [p.boundary for p in phrases] == [Boundary.MINOR, Boundary.MAJOR] + [Boundary.SENTENCE] * 2
    assert [w.accented for w in phrases[0].words] == [False, False, True]


def test_a_phone_with_no_length_is_given_one():
    word = make_word("at", [Phone("a", 0, 0), Phone("t", 0, 0.1)], "en")
    spans = make_utterance([word], 0.1, "en").spans
    assert np.all(spans[:, 1] > spans[:, 0]) and spans[0, 1] == spans[1, 0]


def test_features_count_within_the_phrase_and_never_leave_the_sentence():
    alone = syllable_features(utterance_of("The cat sat on the mat, and slept."))
    assert alone["accent"].tolist() == [0, 1, 1, 0, 0, 1, 0, 1]
    assert alone["phrase_syllables_after"].tolist() == [5, 4, 3, 2, 1, 0, 1, 0]
    assert alone["since_accent"].tolist() == [0, 0, 0, 1, 2, 0, 0, 0]
    assert alone["until_accent"].tolist() == [1, 0, 0, 2, 1, 0, 1, 0]
    inside = syllable_features(utterance_of("Stop! The cat sat on the mat, and slept. Why?"))
    assert all(np.array_equal(alone[name], inside[name][1:-1]) for name in alone)


def test_a_phone_keeps_every_field_on_its_way_from_a_worker():
    phone = Phone(*(field.name for field in fields(Phone)))
    assert pickle.loads(pickle.dumps(phone)) == phone
