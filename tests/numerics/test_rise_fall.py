import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.numerics.rise_fall import Event, movement


def test_a_movement_follows_the_two_parabolas_and_is_level_beyond_them():
    assert movement(200, -40, [-1, 0, 0.25, 0.5, 0.75, 1, 2]).tolist() == [200, 200, 195, 180, 165, 160, 160]


def test_tilt_is_the_mean_of_amplitude_tilt_and_duration_tilt():
    event = Event("a", 1, 200, rise=30, rise_duration=0.1, fall=-10, fall_duration=0.1)
    assert (event.amplitude, event.duration, event.tilt) == (40, 0.2, 0.25)
    assert event.at(np.array([0.9, 0.95, 1, 1.1])) == pytest.approx([170, 185, 200, 190])


@given(st.floats(0, 200), st.floats(0.01, 1), st.floats(-1, 1))
def test_tilt_parameters_survive_conversion_to_rfc(amplitude, duration, tilt):
    event = Event.from_tilt("a", 1, 300, round(amplitude, 6), duration, tilt)
    assert (event.amplitude, event.duration, event.tilt) == pytest.approx(
        (amplitude, duration, tilt), abs=1e-6
    )
