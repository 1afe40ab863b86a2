"""Markup put round a word changes that word's style, and nothing else."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ttsprosody.service.ssml_editor import EditableSsml, WordEdit
from ttsprosody.synthesis.speech import TimedText
from ttsprosody.text.reader import read_script

TEXTS = [
    'Dr. Lee said, "Tom & Jerry aren\'t <here>." (Really?) Well—maybe…\n\nA well-known end',
    "<speak>A &amp; B&nbsp;met <!-- not <b> this --> at <mark name='a>b'/>noon &#8212; caf&eacute;.</speak>",
    '<s>On <say-as interpret-as="date">2024-03-05</say-as>, see</s><sub alias="the web">W W</sub>!',
    '<?xml version="1.0"?><!DOCTYPE speak [<!ENTITY me "Ann">]><speak><metadata>x</metadata>&me;.</speak>',
    'If 1 < 2 <prosody rate="slow">go <![CDATA[on & on]]></prosody><break/> now',
    "It cost $3.2 million in 1832, or $12.50 each, for Henry VIII at 15 km/h.",
    "Plan\n\n1. Pack the bag\n2. Lock the door\n\nMilk\nEggs\nBread",
    "# A plan\n\nDo *not* go, **ever**. See [this](http://a.test/b).\n\n| A | B |\n|---|---|\n| c | d |",
    "Shopping:\nmilk\neggs\n\nA line that is wrapped by the\nmargin. A bell \a is dropped. Да.",
]


def reading(text):
    return [[(token.text, token.punctuation) for token in s.tokens] for s in read_script(text)]


@pytest.mark.parametrize("text", TEXTS)
@settings(max_examples=20)
@given(data=st.data())
def test_edits_leave_the_words_and_sentences_as_they_were(text, data):
    document = EditableSsml(text)
    edit = st.sampled_from([WordEdit("strong"), WordEdit("", -2.5), WordEdit("reduced", 12, speed=0.5)])
    edits = data.draw(st.dictionaries(st.integers(0, len(document.words) - 1), edit))
    assert reading(document.with_edits(edits)) == reading(text)


def test_markdown_keeps_its_emphasis_and_its_items():
    assert EditableSsml("# Plan\n- Do *not* go\n- Stay").ssml == (
        "<speak>\n  <p>Plan</p>\n"
        '  <p><s>Do <emphasis level="moderate">not</emphasis> go</s> <s>Stay</s></p>\n</speak>'
    )


def test_only_the_chosen_one_of_equal_words_is_changed():
    document = EditableSsml('<speak xml:lang="en">No, <mark name="no"/>no, "no".</speak>')
    assert [word.text for word in document.words] == ["No,", "no,", '"no".']
    edited = document.with_edits({2: WordEdit("strong", 3)})
    assert edited.endswith(
        'no, "<prosody pitch="+3st"><emphasis level="strong">no</emphasis></prosody>".</speak>'
    )


def test_a_quotation_mark_is_shown_with_the_word_that_it_belongs_to():
    document = EditableSsml('<speak>Il dit « oui » ! Say "<emphasis>no</emphasis>" now.</speak>')
    assert [word.text for word in document.words] == ["Il", "dit", "«oui»!", "Say", '"no"', "now."]


def test_neighbours_share_an_element_but_not_across_a_tag():
    edits = dict.fromkeys(range(3), WordEdit("", -1))
    assert EditableSsml("<s>a b</s><s>c</s>").with_edits(edits) == (
        '<s><prosody pitch="-1st">a b</prosody></s><s><prosody pitch="-1st">c</prosody></s>'
    )


def test_a_word_that_is_spoken_as_several_has_the_time_of_them_all():
    document = EditableSsml('<speak>See <sub alias="the web">WWW</sub> now.</speak>')
    spoken = [TimedText(word, n, n + 1) for n, word in enumerate(["See", "the", "web", "now"])]
    assert list(document.align(spoken, {}).values()) == [("See", 0, 1), ("WWW", 1, 3), ("now.", 3, 4)]


@pytest.mark.parametrize("text", TEXTS)
@settings(max_examples=10)
@given(data=st.data())
def test_any_pronunciation_stays_text_and_any_pause_keeps_the_ssml_sound(text, data):
    document = EditableSsml(text)
    said = "x" + data.draw(st.text("ab <>&\"'\a", max_size=6))
    index = data.draw(st.integers(0, len(document.words) - 1))
    script = list(read_script(document.with_edits({index: WordEdit(pause=0.321, pronunciation=said)})))
    assert [getattr(item, "time", None) for s in script for item in s.items].count(0.321) == 1


def test_a_pause_follows_the_punctuation_and_a_pronunciation_replaces_another():
    document = EditableSsml('<speak>"No," said <sub alias="Ann">A&amp;E</sub>.</speak>')
    edits = {0: WordEdit(speed=0.75, pause=0.5), 2: WordEdit(pause=0, pronunciation="/eɪ/")}
    assert document.with_edits(edits) == (
        '<speak>"<prosody rate="-25%">No</prosody>,"<break time="500ms"/> said '
        '<phoneme ph="eɪ">A&amp;E</phoneme>.<break time="0ms"/></speak>'
    )


def test_respelled_neighbours_stay_separate_words_unless_they_are_one_run():
    document = EditableSsml("Ask Siobhan Nguyen now")
    spoken = [TimedText(word, n, n + 1) for n, word in enumerate(["Ask", "shiv", "awn", "win", "now"])]
    edits = {1: WordEdit(pronunciation="shiv awn", run=1), 2: WordEdit(pronunciation="win", run=2)}
    assert list(document.align(spoken, edits).values())[1:3] == [("Siobhan", 1, 3), ("Nguyen", 3, 4)]
    edits = dict.fromkeys([1, 2], WordEdit(pronunciation="shiv awn win", run=1))
    assert '<sub alias="shiv awn win">Siobhan Nguyen</sub>' in document.with_edits(edits)
    assert document.align(spoken, edits)[range(1, 3)] == ("Siobhan Nguyen", 1, 4)
