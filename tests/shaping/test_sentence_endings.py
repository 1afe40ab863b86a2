import numpy as np
import pytest
from making import utterance_of
from measuring import final_rise, semitones

import ttsprosody
from ttsprosody import say
from ttsprosody.core.contour import frame_times
from ttsprosody.linguistics.utterance import SentenceType
from ttsprosody.models.question_line import POSITIONS, QuestionLine
from ttsprosody.shaping.ending_rules import format_1_rules, neural_engine_rules, voice_rules
from ttsprosody.shaping.sentence_endings import shape_endings, with_learned_types

MODELS = ttsprosody.voices()[0].info.models
YES_NO = [
    "Did you feed the cat?",
    "Really?",
    "Can I help?",
    "Is there any milk?",
    "Is it six?",
    "You sold it?",
    "When you get there, will you call me?",
    "Are these the documents that were sent to the university?",
]
FALLING = ["Where did you put it?", "Why?", "So, who won the match?", "The train leaves at noon.", "No."]


@pytest.mark.parametrize("model", MODELS)
def test_yes_no_questions_rise_and_the_rest_fall(model):
    assert {text: rise for text in YES_NO if (rise := final_rise(say(text, model=model))) < 3} == {}
    assert {text: rise for text in FALLING if (rise := final_rise(say(text, model=model))) >= 0} == {}


@pytest.mark.parametrize("model", MODELS)
def test_a_comma_continues_where_a_full_stop_falls(model):
    def ending(text):
        speech = say(text, model=model)
        return np.median(semitones(speech, *speech.words[2][1:])[-16:])

    assert ending("We bought lemons, melons, and plums.") > ending("We bought lemons. Melons and plums.") + 1


def test_a_voice_with_an_echo_rises_before_a_final_stop():
    assert final_rise(say("Can I help?", engine_voice="en+f3")) > 3


def test_an_exclamation_widens():
    plain, exclaimed = (semitones(say(f"That was a wonderful evening{mark}")) for mark in ".!")
    assert exclaimed.std() > 1.25 * plain.std()


def test_a_type_that_the_voice_has_learned_is_left_to_its_model():
    speech = say("Did you feed the cat?", expressiveness=0)
    times = speech.contour.times
    flat, learned = np.zeros(len(times)), {SentenceType.QUESTION}
    assert not shape_endings(flat, times, speech.utterance, format_1_rules(learned)).any()
    assert shape_endings(flat, times, speech.utterance, format_1_rules(set())).max() > 4.5
    assert with_learned_types(speech.utterance, learned).phrases[0].sentence_type is SentenceType.QUESTION
    assert with_learned_types(speech.utterance, set()).phrases[0].sentence_type is SentenceType.STATEMENT


@pytest.mark.parametrize("line_end, rises", [(2, True), (-2, False)])
def test_a_question_is_bent_up_only_if_the_recorded_questions_rise(line_end, rises):
    utterance = utterance_of("Are you alone?")
    times = frame_times(0, utterance.duration)
    rules = voice_rules(set(), QuestionLine(np.linspace(0, line_end, len(POSITIONS))))
    final = shape_endings(np.zeros(len(times)), times, utterance, rules)[times <= utterance.words[-1].end][-1]
    assert final > 5.5 if rises else final == pytest.approx(line_end, abs=0.1)


@pytest.mark.parametrize(
    "text, own_rise, changed",
    [
        ("Well, are you alone?", 0, True),
        ("Well, are you alone?", 6, False),
        ("Well, lemon or melon?", 0, False),
        ("Well, we are alone!", 0, False),
    ],
)
def test_outside_english_a_neural_engine_gets_only_the_question_rise_that_it_lacks(text, own_rise, changed):
    utterance = utterance_of(text)
    times = frame_times(0, utterance.duration)
    own = np.interp(times - utterance.words[-1].end, [-0.3, -0.1], [0, own_rise])
    moved = times[shape_endings(own, times, utterance, neural_engine_rules("de")) != own]
    assert bool(len(moved)) is changed
    assert (moved > utterance.phrases[-1].start).all()


def test_a_sentence_goes_on_after_an_ellipsis_or_a_quoted_cry():
    speech = say("Where did you... put it?")
    assert speech.words[3].start - speech.words[2].end > 0.15
    assert final_rise(speech) < 0 > final_rise(say('Why did he say "stop!" to you?'))


@pytest.mark.parametrize("voice", ["slt", "bdl"])
@pytest.mark.parametrize("noun", ["cup", "bus", "ship", "moon", "ticket"])
def test_emphasis_and_speed_keep_the_ending(voice, noun):
    def rise(ssml):
        return final_rise(say(f"<speak>{ssml}</speak>", voice=voice))

    assert rise(f'I want the <emphasis level="strong">{noun}</emphasis>.') < 0
    assert rise(f"Take the {noun}!") < 0
    assert rise(f'<prosody rate="150%">Is it the {noun}?</prosody>') > 3
    assert rise(f'<emphasis level="strong">Are you really on</emphasis> the {noun}?') > 3
