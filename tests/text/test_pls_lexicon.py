import pytest

from ttsprosody.core.errors import InputError

NAMES = """<?xml version="1.0"?>
<lexicon version="1.0" xmlns="http://www.w3.org/2005/01/pronunciation-lexicon" alphabet="ipa">
  <lexeme><grapheme>lead</grapheme><phoneme>lid</phoneme><phoneme prefer="true">lɛd</phoneme></lexeme>
  <lexeme><grapheme>New</grapheme><phoneme>nju</phoneme></lexeme>
  <lexeme><grapheme>New  York</grapheme><grapheme>NYC</grapheme><alias>the city</alias></lexeme>
  <lexeme><grapheme>Pb</grapheme><alias>lead Pb</alias></lexeme>
  <lexeme><grapheme>qty.</grapheme><alias>quantity</alias></lexeme>
</lexicon>"""
OTHER = "<lexicon><lexeme><grapheme>lead</grapheme><phoneme>lid</phoneme></lexeme></lexicon>"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "names.pls").write_text(NAMES, encoding="utf-8")
    (tmp_path / "other.pls").write_text(OTHER, encoding="utf-16")
    return tmp_path


@pytest.mark.parametrize(
    ("text", "script"),
    [
        ("Lead, lead LEAD", "Lead/lɛd/, lead/lɛd/ LEAD"),
        ("New\nYork. NYC? New, York", "the city. | the city? | New/nju/, York"),
        ('New <mark name="m"/>York now', "#m the city now"),
        ("Pb", "lead/lɛd/ Pb"),
        ("The qty. is low", "The quantity is low"),
        ('<phoneme ph="x">lead</phoneme>', "lead/x/"),
    ],
)
def test_a_lexicon_with_no_lookup_applies_everywhere(said, folder, text, script):
    assert said(f'<speak><lexicon uri="names.pls"/>{text}</speak>', folder=folder) == script


def test_the_innermost_lookup_has_precedence(said, folder):
    ssml = """<lexicon uri="names.pls" xml:id="a"/><lexicon uri="other.pls" xml:id="b"/>
        lead <lookup ref="a">lead <lookup ref="b">lead NYC</lookup></lookup>"""
    assert said(ssml, folder=folder) == "lead lead/lɛd/ lead/lid/ the city"


def test_a_lexicon_out_of_reach_is_ignored_with_a_warning(said, caplog, folder):
    (folder / "inner").mkdir()
    assert said('<lexicon uri="../names.pls"/>lead', folder=folder / "inner") == "lead"
    assert "outside" in caplog.text


def test_a_broken_lexicon_is_named(said, folder):
    (folder / "names.pls").write_text("<lexicon>\n<lexeme></lexicon>")
    with pytest.raises(InputError, match=r"names\.pls:2: <lexeme>"):
        said('<lexicon uri="names.pls"/>lead', folder=folder)
