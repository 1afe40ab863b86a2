"""MBROLA's databases and its samples' habits."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody import InputError, predict
from ttsprosody.formats.mbrola_databases import DATABASES
from ttsprosody.formats.mbrola_pho import database_phones
from ttsprosody.formats.registry import is_label_file, parse_label_file

ES1 = "p b t d k g tS jj w f T s x m n J l L r rr i e a o u"  # as the database lists itself
PHO = b"_ 100\nm 70\na 120 50 110\nm 70\na 140 50 100\n_ 100\n"
LETTERS = "aeiouyɑɐɒæəɚɛɜɪɨɯɔøœʊʌʏbβcçdðfɡɣhɦjʝɟklɫʎmnɲŋpqrɾɹʁsʃʂɕtθvʋwxχzʒʔʕ"


@given(
    st.text(LETTERS, min_size=1, max_size=3), st.sampled_from(["", "ː", "ʲ", "ʰ", "\u0303", "\u0329", "5"])
)
def test_any_sound_is_written_in_each_databases_own_phones(letters, mark):
    for database, entries in DATABASES.items():
        names = database_phones(letters + mark, database, stressed=len(letters) > 1)
        assert names and set(names) <= {"_", *(re.split("=(?=.)", entry)[0] for entry in entries)}
    assert set(database_phones(letters + mark, "es1")) <= {"_", *ES1.split()}


@pytest.mark.parametrize(
    ("database", "symbols", "names"),
    [
        ("es1", "oɪ aʊ j β ɾ r ʝ", "o i a w i b r rr jj"),
        ("es4", "aʊ", "a u"),
        ("de2", "ɔø ɜ ç ɾ pf", "OY 6 C R pf"),
        ("fr1", "ɑ̃ ɛ̃ ɔ̃ ʁ", "a~ e~ o~ R"),
        ("br3", "ʃ ʒ ʎ ɐ̃", "x j lh am"),
        ("pl1", "tɕ ɨ ɲ", "ts' I n'"),
        ("us1", "ɑːɹ ɚ ɑ̃", "A r r= A n"),
    ],
)
def test_sounds_get_their_nearest_phones(database, symbols, names):
    assert [name for symbol in symbols.split() for name in database_phones(symbol, database)] == names.split()


@pytest.mark.parametrize(
    "data",
    [
        PHO + b"\0",
        PHO.replace(b"\n", b"\r\r\n") + b"\r\0",
        PHO + b"\x1a",
        "; Καλημέρα σας\n".encode("cp1253") + PHO,
        PHO.decode().encode("utf-16"),
        PHO.replace(b"50 110", b"50 110 90 10"),
        PHO.replace(b"_ 100\nm", b"_ 100 0 5000\nm"),
        PHO.replace(b"a 120 50 110", b"a 120 50 110 -20 0"),
        PHO + b"_ 200 10 \0",
    ],
)
def test_what_mbrolas_samples_hold_is_read(data):
    assert is_label_file(data)
    utterance = parse_label_file(data, "x").utterance
    assert [phone.label for phone in utterance.phones] == ["m", "a", "m", "a"]
    assert utterance.target.f0[utterance.target.voiced].tolist() == [110, 100]
    assert predict(data).contour.voiced.all()


def test_a_vowel_with_half_a_point_is_refused():
    with pytest.raises(InputError, match="pho:3"):
        parse_label_file(PHO.replace(b"50 110", b"50"), "x.pho")
