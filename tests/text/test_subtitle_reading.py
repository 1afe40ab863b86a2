from itertools import groupby

import pytest

from ttsprosody import InputError
from ttsprosody.text.reader import read_script

CUES = [
    "1\n00:00:01,000 --> 00:00:03,000\nThe café was\n",
    "2\n00:00:03,000 --> 00:00:05,000\nopen late.\n",
    "3\n00:00:06,000 --> 00:00:08,000\nWhy?\n",
]
SRT = "\n".join(CUES)
ROLLING = """WEBVTT
Kind: captions

00:00:01.000 --> 00:00:02.990 align:start position:0%
\x20
The<00:00:01.500><c> café</c><00:00:02.000><c> was</c>

00:00:02.990 --> 00:00:03.000
The café was
\x20

00:00:03.000 --> 00:00:05.990
The café was
open<00:00:03.500><c> late.</c>

00:00:05.990 --> 00:00:06.000
open late.
\x20

00:00:06.000 --> 00:00:08.000
open late.
Why?
"""


def timed(content):
    """Each sentence, as the start and the words of each of its cues."""
    return [
        [
            (cue.start, " ".join(t.text for t in words))
            for cue, words in groupby(s.tokens, lambda t: t.style.cue)
        ]
        for s in read_script(content)
    ]


@pytest.mark.parametrize(
    "content",
    [
        SRT,
        SRT.replace("\n", "\r\n").encode("utf-8-sig"),
        SRT.encode("utf-16"),
        SRT.encode("cp1252"),
        SRT.replace("\n", "\n\n"),
        SRT.replace("\n\n", "\n"),
        SRT.replace("000\n", "000  X1:63 X2:223\n").replace(",", ".").replace("00:00:", "0:0:"),
        "\n".join([CUES[2], CUES[0], CUES[1], CUES[1]]),
        SRT.replace("03,000\nThe", "04,500\nThe"),
        SRT.replace("The café was", r"{\an8}{\i1}The café\Nwas{\i0}").replace(
            "Why?", "<font color=red>Why?</font>"
        ),
        SRT.replace("Why?", "[door\nslams]\n- ANN: Why?") + "\n4\n00:00:09,000 --> 00:00:10,000\n♪ la ♪\n",
        "WEBVTT\n\nNOTE no\n\n"
        + SRT.replace(",", ".").replace("00:00:", "00:").replace("\n2\n", "\nNOTE a\n\nb\n"),
        ROLLING,
    ],
    ids=range(13),
)
def test_every_form_gives_the_clean_result(content):
    assert timed(content) == [[(1, "The café was"), (3, "open late")], [(6, "Why")]]


def test_prose_about_times_is_not_subtitles(said):
    assert said("10:30 --> 11:00 is free").endswith("11:00 is free")
    assert said(f"Mend this file\n{SRT[2:]}").startswith("Mend this file")


def test_a_line_that_is_really_said_twice_is_kept():
    twice = "1\n00:00:01,000 --> 00:00:02,000\nNo.\n\n2\n00:00:02,000 --> 00:00:03,000\nNo.\n"
    assert timed(twice) == [[(1, "No")], [(2, "No")]]


def test_italics_are_emphasis_unless_they_are_a_whole_line(tokens):
    found = tokens(SRT.replace("café", "<i>café</i>").replace("Why?", "<i>Why?</i>"))
    assert [token.text for token in found if token.style.emphasis] == ["café"]


@pytest.mark.parametrize(
    "content, reason",
    [
        (SRT.replace("00:00:05,000", "five"), "a.srt:6: this time"),
        (SRT.replace("00:00:08", "99:00:08"), "4 hours"),
    ],
)
def test_bad_times_are_refused_at_once(content, reason):
    with pytest.raises(InputError, match=reason):
        read_script(content, source="a.srt")


def cued(content):
    tokens = (token for sentence in read_script(content) for token in sentence.tokens)
    return [(t.text + t.punctuation, t.style.cue.start) for t in tokens]


def test_highlighted_words_are_said_once_but_a_true_repeat_twice():
    texts = [
        "<u>Go</u> on.",
        "Go on.",
        "Go <u>on.</u>",
        "<u>No.</u>",
        "<u>No.</u>",
        "[SPEAKER_01]: Yes",
        "Yes",
    ]
    content = "".join(f"00:00:0{i},000 --> 00:00:0{i + 1},000\n{text}\n\n" for i, text in enumerate(texts))
    assert cued(content) == [("Go", 0), ("on.", 0), ("No.", 3), ("No.", 4), ("Yes", 5), ("Yes", 6)]


def test_youtubes_own_format_is_read_and_substation_is_refused():
    assert cued("0:00:00.500,0:00:02.000\nGo.\n\n0:00:02.000,0:00:03.000\nNo.\n") == [
        ("Go.", 0.5),
        ("No.", 2),
    ]
    with pytest.raises(InputError, match=r"ffmpeg -i a\.ass out\.srt"):
        read_script(b"[Script Info]\r\nScriptType: v4.00+", source="a.ass")


def test_times_that_count_from_an_hour_get_a_warning(caplog):
    assert cued("1\n01:00:01,000 --> 01:00:03,000\nGo.\n") == [("Go.", 3601)] and "an hour's" in caplog.text
