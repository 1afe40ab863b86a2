"""Piper's questions get our rise only when the caller has not asked for another contour."""

import numpy as np
import pipers
import pytest

QUESTION = "Did you feed the cat?"


def final_height(speech, contour):
    """The contour's last 80 ms in the last vowel, in semitones above its median."""
    end = speech.utterance.syllables[-1].nucleus.end
    return 12 * np.log2(np.median(contour.at(np.linspace(end - 0.08, end, 16))) / contour.median)


def test_model_engine_keeps_pipers_own_ending():
    default, own = (pipers.say(QUESTION, model=model, engine_contour=True) for model in (None, "engine"))
    pipers_height = final_height(own, own.engine_contour)
    assert final_height(own, own.contour) == pytest.approx(pipers_height, abs=1)
    assert final_height(default, default.contour) > pipers_height + 2


def test_like_keeps_the_recordings_ending(tmp_path):
    statement = pipers.say("You were all alone in the rain.")
    statement.save(tmp_path / "falling.wav")
    copied = pipers.say("You were all alone in the rain?", like=tmp_path / "falling.wav")
    assert final_height(statement, statement.contour) < -2
    assert final_height(copied, copied.contour) < -2
