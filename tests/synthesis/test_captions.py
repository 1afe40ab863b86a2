import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody import say
from ttsprosody.synthesis.captions import LINE, LONGEST_CUE, CaptionWord, CaptionWriter

CUE = re.compile(r"(\d+)\n(\S+) --> (\S+)\n((?:.+\n)+)\n")


def captions(sentences, suffix):
    CaptionWriter(file := io.StringIO(), suffix).add(sentences)
    return file.getvalue()


def cues(text):
    def seconds(clock):
        hours, minutes, rest = clock.replace(",", ".").split(":")
        return 3600 * int(hours) + 60 * int(minutes) + float(rest)

    assert CUE.sub("", text) in ("", "WEBVTT\n\n")
    return [(seconds(start), seconds(end), lines.strip()) for _, start, end, lines in CUE.findall(text)]


@pytest.mark.parametrize(
    "name, opening", [("a.srt", "1\n00:00:00,025 --> "), ("a.VTT", "WEBVTT\n\n1\n00:00:00.025")]
)
def test_the_suffix_chooses_captions_of_a_sentence_each(tmp_path, name, opening):
    speech = say('<speak><s>A title</s>Well, Dr. Lee <break/> paid $5. Really? <break time="2s"/> No</speak>')
    speech.save(tmp_path / "a.wav", timings=tmp_path / name)
    text = (tmp_path / name).read_text("utf-8")
    assert text.startswith(opening)
    starts, ends, lines = zip(*cues(text), strict=True)
    assert lines == ("A title", "Well, Dr. Lee paid $5.", "Really?", "No")
    assert starts == pytest.approx([speech.words[i].start for i in (0, 2, 7, 8)], abs=1e-3)
    assert ends == pytest.approx([speech.words[i].end for i in (1, 6, 7, 8)], abs=1e-3)


@pytest.mark.parametrize(
    "text, expected",
    [
        ('"Is it 5%," he asked (twice).', None),
        ("The dogs' bowls -- all of them...", None),
        ("¿Qué tal? ¡Bien, etc.!", None),
        ('<speak>A "<emphasis>big</emphasis>" one, Dr. Lee.</speak>', 'A "big" one, Dr. Lee.'),
        ('<speak>Stop. "<emphasis>No</emphasis>."</speak>', 'Stop. "No."'),
        ("Yes,\n" + " " * 30 + "and no.", "Yes, and no."),
        ("Well—maybe f(x) goes.", None),
        ("— Hola. — Dijo « no ».", None),
        ('<speak><sub alias="one, two">x</sub> go.</speak>', "one, two go."),
        ("<speak><s>One</s>. <s>(Two)</s></speak>", "One. (Two)"),
    ],
)
@pytest.mark.parametrize("language", ["en", "es"])
def test_captions_keep_the_signs_that_were_typed(tmp_path, language, text, expected):
    say(text, language=language).save(tmp_path / "a.wav", timings=tmp_path / "a.srt")
    assert " ".join(lines for *_, lines in cues((tmp_path / "a.srt").read_text("utf-8"))) == (
        expected or text
    )


def test_text_stays_text_and_hours_are_counted():
    words = [[CaptionWord("<i>R&D", 3661.9996, 3663)]]
    assert captions(words, ".vtt") == "WEBVTT\n\n1\n01:01:02.000 --> 01:01:03.000\n&lt;i&gt;R&amp;D\n\n"
    assert captions(words, ".srt") == "1\n01:01:02,000 --> 01:01:03,000\n<\u2060i>R&D\n\n"


@given(
    st.lists(
        st.tuples(st.text("ab", min_size=1, max_size=20), st.floats(0.05, 1), st.floats(0, 2)), max_size=60
    )
)
def test_cues_are_short_and_hold_every_word_in_order(spoken):
    words, clock = [], 0
    for text, length, pause in spoken:
        words.append(CaptionWord(text + "," * (pause > 1) + " ", clock, clock + length))
        clock += length + pause
    found = cues(captions([words], ".srt"))
    assert " ".join(lines for *_, lines in found).split() == [word.text.strip() for word in words]
    for start, end, lines in found:
        assert 0 < end - start <= LONGEST_CUE + 1e-3
        assert lines.count("\n") <= 1
        assert max(map(len, lines.split("\n"))) <= LINE
