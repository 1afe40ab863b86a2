"""What the default voice makes of a sentence's context, measured on the sound."""

import numpy as np
import pytest
from making import utterance_of
from measuring import final_rise, semitones

from ttsprosody import predict, say
from ttsprosody.linguistics.focus import GIVEN, assign_focus
from ttsprosody.linguistics.question_types import first_alternative
from ttsprosody.linguistics.reporting_clauses import is_reporting_clause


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
        ("I have a red car. She has a red bike.", ["bike"], ["red"]),
        ("John likes coffee. Mary likes tea.", ["Mary", "tea"], ["likes"]),
        ("Dogs bark. Nobody likes dogs.", [], ["dogs"]),
        ("The red car stopped. Then the red car left.", ["left"], ["red", "car"]),
        ("I saw a lion. A lion?", [], []),
        ("Read chapter one. It is very very long.", [], []),
    ],
)
def test_which_words_gain_and_lose_their_accent(text, gained, lost):
    utterance = assign_focus(utterance_of(text))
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


def test_a_new_last_word_is_not_played_down_beside_a_contrast():
    words = assign_focus(utterance_of("The train leaves at nine. The bus leaves at ten.")).words
    assert words[-4].focus > 0 and words[-1].focus == 0


def test_a_contrast_after_the_repeated_word_is_heard():
    speech = say("They saw a yellow van. We saw a yellow lorry.")
    assert peak(speech, "lorry") > peak(speech, "yellow") + 2 and final_rise(speech) < -1


def test_markup_overrules_context():
    speech = say("<speak>I have a red car. She has a blue <emphasis>car</emphasis>.</speak>")
    assert peak(speech, "car") > peak(speech, "blue") + 0.5


def test_a_new_paragraph_forgets_what_was_said():
    again, fresh = (say(f"{lead}\n\nShe has a blue car.") for lead in ("I have a red car.", "It was noon."))
    assert peak(again, "car") == pytest.approx(peak(fresh, "car"), abs=0.3)


@pytest.mark.parametrize(
    "text, first",
    [
        ("Would you like tea or coffee?", "tea"),
        ("Is it red, green or yellow?", "green"),
        ("Do you take one sugar or two?", "sugar"),
        ("Is it green or yellow, do you know?", "green"),
        ("Will you have any of mine, or shall we go?", "mine"),
    ],
)
def test_a_choice_rises_on_one_side_and_falls_at_the_end(text, first):
    speech = say(text)
    assert final_rise(speech) < -1
    assert ending(speech, first) > np.median(semitones(speech)) + 2


def test_the_first_choice_stays_high_after_its_accent():
    speech = say("Did you call him or did he call you?")
    assert semitones(speech, *last(speech, "him")[1:]).min() > np.median(semitones(speech)) + 1


@pytest.mark.parametrize(
    "text",
    [
        "Can you wait a day or two?",
        "Have you any milk or cream?",
        "Or is it me?",
        "Do you know whether or not he came?",
        "Will it happen sooner or later?",
        "If it rains or snows, will you come?",
        "Take it or leave it, okay?",
    ],
)
def test_a_vague_or_offers_no_choice(text):
    assert first_alternative(utterance_of(text).phrases, "en") is None
    assert final_rise(say(text)) > 3


@pytest.mark.parametrize(
    "clause", ["she asked", "Tom asked in a low voice", "wondered the old man", "Mary wondered"]
)
def test_a_quoted_question_rises_and_its_reporting_clause_stays_low(clause):
    speech = say(f'"Are you going home?" {clause}.')
    reporting = semitones(speech, last(speech, "home").end + 0.05)
    assert ending(speech, "home") > reporting.max() + 3 and final_rise(speech) < 0


@pytest.mark.parametrize(
    "text, reports",
    [
        ("Ready? Old Tom Lee murmured.", True),
        ("Ready? He said no.", False),
        ("He asked why? and left the room.", False),
        ("Ready. she asked.", False),
        ("ready? she asked.", True),
        ("ready? the old man said quietly.", True),
        ("ready? asked the old man.", True),
        ("ready? we should take the red umbrella.", False),
        ("ready? we should ask.", False),
        ("ready? she said no.", False),
        ("ready? ask the driver.", False),
    ],
)
def test_what_counts_as_a_reporting_clause(text, reports):
    first, second = utterance_of(text).phrases
    assert is_reporting_clause(second, first.words[-1]) is reports


def textgrid_of(text):
    """The bytes of a TextGrid with the words and phones of `utterance_of`."""
    utterance = utterance_of(text)
    tiers = {
        "words": [(word.start, word.end, word.text + word.punctuation) for word in utterance.words],
        "phones": [(phone.start, phone.end, phone.symbol) for phone in utterance.phones],
    }
    lines = [
        'File type = "ooTextFile"',
        'Object class = "TextGrid"',
        "",
        0,
        utterance.duration,
        "<exists>",
        2,
    ]
    for name, intervals in tiers.items():
        lines += ['"IntervalTier"', f'"{name}"', 0, utterance.duration, len(intervals)]
        for start, end, label in intervals:
            lines += [round(start, 3), round(end, 3), f'"{label}"']
    return "\n".join(map(str, lines)).encode()


def pitch_range_after_question(source):
    """The range of the last sentence's contour, in semitones."""
    prediction = predict(source, language="en")
    *_, phrases = prediction.utterance.sentences()
    f0 = prediction.contour.between(phrases[0].start, phrases[-1].end).f0
    return np.ptp(12 * np.log2(f0))


def test_a_lower_case_sentence_after_a_question_in_labels_keeps_its_accents():
    after_question, after_statement = (
        pitch_range_after_question(textgrid_of(f"is it raining{mark} we should take the red umbrella."))
        for mark in "?."
    )
    assert after_question == pytest.approx(after_statement, abs=0.5)
    assert pitch_range_after_question(textgrid_of("is it raining? the old man asked.")) < after_question / 2


def test_quotation_marks_make_a_reporting_clause_of_any_verb():
    quoted, plain = (
        pitch_range_after_question(text)
        for text in (b'"Ready?" the old man smiled.', b"Ready? the old man smiled.")
    )
    assert quoted < plain / 2


def test_a_reporting_clause_stays_low_inside_a_choice():
    speech = say('"Is it you?" she wondered, "or your brother?"')
    assert peak(speech, "wondered") < ending(speech, "you") - 5


@pytest.mark.parametrize(
    "language, text, rises",
    [
        ("de", "Weißt du, wo er wohnt?", True),
        ("de", "Sag mal, wo wohnst du?", False),
        ("de", "Also womit fangen wir an?", False),
        ("es", "¿Sabes dónde vive?", True),
        ("es", "¿Entonces dónde vive?", False),
        ("fr", "Est-ce que tu viens demain ?", True),
        ("fr", "Qu'as-tu donné ?", False),
        ("it", "Vieni domani?", True),
        ("it", "Credi che sia vero?", True),
        ("it", "Dov'è la stazione?", False),
        ("nl", "Weet je of hij morgen wil komen?", True),
        ("nl", "Wil je wijn of bier?", False),
    ],
)
def test_questions_in_other_languages(language, text, rises):
    rise = final_rise(say(text, language=language))
    assert rise > 3 if rises else rise < -1


def test_a_format_1_voice_tells_questions_apart_as_it_did():
    kinds = [
        say("¿Sabes dónde vive?", language="es", voice=voice).utterance.phrases[0].sentence_type.name
        for voice in ("slt", "css10")
    ]
    assert kinds == ["WH_QUESTION", "QUESTION"]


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
