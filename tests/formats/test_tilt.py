import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from needs import need

from ttsprosody.core.errors import InputError
from ttsprosody.formats import est, tilt
from ttsprosody.models.tilt.analysis_synthesis import pitch_at
from ttsprosody.numerics.rise_fall import PHRASE_END, PHRASE_START, Event

EVENTS = [
    Event(PHRASE_START, 0.1, 180),
    Event.from_tilt("a", 0.4, 240, 90, 0.3, 1 / 3),
    Event.from_tilt("a", 1.0, 200, 40, 0.2, -1),
    Event.from_tilt("b", 1.6, 230, 70, 0.25, 1),
    Event(PHRASE_END, 1.7, 230),
]


@pytest.mark.parametrize("rfc", [False, True])
@given(st.floats(0, 100), st.floats(0, 150), st.floats(0.01, 1), st.floats(-1, 1))
def test_an_event_survives_a_round_trip(rfc, time, amplitude, duration, shape):
    event = Event.from_tilt("a", time, 200, amplitude, duration, shape)
    (read,) = tilt.parse(tilt.serialise([event], rfc=rfc), "a.tilt")
    assert read.label == "a"
    assert read[1:] == pytest.approx(event[1:], abs=3e-4)


@pytest.mark.parametrize("rfc", [False, True])
@pytest.mark.parametrize("shift", [0.001, 0.005, 0.01])
def test_speech_tools_gives_our_contour_frame_for_frame(tmp_path, rfc, shift):
    (tmp_path / "a.tilt").write_text(tilt.serialise(EVENTS, rfc=rfc))
    command = [need("tilt_synthesis", "speech-tools"), tmp_path / "a.tilt", "-s", str(shift), "-otype", "est"]
    result = subprocess.run(command, capture_output=True, check=True)
    theirs = est.parse(result.stdout, "a.f0")
    ours = pitch_at(EVENTS, np.arange(len(theirs)) * shift)
    assert not result.stderr
    assert np.abs(theirs.f0 - ours)[ours > 0].max() < 0.3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "no events"),
        ("0.5 26", "a.tilt:2: this line is cut short"),
        ("0.5 26 a", "a.tilt:2: 'a' has no ev.f0"),
        ("0.5 26 a ; ev.f0 high ;", "'high' is not a value of ev.f0"),
        ("0.5 26 a ; ev.f0 200 ; tilt.amp 9 ; tilt.dur 0.2 ; tilt.tilt 3 ;", "tilt.tilt is 3; give -1 to 1"),
        ("0.5 26 a ; ev.f0 200 ; tilt.amp 900 ; tilt.dur 0.2 ; tilt.tilt 0 ;", "below 0 Hz"),
        ("1e9 26 phrase_end ; ev.f0 200 ;", "time is 1e"),
    ],
)
def test_a_fault_is_named(line, message):
    with pytest.raises(InputError, match=message):
        tilt.parse(f"#\n{line}\n", "a.tilt")
