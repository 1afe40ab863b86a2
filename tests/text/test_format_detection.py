import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ttsprosody import InputError
from ttsprosody.text.format_detection import detect_format


@pytest.mark.parametrize(
    ("text", "script"),
    [
        (
            "# Tips\n\nWrap it in `<p>` and `</p>` tags.\n\n- one",
            "Tips | Wrap it in <p> and </p> tags. | one",
        ),
        ("## Fix\n\n```html\n<p>Hello<br>world</p>\n```", "Fix | <p>Hello<br>world</p>"),
        ("~~~\n<break/>\n~~~", "<break/>"),
        ("Type `<break/>` to pause.", "Type <break/> to pause."),
        ("Wrap it in <p> and </p> tags.", "Wrap it in <p> and </p> tags."),
        ("End it with </speak> or </xsl:if> now.", "End it with </speak> or </xsl: if> now."),
        ("<p>Rain.<br>Sun.</p>", "Rain. | Sun."),
        ("Drink H<sub>2</sub>O <mark>now</mark>.", "Drink H2O now."),
        ("---\ntitle: My trip\n---\nWe left.", "We left."),
        ("---\nwarning: hot\n---\nWe left.", "warning: hot— We left."),
    ],
)
def test_tags_that_are_no_ssml_lose_no_words(said, text, script):
    assert said(text) == script


@pytest.mark.parametrize(
    "text",
    [
        "<s>One</s><s>Two</s>",
        "Go <break/> on, `now`",
        "I am <emphasis> very </emphasis> glad",
        '<sub alias="b">a</sub>',
        'A <mark name="m"/> b',
        '<amazon:effect name="whispered">Hush</amazon:effect>',
    ],
)
def test_a_fragment_is_still_ssml(text):
    assert detect_format(text, "a.txt") == "ssml"


def test_broken_ssml_is_an_error_unless_the_file_is_named_as_text(said):
    text = 'Use <break time="1s"> to pause.'
    with pytest.raises(InputError, match="not closed"):
        said(text)
    assert said(text, source="notes.txt").endswith("to pause.")


PARTS = [
    "<p>",
    "</p>",
    "<br>",
    "<sub>",
    "</sub>",
    "</s>",
    "`",
    "\n",
    "\n\n",
    "\n# ",
    "\n- ",
    "\n> ",
    "**",
    "|",
]
PARTS += ["\n|---|\n", "\n[", "]: ", "\n    ", "&", " < ", "\n---\n", *[" Word ", " Word "] * 4]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PARTS), max_size=14))
def test_guessing_never_refuses_or_loses_a_word(said, parts):
    text = "".join(parts)
    assert len(re.findall("Word", said(text))) == text.count("Word")


@pytest.mark.parametrize("text", ["a|b|c", "Go\n-\non", "Go\n|\non", "|-5| is 5", "- | so"])
def test_bars_and_dashes_that_are_no_table_rule_are_plain_text(text):
    assert detect_format(text, "a.txt") == "plain"
