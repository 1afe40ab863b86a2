import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.core.errors import InputError
from ttsprosody.formats.subtitles import Cue, is_subtitles, serialise_webvtt, spoken_text

SRT = """1
00:00:01,000 --> 00:00:02,500
[door slams]
- <i>Tom &amp; I</i> left

2
00:00:02,600 --> 00:00:04,000
{\\an8}ANNA: at 10:30 (or so).

3
00:00:05,000 --> 00:00:06,000
♪ la la ♪

4
00:00:07,000 --> 00:00:08,000
>> Why?
"""
VTT = """WEBVTT - a talk
Kind: captions

STYLE
::cue { color: red }

opening
00:01.000 --> 00:02.500 align:start position:10%
<v Anna>Tom &amp; I <00:01.900><c>left</c>

NOTE check
this later

second-cue
00:02.600 --> 00:04.000
at 10:30 (or so).

01:00:07.000 --> 01:00:08.000
(laughs) Why?
"""


@pytest.mark.parametrize("content", [SRT, SRT.replace(",", "."), VTT, VTT[VTT.index("opening") :]])
def test_only_the_spoken_words_are_kept(content):
    assert is_subtitles(content)
    assert spoken_text(content, "a") == "Tom & I left at 10:30 (or so). Why?"


def test_prose_is_not_subtitles():
    assert not is_subtitles("He ran 1:02.5 --> a record.\n12\nThen 00:00:01,000 and 00:00:02,000.")


def test_rolling_captions_say_each_line_once_and_pauses_stand_for_full_stops():
    lines = [" ".join([word] * 25) for word in ("one", "two", "three")]
    cues = [
        f"00:00.000 --> 00:02.000\n \n{lines[0]}",
        f"00:02.000 --> 00:02.010\n{lines[0]}\n ",
        f"00:02.010 --> 00:04.000\n{lines[0]}\n{lines[1]}",
        f"00:05.000 --> 00:07.000\n{lines[2]}",
    ]
    text = spoken_text("\n\n".join(["WEBVTT", *cues]), "a")
    assert text.strip() == f"{lines[0]} {lines[1]}\n\n{lines[2]}"


def test_a_broken_time_is_not_read_out():
    with pytest.raises(InputError, match=r"a\.srt:7: this time cannot be read"):
        spoken_text(SRT.replace("00:00:04,000", "00:4x"), "a.srt")


@given(st.lists(st.text("ab<>&;é 1", min_size=1, max_size=12), max_size=4))
def test_what_is_written_is_read_back(parts):
    texts = [" ".join(f"x{re.sub('>+', '>', part)}x.".split()) for part in parts]
    content = serialise_webvtt([Cue(2 * i, 2 * i + 1, text) for i, text in enumerate(texts)], "a note")
    assert spoken_text(content, "a") == " ".join(texts)


def subtitles(texts, kind="srt"):
    cues = [f"00:00:{2 * i:02},000 --> 00:00:{2 * i + 1:02},000\n{text}" for i, text in enumerate(texts)]
    if kind == "vtt":
        return "\n\n".join(["WEBVTT", *cues]) + "\n"
    content = "\n\n".join(f"{number}\n{cue}" for number, cue in enumerate(cues, 1))
    return content.replace("\n", "\r\n") + "\r\n" if kind == "crlf" else content


@pytest.mark.parametrize("kind", ["srt", "crlf", "vtt"])
@pytest.mark.parametrize(
    ("texts", "spoken"),
    [
        (["It was\n-5 degrees.", "The year was\n1984"], "It was -5 degrees. The year was 1984"),
        (["In\n1984", "42", "–.5 or\n-$3", "7\n8"], "In 1984 42 –.5 or -$3 7 8"),
        (["-How many?\n-5.", "- 6 then.", "- (sighs) Fine."], "How many? 5. 6 then. Fine."),
        (["First Speaker: Go.", "First Speaker: Note: now."], "Go. Note: now."),
        (["Speaker 1: Go."], "Go."),
        (["Émile : Oui.", "Dr. Roy:\nNon.", "- Émile : Si.\n- Zoé : Bon."], "Oui. Non. Si. Bon."),
        (["spk_0: Go.", "Jan de Vries: Ja.", "spk_0: Now."], "Go. Ja. Now."),
        (["张三：你好。", "张三：再见。"], "你好。 再见。"),
        (["Ann: Go.", "Now.", "Bo: No.", "Never.", "Ann: Do.", "Bo: No."], "Go. Now. No. Never. Do. No."),
        (["He said: go.", "So.", "He said: now.", "Warning: hot."], None),
        (["Listen.", "Remember: go.", "At 10:30.", "Remember: now."], None),
        (["Warning: hot."], None),
    ],
)
def test_recurring_labels_go_and_figures_stay(texts, spoken, kind):
    assert spoken_text(subtitles(texts, kind), "a") == (spoken or " ".join(texts))
