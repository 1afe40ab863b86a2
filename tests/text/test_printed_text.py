import textwrap

import pytest

OPENING = "The keeper came down to the harbour and told us that tomorrow"


@pytest.mark.parametrize("word", ["I’m", "I'm", "I’ll", "HIS", "He", "The", "Six", "Anna", "- as", "21. He"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("markup", ["plain", None])
def test_a_line_that_reaches_the_margin_ends_no_sentence(said, word, newline, markup):
    rest = f"{word} take the small boat out before the tide has turned again."
    assert said(OPENING + newline + rest, markup=markup) == said(f"{OPENING} {rest}")


@pytest.mark.parametrize("markup", ["plain", "markdown"])
def test_prose_is_read_alike_at_every_width(said, markup):
    prose = (
        "The keeper said that tomorrow I’m to take HIS boat, and trusted that He would bring it home. Then "
        "he sat on the wall reading The Evening Post to Aunt Em, who much preferred Our Mutual Friend and "
        "sang All Things Bright until Number Six came in."
    )
    assert [w for w in range(24, 120) if said(textwrap.fill(prose, w), markup=markup) != said(prose)] == []


@pytest.mark.parametrize(
    ("text", "breaks"),
    [
        (f"A night at sea\n{OPENING}\nwas the day.", 1),
        (
            "The meeting has moved to Thursday at three\nWe will need the report and the slides",
            1,
        ),
        ("My lady fair,\nWhy do you stare\nAt poor old Joker?", 0),
        (f"{OPENING}\nwe sail, for Aunt\nEm will surely think that something dreadful has happened.", 0),
        (f"{OPENING}\n- boots\n- map", 2),
    ],
)
def test_a_line_ends_a_sentence_only_on_evidence(said, text, breaks):
    assert said(text, markup="plain").count("|") == breaks


@pytest.mark.parametrize(
    ("text", "script"),
    [
        (
            "a remark-\nable day, the peo-\nple were com-\npletely still",
            "a remarkable day, the people were completely still",
        ),
        ("PEO-\r\n  PLE of Wash- \ning-\nton", "PEOPLE of Washington"),
        ("peo\xad\nple and ani‐\nmals, a thous-\nand of them", "people and animals, a thousand of them"),
        ("thirty-\nfive in the smoking-\nroom, self-\nish", "thirty-five in the smoking-room, selfish"),
        ("Anglo-\nSaxon X-\nray, COVID-\n19, re-\nenter", "Anglo-Saxon X-ray, COVID-19, re-enter"),
        ("my mother-\nin-law and father-in-\nlaw", "my mother-in-law and father-in-law"),
        ("a sea-wall, the sea-\nwall", "a sea-wall, the sea-wall"),
        ("a highway, the high-\nway", "a highway, the highway"),
        ("middle-\naged, state-\nowned, nine-\ntieth", "middle-aged, state-owned, ninetieth"),
        ("pre-\nand post-war", "pre and post-war"),
    ],
)
def test_a_split_word_is_joined_and_a_compound_keeps_its_hyphen(said, text, script):
    assert said(text) == script


@pytest.mark.parametrize(
    ("text", "script"),
    [
        (
            "It was low.¹ On the mud.² Nobody came.[3] It rained.12 We left.",
            "It was low. | On the mud. | Nobody came. | It rained. | We left.",
        ),
        (
            "The tide¹² fell,³ and the boats[4] lay.[5][6] Why?† So.[7, 9–11]",
            "The tide fell, and the boats lay. | Why? | So.",
        ),
        ("He said “go.”4 We went.[a] It rained.5", "He said go. | We went. | It rained."),
        (
            "It fell in 1914.² It rose.[citation needed] Then it fell. [3]",
            "It fell in 1914. | It rose. | Then it fell.",
        ),
        ("It rained for the whole of that day.12", "It rained for the whole of that day."),
        ("We left. It rained.12", "We left. | It rained."),
        ("The tide¹ and the wind² fell.", "The tide and the wind fell."),
        ("It rained.12\nWe left.", "It rained. | We left."),
    ],
)
def test_footnote_marks_are_silent_and_their_sentences_end(said, text, script):
    assert said(text) == script


@pytest.mark.parametrize(
    "text",
    [
        "5 m² and x² and 10³ and 4 inches² and E = mc² and (a+b)² and ¹⁴C",
        "See Fig.3 The End, No.12 Downing Street, Sept.15 We met, p.12 He says",
        "Use Python 3.12 Now, libc.so.6 Too, and backup.1",
        "It rained.12 men came.",
        "Press [1] for sales. [2] Help, items[3], a[4]",
        "Set tide[3] = 4",
        "The radius² is big",
        "Use option[1] here, and see page.12 Then go",
        "x[1] and foo[2] differ",
        "How many?12 People came.",
        "Call me.911",
    ],
)
def test_numbers_that_only_look_like_marks_are_kept(said, text):
    assert list(filter(str.isdigit, said(text))) == list(filter(str.isdigit, text))
