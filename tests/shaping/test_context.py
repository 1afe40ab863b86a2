"""What the default voice makes of a sentence's context, measured on the sound."""

import numpy as np
import pytest
from making import utterance_of
from measuring import final_rise, semitones

from ttsprosody import say
from ttsprosody.linguistics.alternatives import first_alternative
from ttsprosody.linguistics.context import GIVEN, in_context


def last(speech, text):
    return [word for word in speech.words if word.text == text][-1]


def peak(speech, text):
    return np.percentile(semitones(speech, *last(speech, text)[1:]), 90)


def ending(speech, text):
    return np.median(semitones(speech, *last(speech, text)[1:])[-12:])


@pytest.mark.parametrize(
    "text, gained, lost",
    [
        ("I have a red car. She has a blue car.", ["blue"], ["car"]),
        ("We met in my house, not in your house.", ["your"], ["house"]),
        ("Take the early train, not the late one.", ["late"], ["one"]),
        ("Dogs bark. Nobody likes dogs.", [], ["dogs"]),
        ("The red car stopped. Then the red car left.", [], ["red", "car"]),
        ("I saw a lion. A lion?", [], []),
        ("Read chapter one. It is very very long.", [], []),
    ],
)
def test_which_words_gain_and_lose_their_accent(text, gained, lost):
    utterance = in_context(utterance_of(text))
    assert [word.text for word in utterance.words if word.focus > 0 and word.accented] == gained
    assert [word.text for word in utterance.words if word.focus <= GIVEN and not word.accented] == lost


@pytest.mark.parametrize("model", ["boosted", "accent-groups", "chatr"])
@pytest.mark.parametrize(
    "before, sentence, new, given",
    [
        ("I have a red car.", "She has a blue car.", "blue", "car"),
        ("They ordered green lemons.", "We wanted yellow lemons.", "yellow", "lemons"),
    ],
)
def test_the_accent_moves_to_a_contrast(model, before, sentence, new, given):
    contrasted, plain = (say(f"{lead} {sentence}", model=model) for lead in (before, "It was noon."))
    margins = [peak(speech, new) - peak(speech, given) for speech in (contrasted, plain)]
    assert margins[0] > 3 and margins[0] > margins[1] + 1.5


def test_markup_overrules_context():
    speech = say("<speak>I have a red car. She has a blue <emphasis>car</emphasis>.</speak>")
    assert peak(speech, "car") > peak(speech, "blue") + 1


def test_a_new_paragraph_forgets_what_was_said():
    again, fresh = (say(f"{lead}\n\nShe has a blue car.") for lead in ("I have a red car.", "It was noon."))
    assert peak(again, "car") == pytest.approx(peak(fresh, "car"), abs=0.3)


@pytest.mark.parametrize(
    "text, first", [("Would you like tea or coffee?", "tea"), ("Is it red, green or yellow?", "green")]
)
def test_a_choice_rises_on_one_side_and_falls_at_the_end(text, first):
    speech = say(text)
    assert final_rise(speech) < -1
    assert ending(speech, first) > np.median(semitones(speech)) + 2


@pytest.mark.parametrize(
    "text", ["Can you wait a day or two?", "Have you any milk or cream?", "Or is it me?"]
)
def test_a_vague_or_offers_no_choice(text):
    assert first_alternative(utterance_of(text).phrases, "en") is None
    assert final_rise(say(text)) > 3


@pytest.mark.parametrize("clause", ["she asked", "Tom asked in a low voice", "wondered the old man"])
def test_a_quoted_question_rises_and_its_reporting_clause_stays_low(clause):
    speech = say(f'"Are you going home?" {clause}.')
    reporting = semitones(speech, last(speech, "home").end + 0.05)
    assert ending(speech, "home") > reporting.max() + 3 and final_rise(speech) < 0


def test_a_paragraph_opens_higher_than_it_closes():
    sentences = ["The rain had stopped.", "Nobody moved.", "A door was open."]

    def level(text, first):
        speech = say(text)
        return np.median(semitones(speech, speech.words[first].start, speech.words[first + 3].end))

    assert level(" ".join(sentences), 0) > level(" ".join(reversed(sentences)), 6) + 1


def test_a_question_differs_from_its_statement_long_before_its_end():
    words = "You were living in a little yellow room in Vienna"
    asked, stated = (say(words + mark) for mark in "?.")

    def drift(speech):
        early, late = speech.words[:3], speech.words[6:9]
        return np.subtract(*(np.median(semitones(speech, w[0].start, w[-1].end)) for w in (late, early)))

    assert drift(asked) > drift(stated) + 1.5
