import math
import re

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from needs import ROOT

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import PitchChange, Speaker
from ttsprosody.text.reader import read_script
from ttsprosody.text.ssml import ATTRIBUTES

PROSE = "Dr. Lee's dog, aged 3.5, isn't in the U.S. It left... “Why?” asked J. Doe (a well-known vet)."


@pytest.mark.parametrize(
    ("ssml", "script"),
    [
        ("<p><s>One</s><s>two</s></p><p>three</p>four", "One | two | three | four"),
        ("<s>In the U.S. The end</s>", "In the U.S. The end"),
        ("One\n\n\ntwo", "One two"),
        (
            '<break time="1s"/>A<break/>bee. <break time="250ms"/>C.<break strength="weak"/>',
            "_1.0 A _medium bee. | _0.25 C. _weak",
        ),
        ('<s>A<break time="0s"/></s><s>B</s>', "A | _0.0 B"),
        (
            '<mark name="a"/>Go<mark name="b"/>. St<mark name="c"/>op.<mark name="d"/>',
            "#a Go. | #b #c Stop. #d",
        ),
        ('<mark name="only"/><break time="2s"/>', "#only _2.0"),
        ("Say <emphasis>this</emphasis>\n  .\n Next", "Say this. | Next"),
        ("<emphasis>\n Ann\n</emphasis>'s <emphasis>well</emphasis>-known", "Ann's well known"),
        ("<emphasis>Dr</emphasis>. Lee", "Dr. Lee"),
        (
            "cup<break/>board <w>un<emphasis>tid</emphasis>y</w><token>one</token>",
            "cup _medium board untidy one",
        ),
        ('<sub alias="World Wide Web">WWW</sub>, yes', "World Wide Web, yes"),
        (
            '<sub alias="Doctor">Dr.</sub> Lee <sub alias="and so on">etc.</sub> Go',
            "Doctor Lee and so on. | Go",
        ),
        ('<sub alias="x">y<mark name="m"/></sub>', "#m x"),
        ('<phoneme ph="təˈmɑːtəʊ">tomato.</phoneme> Yes', "tomato/təˈmɑːtəʊ/. | Yes"),
        ('<phoneme ph="nu jɔɹk">New York</phoneme>\'s', "New/nu/ York's/jɔɹks/"),
        ('<phoneme ph="/nu\'jɔ:k/">New York</phoneme> <phoneme ph="ɑ"/>', "New-York/nuˈjɔːk/ ɑ/ɑ/"),
        ('<meta name="a" content="b"/><metadata><x:y>no</x:y></metadata>yes', "yes"),
        ("A&nbsp;b &eacute; AT&T 1 < 2 &lt; <![CDATA[&nbsp]]>", "A b é AT&T 1 < 2 < &nbsp"),
    ],
)
def test_elements(said, caplog, ssml, script):
    assert said(f"<speak>{ssml}</speak>") == script
    assert not caplog.messages


def test_paragraphs():
    script = read_script("<speak><p>One. Two.</p><p><s>Three</s><s>Four</s></p></speak>")
    assert [sentence.starts_paragraph for sentence in script] == [True, False, True, False]


@given(
    st.dictionaries(
        st.integers(0, len(PROSE)), st.sampled_from(['<mark name="m"/>', "<!-- c -->", "<?p i?>"])
    )
)
def test_marks_and_comments_change_no_token(insertions):
    marked = "".join(insertions.get(i, "") + c for i, c in enumerate(PROSE + " "))
    script = list(read_script(f"<speak>{marked}</speak>"))
    assert [s.tokens for s in script] == [s.tokens for s in read_script(PROSE)]
    assert sum(len(s.items) - len(s.tokens) for s in script) == marked.count("<mark")


CLEAN = '<speak>Café <emphasis>open</emphasis>. It’s<break time="1s"/> late.</speak>'
DECLARED = '<?xml version="1.0" encoding="{}"?>\n' + CLEAN


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(DECLARED.format(encoding).encode(encoding) for encoding in ("UTF-16", "cp1252", "macintosh")),
        DECLARED.format("ISO-8859-1").encode("cp1252"),
        DECLARED.format("UTF-16").encode(),
        "\ufeff\r\n\r\n" + DECLARED.format("UTF-16"),
        "<!-- note -->" + CLEAN,
        CLEAN.replace("<", "\r\n\r\n  <").replace(">", ">\r\n\t"),
        re.sub("<(/?)", r"<\1ssml:", CLEAN),
        CLEAN.replace("<speak", '<speak version="1.1" xmlns="http://www.w3.org/2001/10/synthesis"'),
        re.sub("</?speak>", "", CLEAN),
        '<!DOCTYPE speak PUBLIC "-//W3C//DTD SYNTHESIS 1.0//EN" "synthesis.dtd">' + CLEAN,
        '<!DOCTYPE speak [<!-- it\'s --><!ENTITY a "fé"><!ENTITY b "Ca&a;">]>' + CLEAN.replace("Café", "&b;"),
    ],
)
def test_every_form_gives_the_clean_result(content):
    assert list(read_script(content)) == list(read_script(CLEAN))


def test_markup_can_be_forced(said):
    assert said("a &amp; b", markup=True) == "a & b"
    assert said("<s>a</s>", markup=False) == "<s>a</s>"


def test_what_is_unsupported_keeps_its_words_and_warns_once(said, caplog):
    part = (
        '<amazon:effect name="x">a</amazon:effect> <w role="r">b</w> <phoneme alphabet="x" ph="c">c</phoneme>'
    )
    assert said(f"<speak>\n{part}\n{part}</speak>", source="f") == "a b c a b c"
    assert [message[:5] for message in caplog.messages] == ["f:2: "] * 3


@pytest.mark.parametrize(
    ("value", "change"),
    [
        ("+12st", PitchChange(2.0)),
        ("-50%", PitchChange(0.5)),
        ("+10Hz", PitchChange(1.0, 10.0)),
        ("120 hz", PitchChange(0.0, 120.0)),
        ("x-high", PitchChange(2**0.5, from_default=True)),
        ("default", PitchChange(from_default=True)),
    ],
)
def test_pitch(tokens, value, change):
    assert tokens(f'<prosody pitch="{value}">a</prosody>')[0].style.prosody[0].pitch == change


def test_prosody_spans(tokens):
    a, b, c, d = tokens(
        '<prosody range="+2st" duration="1500ms">a. <prosody range="+50%">b</prosody> c</prosody> d'
    )
    outer, inner = b.style.prosody
    assert a.style.prosody == c.style.prosody == (outer,) and d.style.prosody == ()
    assert (outer.range, outer.range_semitones, outer.duration, inner.range) == (
        None,
        2,
        1.5,
        PitchChange(1.5),
    )


def test_contour_is_sorted_and_reaches_both_ends(tokens):
    (token,) = tokens('<prosody pitch="low" contour="(75%,+12st) (25%, +5Hz)(120%,low)">a</prosody>')
    (span,) = token.style.prosody
    low, high = PitchChange(offset=5), PitchChange(2)
    assert span.contour == ((0, low), (0.25, low), (0.75, high), (1, high)) and span.pitch is None


@pytest.mark.parametrize(
    ("attribute", "outer", "inner", "result"),
    [
        ("rate", "200%", "+10%", 2.2),
        ("rate", "200%", "50%", 0.5),
        ("rate", "slow", "1.5", 1.5),
        ("rate", "x-fast", "default", 1),
        ("volume", "+6dB", "-2dB", 4),
        ("volume", "loud", "50", -6.02),
        ("volume", "50", "+50", 0),
        ("volume", "soft", "+100%", 0.02),
        ("volume", "silent", "+6dB", -math.inf),
        ("volume", "silent", "medium", 0),
    ],
)
def test_rate_and_volume_nest(tokens, attribute, outer, inner, result):
    (token,) = tokens(f'<prosody {attribute}="{outer}"><prosody {attribute}="{inner}">a</prosody></prosody>')
    assert getattr(token.style, attribute) == pytest.approx(result, abs=0.01)
    assert token.style.prosody == ()


def test_voice_language_and_emphasis(tokens):
    a, b, c = tokens(
        """<speak xml:lang="en-GB"><voice name="one two" age="9"><emphasis>a</emphasis>
        <voice gender="female"><lang xml:lang="fr">b</lang></voice></voice> c</speak>"""
    )
    assert (a.style.speaker, a.style.emphasis) == (Speaker("one", "en-GB", age=9), "moderate")
    assert b.style.speaker == Speaker(None, "fr", "female", 9)
    assert (c.style.speaker, c.style.emphasis) == (Speaker(language="en-GB"), None)


def test_audio_plays_only_sound_files_under_the_folder(said, caplog, tmp_path):
    folder = tmp_path / "document"
    folder.mkdir()
    for path in (folder / "a b.wav", tmp_path / "outside.wav"):
        soundfile.write(path, np.zeros(100), 16000)
    (folder / "link.wav").symlink_to(tmp_path / "outside.wav")
    (folder / "text.wav").write_text("not sound")
    audio = '<audio src="{}"><desc>a bell</desc>ding</audio>'.format
    for src in ("a b.wav", "a%20b.wav", (folder / "a b.wav").as_uri()):
        assert said(audio(src), folder=folder) == "♪a b.wav"
    assert not caplog.messages
    refused = [
        "../outside.wav",
        tmp_path / "outside.wav",
        "link.wav",
        "text.wav",
        "no.wav",
        "",
        "%00",
        "x:a b.wav",
    ]
    assert {said(audio(src), folder=folder) for src in refused} == {"ding"}
    assert said(audio(folder / "a b.wav")) == "ding"
    assert len(caplog.messages) == len(refused) + 1


@pytest.mark.parametrize(
    ("ssml", "cause"),
    [
        ('<break time="500"/>', "250ms"),
        ('<break time="-1s"/>', "limit"),
        ('<break time="601s"/>', "limit"),
        ('<break time="600s"/>' * 25, "4 hours"),
        ('<break strength="huge"/>', "x-strong"),
        ('<break time="1s">', "<break> from line 2 is not closed"),
        ("<break time=“1s”/>", "straight quotes"),
        ('<prosody rate="5%">a</prosody>', "limit"),
        ('<prosody rate="nan">a</prosody>', "not understood"),
        ('<prosody duration="0s">a</prosody>', "limit"),
        ('<prosody pitch="-100%">a</prosody>', "limit"),
        ('<prosody pitch="+30st"><prosody pitch="+30st">a</prosody></prosody>', "limit"),
        ('<prosody volume="+99dB">a</prosody>', "limit"),
        ('<prosody contour="up">a</prosody>', "not understood"),
        ("<mark/>", "no name"),
        ('<lookup ref="x">a</lookup>', "no lexicon"),
        ("&what;", "unknown entity"),
        ("<s>" * 101, "nest"),
    ],
)
def test_mistakes_are_refused_by_the_call_with_their_line(ssml, cause):
    with pytest.raises(InputError, match=rf"^f:2: [^\n]*{cause}[^\n]*$"):
        read_script(f"<speak>Fine. Also fine.\n{ssml}</speak>", source="f")


def test_external_entities_and_dtds_are_not_read(tmp_path):
    (tmp_path / "words.txt").write_text("private")
    (tmp_path / "words.dtd").write_text('<!ENTITY e "private">')
    entity, dtd = (tmp_path / "words.txt").as_uri(), (tmp_path / "words.dtd").as_uri()
    for doctype in (
        f'[<!ENTITY e SYSTEM "{entity}">]',
        f'SYSTEM "{dtd}"',
        f'[<!ENTITY % p SYSTEM "{dtd}">%p;]',
    ):
        with pytest.raises(InputError, match="&e;"):
            read_script(f"<!DOCTYPE speak {doctype}><speak>&e;</speak>", folder=tmp_path)


def test_size_and_expansion_are_limited():
    tower = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    for ssml in (
        f'<!DOCTYPE speak [<!ENTITY e0 "ha">{tower}]><speak>&e9;</speak>',
        f'<!DOCTYPE speak [<!ENTITY e "{"a" * 2000}">]><speak>{"&e;" * 2000}</speak>',
        f"<speak>{' ' * 10_000_000}</speak>",
    ):
        with pytest.raises(InputError, match="limit"):
            read_script(ssml)


def test_the_manual_lists_every_element_and_attribute():
    rows = (ROOT / "docs/ssml.md").read_text(encoding="utf-8").splitlines()
    for name, attributes in ATTRIBUTES.items():
        row = next(row for row in rows if row.startswith("|") and f"`{name}`" in row.split("|")[1])
        assert all(f"`{attribute}`" in row for attribute in attributes.split())
