import logging
import re
import unicodedata
from collections import Counter

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from ttsprosody import InputError, say
from ttsprosody.linguistics.utterance import SentenceType
from ttsprosody.synthesis.synthesiser import SilentSynthesiser


def heard(text, **choices):
    return SilentSynthesiser(model="engine", **choices).say(text)


def sounds(speech, written):
    word = next(word for word in speech.words if word.text == written)
    return "".join(phone.symbol for phone in speech.utterance.phones if word.start <= phone.start < word.end)


def pause_after(speech, written):
    index = [word.text for word in speech.words].index(written)
    return speech.words[index + 1].start - speech.words[index].end


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Նա գալի՞ս է։", SentenceType.QUESTION),
        ("Նա գալի՞ս է: Այո։", SentenceType.QUESTION),
        ("Ինչ լա՜վ է։", SentenceType.EXCLAMATION),
        ("Նա գալիս է։", SentenceType.STATEMENT),
    ],
)
def test_armenian_marks_its_questions_inside_a_word(text, kind):
    assert heard(text, engine_voice="hy").utterance.phrases[0].sentence_type is kind


@pytest.mark.parametrize(
    ("language", "text", "written", "sound"),
    [
        ("da", "Vi rejser den 7. juni.", "7.", "syʋnə"),
        ("pl", "Kup np. chleb.", "np.", "napʃɨkwat"),
        ("pl", "To np. Piotr.", "np", "napʃɨkwad"),
        ("hu", "Ez XIV. Lajos.", "XIV", "tizɛnnɛɟɛdik"),
        ("de", "Er kam am 3. Mai.", "3.", "dɾɪtən"),
        ("de", "Montag, 3. Mai.", "3.", "dɾɪtɜ"),
        ("af", "Dit is 'n boek.", "'n", "ə"),
    ],
)
def test_ordinals_abbreviations_and_articles_are_read_with_no_pause(language, text, written, sound):
    speech = heard(text, engine_voice=language)
    assert sounds(speech, written) == sound
    assert pause_after(speech, written) < 0.1 and len(list(speech.utterance.sentences())) == 1


@pytest.mark.parametrize("more", ["Dann links.", "Fahren Sie weiter."])
def test_a_german_number_may_end_a_sentence(more):
    speech = heard(f"Nehmen Sie die 42. {more}", engine_voice="de")
    assert sounds(speech, "42").endswith("tsɪç") and len(list(speech.utterance.sentences())) == 2


@pytest.mark.parametrize(
    ("language", "text", "written", "sound"),
    [
        ("fr", "Un homme - M. Dupont.", "Dupont", "dypɔ̃"),
        ("de", "Er „sagt“ – z. B. ja (gut) so.", "ja", "jɑː"),
    ],
)
def test_timings_hold_among_the_signs_that_the_engine_is_given(language, text, written, sound):
    assert sounds(heard(text, language=language), written) == sound


def test_the_minus_sign_is_said():
    assert sounds(heard("So 9 − 4 = 5."), "−") == "maɪnəs"


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("Добрый день. Как дела?", "ru"),
        ("Добрий день, як ваші справи?", "uk"),
        ("Καλημέρα σας.", "el"),
        ("你好，世界。", "cmn"),
        ("こんにちは。", "ja"),
        ("안녕하세요", "ko"),
        ("مرحبا بكم", "ar"),
        ("आप कैसे हैं?", "hi"),
    ],
)
def test_another_script_chooses_its_language(tokens, caplog, text, language):
    assert {token.style.speaker.language for token in tokens(text)} == {language}
    assert not caplog.messages


def test_russian_with_no_language_sounds_as_it_does_with_one():
    text = "Добрый день. 5 книг."
    assert sounds(say(text), "5") == sounds(say(text, language="ru"), "5")


def test_only_the_foreign_words_change_language(tokens):
    found = tokens("Say привет, 5 раз. 2 more at 5 μm or π.")
    assert [token.style.speaker.language for token in found] == [None, "ru", "ru", "ru"] + [None] * 7


@pytest.mark.parametrize(
    ("language", "text", "warning"),
    [
        ("en", "Go to 東京 now", "--language"),
        ("en", "ភាសា", "--language"),
        ("ja", "私は東京です。", "cannot read kanji"),
        ("he", "שָׁלוֹם", "cannot read Hebrew vowel points"),
    ],
)
def test_what_cannot_be_read_gives_a_warning(caplog, language, text, warning):
    heard(text, language=language)
    assert warning in caplog.text


def test_pointed_hebrew_is_read_by_its_letters():
    assert sounds(heard("שָׁלוֹם", language="he"), "שָׁלוֹם") == "ʃalom"


@pytest.mark.parametrize("letter", ["Ꮳ", "ᏣᎳᎩ", "xᏣ", "ꝏ"])
def test_an_unknown_letter_affects_only_itself(caplog, letter):
    speech, plain = heard(f"Hello {letter} the kettle is boiling."), heard("Hello the kettle is boiling.")
    assert [sounds(speech, word) for word in ("kettle", "boiling")] == [
        sounds(plain, word) for word in ("kettle", "boiling")
    ]
    assert letter[-1] in caplog.text


@pytest.mark.parametrize(
    ("language", "text", "encodings"),
    [
        ("ru", "Добрый день", "cp1251 koi8-r cp866 iso8859-5 utf-8 utf-16"),
        ("ru", "ДОБРЫЙ ДЕНЬ", "utf-8"),
        ("pl", "Zażółć gęślą jaźń", "cp1250 iso8859-2"),
        ("cs", "Příliš žluťoučký kůň", "cp1250 iso8859-2"),
        ("el", "Άλλη μέρα", "cp1253 iso8859-7"),
        ("tr", "Işık söndü", "cp1254"),
        ("ja", "こんにちは", "cp932 euc-jp"),
        ("cmn", "你好我的朋友", "gb18030 big5"),
        ("ko", "안녕하세요", "cp949"),
        ("fr", "Un cœur brisé", "cp1252"),
    ],
)
def test_the_language_tells_the_code_page(said, language, text, encodings):
    assert {said(text.encode(encoding), language=language) for encoding in encodings.split()} == {text}


def test_a_code_page_is_not_guessed_without_its_language(said):
    with pytest.raises(InputError, match="UTF-8"):
        said("Добрый день".encode("cp1251"))


WORDS = st.text(st.characters(categories=["L", "Nd"], max_codepoint=0x1FFFF), min_size=1, max_size=4) | (
    st.sampled_from(["in", "the", "a", "IT", "IV", "5", "1832", "km", "May", "да", "Dr"])
)
BETWEEN = st.sampled_from(
    [" ", " ", ". ", ", ", "\n", "\n\n# ", "\n- ", " *", "* ", " [[", "]] ", " $", " '", "? "]
)


@settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(WORDS, BETWEEN), min_size=1, max_size=5),
    st.sampled_from(["en", "en", "de", "pl", "ru", "cmn", "ar"]),
    st.sampled_from(["plain", "markdown"]),
)
@example([("0", " "), ("𞋰", " ")], "en", "plain")
def test_no_word_is_dropped_without_a_warning(caplog, parts, language, markup):
    caplog.clear()
    text = "".join(word + between for word, between in parts)
    with caplog.at_level(logging.WARNING):
        speech = heard(text, language=language, markup=markup)
    timed = "".join(word.text for word in speech.words if word.end > word.start)
    warned = "".join(re.findall(r"cannot read (.*) in '.*left out", caplog.text))
    lost = Counter(filter(str.isalnum, unicodedata.normalize("NFC", text))) - Counter(timed)
    assert set(lost) - {"ʼ"} <= set(warned)  # that one is an apostrophe


def test_a_code_page_with_no_language_asks_for_one(tokens):
    with pytest.raises(InputError, match="--language"):
        tokens("Добрый день".encode("cp1251"))


def test_the_afrikaans_article_may_be_one_character():
    assert [phone.symbol for phone in say("Dis ŉ kat", language="af").utterance.words[1].phones] == ["ə"]


def test_a_german_number_after_das_is_an_ordinal(said):
    assert said("Das 3. Kind kam.", language="de") == "Das 3. Kind kam."


@pytest.mark.parametrize(
    ("language", "kind", "written", "words"),
    [("de", "currency", "€1.50", "ein Euro 50"), ("ja", "ordinal", "21", "だい21")],
)
def test_say_as_gives_words_that_the_engine_reads_rightly(said, language, kind, written, words):
    assert said(f'<say-as interpret-as="{kind}">{written}</say-as>', language=language) == words
