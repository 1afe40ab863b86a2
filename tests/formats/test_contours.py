import subprocess

import numpy as np
import parselmouth
import pytest
from hypothesis import given
from hypothesis import strategies as st
from needs import need
from parselmouth.praat import call

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import write_file
from ttsprosody.formats import csv_contour, est, lf0, mbrola_pho
from ttsprosody.formats.praat import parse_pitchtier, serialise_pitchtier
from ttsprosody.formats.registry import read_contour

CONTOUR = Contour(np.array([0, 0.005, 0.01, 0.015]), np.array([110.5, 0, 120.25, 130]))


def points(contour):
    return [
        (round(t, 5), round(f, 2)) for t, f in zip(contour.times.tolist(), contour.f0.tolist(), strict=True)
    ]


@pytest.mark.parametrize(
    "text",
    [
        "time,f0\n0,110.5\n0.005,0\n0.01,120.25\n0.015,130\n",
        "0,110.5\n0.005,\n0.01,120.25\n0.015,130",
        "sep=;\nTime (s);F0 (Hz)\n0;110,5\n0,005;NaN\n0,01;120,25\n0,015;130\n;\n",
        "Take 2\n\ntime\tf0\n0\t110,5\n0,005\t\n0,01\t120,25\n0,015\t130\n",
        '"f0","time"\n"110,5","0"\n"#N/A","0,005"\n"120,25","0,01"\n"130","0,015"\n',
        "Time_s   F0_Hz\n0   110.5\n0.005   --undefined--\n0.01   120.25\n0.015   130\n",
        ",time_ms,confidence,frequency\n0,0,1,110.5\n1,5,0,-1\n2,1e1,1,120.25\n3,15,1,130\n",
    ],
)
def test_csv_as_people_save_it(text):
    assert points(csv_contour.parse(text, "x.csv")) == points(CONTOUR)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("# take 2\ntime,f0\n#DIV/0!,100\n1,100\n", ":3: '#div/0!' is not a time"),
        ("time,f0\n0,100\n0.1,high\n", ":3: 'high' is not an F0"),
        ("time,f0\n0.2,100\n0.1,100\n", ":3: the time 0.1 does not rise"),
        ("time,f0\n0,4.7\n", ":2: 4.7 is no voice's pitch"),
        ("time,f0\n0,1e999\n", ":2: inf is no voice's pitch"),
        ("time,f0\n-1,100\n", ":2: -1 is not a time"),
        ("time,f0\n0,0\n", "no voiced point"),
        ("time,f0\n0,1,100,5\n", ":2: too many cells"),
        ("100\n101\n", ":1: cannot tell"),
    ],
)
def test_csv_says_why_not(text, message):
    with pytest.raises(InputError, match=message):
        csv_contour.parse(text, "x.csv")


@given(
    st.lists(st.just(0) | st.integers(400, 6000).map(lambda n: n / 10), min_size=1, max_size=30).filter(any)
)
def test_what_is_written_is_read(f0):
    contour = Contour(np.arange(len(f0)) * 0.005, np.array(f0))
    assert points(csv_contour.parse(csv_contour.serialise(contour), "x")) == points(contour)
    assert points(est.parse(est.serialise(contour).encode(), "x")) == points(contour)
    assert points(lf0.parse(lf0.serialise(contour), "x")) == points(contour)
    assert points(parse_pitchtier(serialise_pitchtier(contour), "x")) == [p for p in points(contour) if p[1]]


@pytest.mark.parametrize("form", ["text", "short text", "PitchTier spreadsheet", "headerless spreadsheet"])
def test_praat_opens_our_pitchtier_and_we_open_its(tmp_path, form):
    write_file(tmp_path / "ours", serialise_pitchtier(CONTOUR, duration=2))
    tier = parselmouth.read(str(tmp_path / "ours"))
    assert (call(tier, "Get end time"), call(tier, "Get value at time", 0.01)) == (2, 120.25)
    call(tier, f"Save as {form} file", str(tmp_path / "praats"))
    assert points(read_contour(tmp_path / "praats")) == [p for p in points(CONTOUR) if p[1]]


@pytest.mark.parametrize("form", ["est", "est_binary"])
def test_ch_track_opens_our_track_and_we_open_its(tmp_path, form):
    write_file(tmp_path / "ours", est.serialise(CONTOUR))
    command = [need("ch_track", "speech-tools"), "ours", "-otype", form, "-o", "theirs"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert points(read_contour(tmp_path / "theirs")) == points(CONTOUR)
    with pytest.raises(InputError, match="write it again"):
        est.parse((tmp_path / "theirs").read_bytes()[:-14], "theirs")


def test_a_big_endian_track_with_several_channels():
    header = "EST_File Track\nDataType binary\nByteOrder 10\nNumFrames 2\nNumChannels 2\nBreaksPresent true\n"
    header += "Channel_0 prob_voice\nChannel_1 F0\nEST_Header_End\n"
    body = np.array([[0.1, 1, 0.9, 100], [0.2, 0, 0.1, 300]], ">f4").tobytes()
    assert points(est.parse(header.encode() + body, "x")) == [(0.1, 100), (0.2, 0)]


def test_lf0_is_unvoiced_in_pauses_and_voiceless_phones():
    utterance = mbrola_pho.parse("_ 10\ns 10\ni 15\nz 5\n_ 10\n", "x")
    values = np.frombuffer(lf0.serialise(Contour(np.array([0.0]), np.array([100.0])), utterance), "<f4")
    assert values == pytest.approx([-1e10] * 4 + [np.log(100)] * 4 + [-1e10] * 2)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("hertz.lf0", np.array([120], "<f4").tobytes(), "frame 1: 120 is not the log"),
        ("cut.lf0", b"\0\0\xa0@\0", "5 bytes"),
        ("empty.lf0", b"", "no voiced point"),
        ("sound.wav", b"RIFF\x24\0\0\0WAVEfmt \x10\0\0\0", "this is no contour"),
        ("binary.PitchTier", b"ooBinaryFile\tPitchTier\0\0", "Save as text file"),
        ("cut.PitchTier", serialise_pitchtier(CONTOUR)[:-40], "cut short"),
        ("flat.pho", "_ 100\na 100\n", "no voiced point"),
    ],
)
def test_unusable_contours(tmp_path, name, content, message):
    write_file(tmp_path / name, content)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_contour(tmp_path / name)
