from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from making import utterance_of
from measuring import longest_silence
from needs import shared
from scipy.special import expit

import ttsprosody
from ttsprosody.formats import helsinki
from ttsprosody.models.words import phrase_breaks
from ttsprosody.models.words.predictor import WrittenWord, bidirectional_lstm
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.passages import split_into_passages
from ttsprosody.synthesis.phrase_breaks import with_phrase_breaks

VOICE = ttsprosody.voices()[0]
PREDICTOR = VOICE.word_predictor("en")
LONG = (
    "The committee that met in the old town hall last winter decided to close the northern bridge "
    "because the engineers who inspected it had found deep cracks in two of the supporting towers"
)


def pauses(speech):
    return [a.text for a, b in pairwise(speech.words) if b.start - a.end > 0.08]


def test_accents_agree_with_the_helsinki_corpus_better_than_content_words_do():
    right = {"predicted": [], "content": []}
    for sentence in [s for s in helsinki.read(shared("corpora/helsinki/valid.txt")) if s.is_plain][::3]:
        utterance = utterance_of(sentence.text)
        for name, words in (("predicted", VOICE.interpret(utterance).words), ("content", utterance.words)):
            right[name] += [
                w.accented == (t.prominence_class > 0) for w, t in zip(words, sentence.words, strict=True)
            ]
    assert np.mean(right["predicted"]) > max(np.mean(right["content"]) + 0.01, 0.79)


def test_a_long_sentence_breathes_between_its_clauses():
    speech = ttsprosody.say(LONG + ".")
    assert {"bridge"} <= set(pauses(speech)) <= {"winter", "bridge", "engineers", "it", "cracks"}
    assert longest_silence(speech) > 0.1
    assert all(word.punctuation in ("", ".") for word in speech.utterance.words)


@pytest.mark.parametrize(
    "opening, rest",
    [
        (
            "After the children had eaten all of their supper and washed their hands",
            "the old nurse opened the big red book",
        ),
        (
            "When the last of the guests had finally gone home to bed",
            "the tired cook locked the kitchen door",
        ),
        ("If you cannot find the key under the mat by the door", "you will have to ask the neighbours"),
    ],
)
def test_the_only_pause_is_at_the_end_of_an_opening_clause(opening, rest):
    assert pauses(ttsprosody.say(f"{opening} {rest}.")) == opening.split()[-1:]


@pytest.mark.parametrize(
    "text, allowed",
    [
        ("If you give the dog the bone he will bury it in the garden.", "bone"),
        ("If you send the bank a letter they will close the account.", "letter"),
        ("Although the committee had spent many weeks on the report nobody read it.", "report"),
    ],
)
def test_an_object_is_not_taken_for_the_next_subject(text, allowed):
    assert set(pauses(ttsprosody.say(text))) <= {allowed}


@pytest.mark.parametrize(
    "text",
    [
        "Call us on 5, 5, 5, 0, 1, 9, 9, at any time of the day or night.",
        "Take exits 3, 4, 5, or 6 if you want to reach the centre of the town.",
        "The students, who had studied hard, passed the test at the end of the year.",
    ],
)
def test_the_commas_of_a_list_and_of_a_remark_keep_their_pauses(text):
    assert len(pauses(ttsprosody.say(text))) == text.count(",")


def test_a_comma_that_readers_hardly_mark_is_shorter_than_one_between_clauses():
    speech = ttsprosody.say("It happened on November ten, nineteen sixty, but nobody was told about it.")
    assert pauses(speech) == ["sixty"]


def test_the_lstm_follows_its_equations_in_both_directions():
    rng = np.random.default_rng(0)
    rows, weights = rng.normal(size=(5, 4)), rng.normal(size=(2, 7, 8))

    def one_way(rows, weights):
        output = cell = np.zeros(2)
        for row in rows:
            admit, keep, candidate, show = np.split(np.concatenate([row, output, [1]]) @ weights, 4)
            cell = expit(keep) * cell + expit(admit) * np.tanh(candidate)
            yield (output := expit(show) * np.tanh(cell))

    expected = np.hstack([list(one_way(rows, weights[0])), list(one_way(rows[::-1], weights[1]))[::-1]])
    assert bidirectional_lstm(rows, weights) == pytest.approx(expected)


def test_a_short_sentence_the_engines_rhythm_and_slt_take_no_breath():
    assert pauses(ttsprosody.say("The committee closed the northern bridge.")) == []
    assert pauses(ttsprosody.say(LONG, rhythm="engine")) == pauses(ttsprosody.say(LONG, voice="slt"))


def test_the_engines_pitch_can_be_plotted_where_a_breath_changes_the_phones():
    text = (
        "The old doctor who had lived for many years on the other side of the river "
        "arrived at the door of the theatre after everybody else had gone home for the night"
    )
    speech = ttsprosody.say(text, engine_contour=True)
    assert len(speech.phones) != len(ttsprosody.say(text, rhythm="engine").phones)
    assert speech.engine_contour.times[-1] == pytest.approx(speech.words[-1].end, abs=0.05)


def test_an_engine_is_shown_a_breath_as_a_plain_comma():
    config = SynthesisConfig()
    (passage,) = split_into_passages(ttsprosody.Synthesiser().read(LONG + "."))
    assert {t.punctuation for t in with_phrase_breaks(passage, Narrators(config), config).tokens} == {
        "",
        ",",
        ".",
    }


def test_a_break_of_no_strength_forbids_a_breath():
    text = LONG.replace("bridge", 'bridge <break strength="none"/>')
    assert "bridge" not in pauses(ttsprosody.say(f"<speak>{text}</speak>"))


@given(
    st.lists(
        st.tuples(st.text(max_size=25), st.sampled_from(["", "", "", ",", "?"])), min_size=1, max_size=40
    )
)
def test_any_words_get_finite_values_and_breaths_that_leave_no_short_phrase(pairs):
    words = [WrittenWord(*pair) for pair in pairs]
    found = np.column_stack(PREDICTOR.predict(words))
    assert found.shape == (len(words), 8) and np.isfinite(found).all()
    breaths = phrase_breaks.find_phrase_breaks(words, PREDICTOR)
    stops = sorted({*breaths, -1, len(words) - 1, *(i for i, word in enumerate(words) if word.punctuation)})
    for a, b in pairwise(stops):
        if a in breaths or b in breaths:
            assert sum(len(word.text) for word in words[a + 1 : b + 1]) >= phrase_breaks.MIN_PHRASE_LETTERS


@pytest.mark.parametrize("unknown", ["glorping", "Zyxwort"])
def test_an_unknown_word_is_accented(unknown):
    assert VOICE.interpret(utterance_of(f"It was the {unknown} of it.")).words[3].accented
