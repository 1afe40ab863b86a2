"""Voices of formats 1 and 2 keep their meaning: their features, their phrasing and their word classes."""

import numpy as np
import pytest
from compatibility.cases import (
    MODELS,
    RELEASE,
    RELEASE_2,
    VOICES,
    contours,
    format_2_contours,
    format_2_voices,
)

import ttsprosody


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("voice", VOICES)
def test_contours_are_those_of_the_release(voice, model):
    with np.load(RELEASE / "contours.npz") as recorded:
        for case, f0 in contours(voice, model).items():
            np.testing.assert_allclose(f0, recorded[case], rtol=0, atol=0.05, err_msg=case)


@pytest.mark.parametrize("model", MODELS)
def test_format_2_contours_are_those_of_the_release(model, tmp_path):
    with np.load(RELEASE_2 / "contours.npz") as recorded:
        for folder in format_2_voices(tmp_path).values():
            for case, f0 in format_2_contours(folder, model).items():
                np.testing.assert_allclose(f0, recorded[case], rtol=0, atol=0.05, err_msg=case)


@pytest.mark.parametrize("release", [RELEASE, RELEASE_2], ids=["format 1", "format 2"])
def test_a_stored_rhythm_still_times_the_phones(release):
    own, engines = (
        ttsprosody.say("The old ferry crossed the river.", voice=release / "voice", rhythm=rhythm)
        for rhythm in ("voice", "engine")
    )
    assert own.duration != engines.duration and own.duration == pytest.approx(engines.duration, rel=0.4)
