"""An English yes/no question stays level, dips on its last stressed vowel, and only then rises."""

import numpy as np
import pipers
import pytest
from measuring import final_rise, semitones, word
from needs import need

import ttsprosody

# Each question, and the word that holds its last stressed vowel.
QUESTIONS = [
    ("Are you coming to the meeting?", "meeting"),
    ("Will you be on the early train?", "train"),
    ("Did anyone in the room know him?", "know"),
    ("Do you really believe that all of the people in the village were away on holiday?", "holiday"),
]


def through(engine, text):
    if engine == "piper":
        return pipers.say(text)
    if engine == "festival":
        need("festival")
    return ttsprosody.say(text, engine=engine)


@pytest.mark.parametrize("engine", ["espeak", "festival", "piper"])
@pytest.mark.parametrize("text, last_stressed", QUESTIONS)
def test_the_sound_is_level_then_dips_then_rises(engine, text, last_stressed):
    speech = through(engine, text)
    spoken = next(w for w in speech.utterance.words if w.text == last_stressed)
    vowel = spoken.syllables[spoken.stressed_index].nucleus
    body = semitones(speech, end=word(speech, last_stressed).start - 0.1)
    level, (early, late) = np.median(body), np.array_split(body, 2)
    assert np.median(late) == pytest.approx(np.median(early), abs=1.5)
    assert semitones(speech, vowel.start, vowel.end).min() - level == pytest.approx(-3, abs=1)
    assert np.percentile(semitones(speech, vowel.start), 95) - level == pytest.approx(6, abs=1.5)
    assert 12 * np.log2(speech.contour.at(speech.words[-1].end)) - level > 4


@pytest.mark.parametrize(
    "text, nucleus",
    [
        ("Are you coming, John?", "coming"),
        ("Would you open the window, please?", "window"),
        ("Will you have more lemon, Mary Brown?", "lemon"),
        ("Were you born in Rome, Maine?", "Maine"),
    ],
)
def test_the_dip_comes_before_a_name_or_a_please(text, nucleus):
    speech = ttsprosody.say(text)
    times, f0 = speech.contour.times, speech.contour.f0
    assert word(speech, nucleus).start < times[f0.argmin()] < word(speech, nucleus).end
    assert final_rise(speech) > 3


def test_a_statement_before_a_question_keeps_its_accents():
    lead = "I have been waiting here since early this morning, and nobody has told me anything"
    spreads = [
        np.std(semitones(speech, end=word(speech, "anything").end))
        for speech in map(ttsprosody.say, (f"{lead}, so can you help me?", f"{lead}, so you can help me."))
    ]
    assert spreads[0] > 0.8 * spreads[1]


def test_a_contrast_takes_the_dip_from_a_word_that_was_just_said():
    speech = ttsprosody.say("I have a red car. Do you have a blue car?")
    blue, car = speech.words[-2:]
    level = np.median(semitones(speech, word(speech, "Do").start, blue.start))
    assert semitones(speech, blue.start, blue.end).min() < level - 2
    assert np.median(semitones(speech, car.start, car.end)) > level


@pytest.mark.parametrize("tag", ["isn't it", "is it not", "right", "eh"])
def test_a_tag_rises_alone_after_a_statement_that_falls(tag):
    speech = ttsprosody.say(f"The morning train is running late again, {tag}?")
    early, late = (
        semitones(speech, w.start, w.end) for w in (word(speech, "morning"), word(speech, "again"))
    )
    assert np.median(early) - np.median(late) > 3
    assert final_rise(speech) > 4


def test_other_languages_keep_the_course_of_their_recorded_questions():
    assert [
        voice.info.name
        for voice in ttsprosody.voices()
        if voice.info.follows_context and not voice.question_line
    ] == ["lively"]
