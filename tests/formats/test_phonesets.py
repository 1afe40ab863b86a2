import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from needs import need_path

from ttsprosody.formats.phonesets import (
    guess_language,
    is_silence,
    language_and_phoneset,
    to_festival,
    to_ipa,
)
from ttsprosody.formats.sampa import from_sampa, to_sampa
from ttsprosody.linguistics.phones import PhoneClass, articulation

US1 = "p t 4 k b d g f v T D s z S Z h tS dZ m n N l r j w r= i A O u I E { V U @ EI AI OI @U aU"


@pytest.mark.parametrize(
    ("label", "language", "expected"),
    [
        ("AH0", "en", ("ə", 0)),
        ("AH1", "en", ("ʌ", 1)),
        ("ER2_E", "en", ("ɜː", 2)),
        ("er", "en", ("ɚ", None)),
        ("g", "en", ("ɡ", None)),
        ("uh", "en-US", ("ʊ", None)),
        ("uh", "en-GB", ("ʌ", None)),
        ("@@", "en", ("ɜː", None)),
        ("ay", "ru", ("ə", 0)),
        ("aa", "ru", ("a", 1)),
        ("r", "es", ("r", None)),
        ("t̪", "es", ("t̪", None)),
        ("y", "fr", ("y", None)),
        ("ˈɛ", "de", ("ɛ", 1)),
    ],
)
def test_to_ipa(label, language, expected):
    assert to_ipa(label, language) == expected


@pytest.mark.parametrize(
    ("file", "language", "package"),
    [
        ("radio_phones.scm", "en", "festival"),
        ("mrpa_phones.scm", "en-gb", "festival"),
        ("voices/russian/msu_ru_nsh_clunits/festvox/msu_ru_nsh_phoneset.scm", "ru", "festvox-ru"),
    ],
)
def test_festivals_own_definitions_agree_on_vowels(file, language, package):
    text = need_path(f"/usr/share/festival/{file}", package).read_text()
    rows = re.findall(r"(?m)^\s*\((\S+)\s+([-+])(?:\s+[\w+-]){7,8}\s*\)", text)
    vowel = {name: flag == "+" for name, flag in rows if not is_silence(name)}
    assert len(vowel) > 40
    assert guess_language(vowel) == language
    assert {name: articulation(to_ipa(name, language)[0]).kind is PhoneClass.VOWEL for name in vowel} == vowel


def test_short_utterances_that_fit_two_phone_sets():
    assert language_and_phoneset(["pau", "d", "aa"], ["Да"], None) == ("ru", "ru")
    assert language_and_phoneset(["p", "e", "rr", "a"], [], "es") == ("es", "es")


def test_us1_names_come_back_from_ipa():
    assert [to_sampa(from_sampa(name)) for name in US1.split()] == [(name,) for name in US1.split()]


def test_espeaks_compound_vowels_are_split():
    assert (to_sampa("ɔːɹ"), to_festival("ɔːɹ")) == (("O", "r"), ("ao", "r"))
    assert (to_festival("aɪɚ"), to_festival("t̪"), to_festival("ɫ")) == (("ay", "er"), ("t",), ("l",))


@given(st.text(max_size=4) | st.text("aɪɹlɚəːʃʂ̩ʲøʁ", max_size=4))
def test_any_symbol_has_a_festival_name(symbol):
    assert guess_language(to_festival(symbol)) == "en"
