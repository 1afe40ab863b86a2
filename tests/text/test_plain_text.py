import subprocess
import sys
import tracemalloc
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody import say
from ttsprosody.text import limits
from ttsprosody.text.reader import read_script


@pytest.mark.parametrize(
    "script",
    [
        "Dr. Lee met J. R. Hartley and Mrs. A. Jones. | They paid $3.50.",
        "Take fruit, e.g. Granny Smiths, from the U.S. Army.",
        "I said no. | He left.",
        "See No. 5 and fig. 2 on p. 7. | Stop.",
        "So do I. | Peter does not.",
        "Try plan B. | Then rest.",
        "Take option A. | Option B is worse.",
        "She has MS. | It is mild.",
        "We met on St. John's day at 5 p.m. in town.",
        "Open https://example.org/a.b?c=1&d=2. | Mail ann@example.org, or call.",
        "It is -5, or .5, or 1,000.25 at 10:30.",
        "hello. | how are you? | fine!",
        "What?! | No.",
        "Well… maybe… | Then go.",
        "AT&T & C++ grew 5% + 2 * 3 if a < b",
        "Pens etc., and ink.",
    ],
)
def test_sentences_end_where_a_reader_ends_them(said, script):
    assert said(script.replace(" | ", " ")) == script


@pytest.mark.parametrize(
    ("text", "script"),
    [
        ("Pens, ink etc. Then go.", "Pens, ink etc.. | Then go."),
        ("I left the U.S. It was late.", "I left the U.S.. | It was late."),
        ("He is here (in the U.S.). Peter is not.", "He is here— in the U.S.. | Peter is not."),
        ("“Don’t,” she said. ‘Why?’ he asked.", "Don't, she said. | Why? he asked."),
        ('"He left.", she said', "He left, she said"),
        ("One (two) three - four--five—six", "One— two— three— four— five— six"),
        ("He left. (She stayed.) Good.", "He left. | She stayed. | Good."),
        ("Wait...what . . . now", "Wait… what… now"),
        ("pre- and post-war, well-\nknown", "pre and post-war, well-known"),
        ("It ended.Then it began", "It ended. | Then it began"),
        ("say [[h@loU]] now", "say— h@loU— now"),
        ("Use the <p> tag", "Use the <p> tag"),
        ("**Bold** _word_ ===== • end", "Bold word end"),
        ("a\x01b \x1b[31mred\x1b[0m hy\xadphen\u200b cafe\u0301", "a b red hyphen café"),
        ("你好，世界。你好吗？「好」！", "你好, 世界. | 你好吗? | 好!"),
        ("مرحبا، كيف حالك؟ بخير", "مرحبا, كيف حالك? | بخير"),
        ("¿Cómo estás? ¡Bien!", "Cómo estás? | Bien!"),
        ("नमस्ते दुनिया। ठीक", "नमस्ते दुनिया. | ठीक"),
    ],
)
def test_punctuation_is_normalised(said, text, script):
    assert said(text) == script


@pytest.mark.parametrize(
    ("language", "script"),
    [
        ("de", "Er kam am 3. Mai bzw. Juni. | Gut."),
        ("es-MX", "La Sra. Ruiz vino. | Bien."),
        ("ru", "Это ул. Мира, т. е. центр. | Да."),
    ],
)
def test_abbreviations_follow_the_language(said, tokens, language, script):
    assert said(script.replace(" | ", " "), language=language) == script
    assert tokens(script, language=language)[0].style.speaker.language is None


@pytest.mark.parametrize("text", ["", " \n\n ", "?!... --- ()", "***", b"", "<speak/>", "<speak>.</speak>"])
def test_no_words_give_no_sentence(text):
    assert list(read_script(text)) == []


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_blank_lines_start_paragraphs_and_wraps_do_nothing(newline):
    script = read_script("Title\n \nOne\ntwo. Three.\n\n\nFour".replace("\n", newline))
    assert [(len(s.tokens), s.starts_paragraph) for s in script] == [
        (1, True),
        (2, True),
        (1, False),
        (1, True),
    ]


@pytest.mark.parametrize(("middle", "length"), [("stop, go", 31), ("go and", 31), ("go with", 31)])
def test_a_long_sentence_is_cut_at_the_best_place(middle, length):
    first, second = read_script(f"{'word ' * 30}{middle}{' word' * 40}.")
    assert (len(first.tokens), first.continues, second.continues) == (length, True, False)
    assert not second.starts_paragraph


@pytest.mark.parametrize("text", ["word " * 3000, "x" * 20_000, "字" * 5000, "a-" * 5000 + "a"])
def test_endless_text_is_cut_and_nothing_is_lost(text):
    script = list(read_script(text))
    assert [s.continues for s in script] == [True] * (len(script) - 1) + [False]
    assert max(len(s.tokens) for s in script) <= limits.SENTENCE_TOKENS
    texts = [token.text for s in script for token in s.tokens]
    assert max(map(len, texts)) <= limits.TOKEN_CHARACTERS
    assert "".join(texts).replace("-", "") == text.replace(" ", "").replace("-", "")


def test_memory_does_not_grow_with_the_text():
    def peak(text):
        tracemalloc.start()
        for _ in read_script(text):
            pass
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    short, long = "One more sentence here. " * 400, "One more sentence here. " * 4000
    peak(short)  # patterns are compiled when first needed
    assert peak(long) < peak(short) + len(long) / 4


def test_plain_text_imports_no_xml_or_sound_library():
    code = """import sys; from ttsprosody.text.reader import read_script; list(read_script('Hi.'))
print([name for name in ('lxml', 'pyexpat', 'soundfile') if name in sys.modules])"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


@given(st.text() | st.text("aB1 .,'\"-(?\n\x07*"))
def test_any_text_gives_clean_tokens(tokens, text):
    for token in tokens(text, markup=False):
        assert token.text and not any(c.isspace() or unicodedata.category(c) == "Cc" for c in token.text)
        assert set(token.punctuation) <= set(".,;:?!…—")


@given(st.text("abC12 .,'-(?\n"))
def test_no_letter_or_digit_is_lost(tokens, text):
    spoken = "".join(token.text for token in tokens(text))
    assert list(filter(str.isalnum, spoken)) == list(filter(str.isalnum, text))


def test_a_bar_parts_words(said):
    assert said("red|green||blue |a|b|c|") == "red green blue a b c"


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("sign", ["|", " |-| ", "|-|-|", " ^-^ ", " *-* "])
def test_bars_and_decorated_dashes_lose_no_word(caplog, language, sign):
    words = say(f"a b{sign}c d", language=language).utterance.words
    assert [word.text for word in words if word.text.isalpha()] == ["a", "b", "c", "d"]
    assert "cannot read" not in caplog.text


def chapter_titles(text):
    chapters = dict.fromkeys(sentence.chapter for sentence in read_script(text))
    return [chapter and chapter.title for chapter in chapters]


def test_chapter_headings_begin_chapters_but_contents_and_prose_do_not():
    prose = "It went on and on. " * 12
    contents = ["Title: Dogs", "CHAPTER I. Lost", "CHAPTER II. Found", prose]
    body = ["CHAPTER I.\nLost", prose, "Chapter 2 shows why.", "Chapter 2.1 Dogs", prose, "CHAPTER II", prose]
    assert chapter_titles("\n\n".join(contents + body)) == ["", "CHAPTER I. Lost", "CHAPTER II"]
    assert chapter_titles(f"Chapter One\n\n{prose}\n\n" * 2) == ["Chapter One", "Chapter One"]
    assert chapter_titles(f"{prose}\n\nChapter 1\n\n{prose}\n\n{prose}\n\n{prose}") == [None]


@pytest.mark.parametrize(
    "text, count",
    [
        ("They went to Oz. Dorothy cried.", 2),
        ("I met Al. Tom left.", 2),
        ("Buy 16 Oz. Cola today.", 1),
        ("See Lee et al. Table 3 there.", 1),
    ],
)
def test_a_name_that_is_spelled_like_an_abbreviation_ends_its_sentence(text, count):
    assert len(list(read_script(text))) == count
