import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody import InputError
from ttsprosody.text.controls import Controls
from ttsprosody.text.word_list import load_lexicon

CHAT = "<think>They want it.\n\nSo.</think>\nHi! 😊\n\n✅ Lights on\n❌ Door open"
CHAT += "\n\n```\nx = 1\n```\nUse `ls`👍🏽"


@pytest.mark.parametrize(
    "text, skip, expected",
    [
        (CHAT, "emoji code reasoning", "Hi! | Lights on | Door open | Use ls"),
        (CHAT, "emoji", "They want it. | So. | Hi! | Lights on | Door open | x = 1 | Use ls"),
        ("So.</think>Hi.", "reasoning", "Hi."),
        ("Hi.\n<think>It was cut", "reasoning", "Hi."),
        ("Use `<think>` or `</think>` now", "reasoning", "Use <think> or </think> now"),
        ("Go\n~~~\nx\n~~~\nNow", "code", "Go | Now"),
        ("<div>Go<pre>f(x)</pre>Now</div>", "code", "Go | Now"),
        ("Ha😂😂 ©", "", "Ha face with tears of joy face with tears of joy ©"),
        ("👍🏽 ❤️ 1️⃣", "", "thumbs up medium skin tone red heart keycap 1"),
        ("👩‍💻 🇫🇷 🏴󠁧󠁢󠁳󠁣󠁴󠁿", "", "woman technologist France Scotland"),
        ('<speak xml:lang="de">🐶</speak>', "", "hundegesicht"),
        ("A 👩‍💻 b 🇫🇷.", "emoji", "A b."),
    ],
    ids=range(12),
)
def test_chat_is_skipped_or_named(said, text, skip, expected):
    assert said(text, controls=Controls(skip=skip.split())) == expected


@pytest.mark.parametrize(
    "text, stressed",
    [
        ("I said _she_ took *it*.", "she it"),
        ("“_Not\nnow_,” he said--_Ann_'s turn", "Not now Ann's"),
        ("Use snake_case_name, __init__, 2*3*4, a * b * c and *.txt or *.md", ""),
        ("_One\n\ntwo_", ""),
    ],
)
def test_italics_in_plain_text_are_emphasis(tokens, text, stressed):
    assert [token.text for token in tokens(text, markup="plain") if token.style.emphasis] == stressed.split()


@pytest.mark.parametrize("mark", ["\n\n* * *\n\n", "\n   ***\n", "\n\n#\n\n", "\n\n---\n\n", "\n\n⁂\n\n"])
@pytest.mark.parametrize("markup", ["plain", "markdown"])
def test_a_scene_break_is_a_pause_between_words_only(said, mark, markup):
    assert said(f"{mark}One.{mark}Two.{mark}", markup=markup) == "One. | _1.6 Two."


@pytest.mark.parametrize(
    "text, quoted",
    [
        ('"Go," he said, "now." She left.', "Go now"),
        ("“He said ‘no’ twice,” said Ann.", "He said no twice"),
        ("‘The boys’ room isn’t here,’ said Tom. ‘Go.’", "The boys room isn't here Go"),
        ("'Tis the dogs' bowl, 5\" wide.", ""),
        ('"First.\n\n"Second," he said.', "First Second"),
        ('The "fall line" is near. He said "hello" and—"Stop!"', "hello Stop"),
        ('"<emphasis>Go</emphasis> on," he said <voice name="m1">"no"</voice>', "Go on"),
        ('<speak xml:lang="fr">Il dit : « Oui, merci. » Puis rien.</speak>', "Oui merci"),
        ('<speak xml:lang="de">„Ja“, sagte er. »Nein«, sagte sie.</speak>', "Ja Nein"),
    ],
)
def test_quoted_speech_has_the_dialogue_voice(tokens, text, quoted):
    found = tokens(text, controls=Controls(dialogue_voice="f3"))
    assert [token.text for token in found if token.style.speaker.name == "f3"] == quoted.split()


WORDS = "Nguyen\twin\nNew York\t/nu jɔɹk/\n"


@pytest.mark.parametrize(
    "content",
    [
        WORDS.encode(),
        WORDS.replace("\n", "\ta note\r\n").encode("utf-16"),
        f"# names\nWord\tRespelling\n\n{WORDS}".encode("utf-8-sig"),
        *(WORDS.replace("\t", separator).encode() for separator in ("    ", " ", " = ", ",", ";")),
        """<lexicon><lexeme><grapheme>Nguyen</grapheme><alias>win</alias></lexeme>
        <lexeme><grapheme>New York</grapheme><phoneme>nu jɔɹk</phoneme></lexeme></lexicon>""".encode(),
    ],
    ids=range(9),
)
def test_every_form_of_lexicon_gives_the_same_reading(said, tmp_path, content):
    (path := tmp_path / "words").write_bytes(content)
    controls = Controls(lexicons=(load_lexicon(path, "en"),))
    assert said("Nguyen's New York.", controls=controls) == "win's New/nu/ York/jɔɹk/."


@pytest.mark.parametrize("line", ["alone", "New York new york", "a\t/b", "/b/\ta", "...\tdots"])
def test_a_bad_entry_is_named(tmp_path, line):
    (path := tmp_path / "words.txt").write_text(f"a\tb\n{line}\n")
    with pytest.raises(InputError, match=r"words\.txt:2: "):
        load_lexicon(path, "en")


@pytest.mark.parametrize(
    "text",
    [
        "“Dr. Lee\u200b paid _$5_.”¹ 😊\r\n\r\nHe left,  Lee said.",
        "---\ntitle: a\n---\n# a **a**\r\n\n7. [a](a.html) a\n\n"
        "| a | a b |\n|-|-|\n| b | a |\n\n```a\na\n```",
        "<?xml v='1'?><speak>speak <!-- p --><p>p &amp;\r\n<mark name='a'/>a <![CDATA[p]]></p></speak>",
    ],
    ids=["plain", "markdown", "ssml"],
)
def test_each_word_has_its_offsets(tokens, text):
    words = [token for token in tokens(text) if token.written != "" and token.text != "&"]
    assert [text[slice(*word.offsets)] for word in words] == [
        (word.written or word.text).removesuffix(".") for word in words
    ]
    assert [word.offsets for word in words] == sorted({word.offsets for word in words})


PARTS = [
    " ",
    "\n",
    "\r\n",
    "\n\n",
    "*",
    "_",
    "`",
    "# ",
    "- ",
    "> ",
    "|",
    "[",
    "](w1.md)",
    "<b>",
    "&lt;",
    "\xad",
]


@given(st.lists(st.sampled_from([*PARTS, *[None] * 8]), max_size=16), st.sampled_from(["plain", "markdown"]))
def test_an_offset_is_never_wrong(tokens, parts, markup):
    text = "".join(part or f" w{index} " for index, part in enumerate(parts))
    for token in tokens(text, markup=markup):
        if token.text[1:].isdigit() and f" {token.text} " in text and token.text != "w1":
            start = text.index(f" {token.text} ") + 1
            assert token.offsets == (start, start + len(token.text)) or (
                markup != "plain" and not token.offsets
            )
