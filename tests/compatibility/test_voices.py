"""A format 1 voice keeps its meaning: its features, its phrasing and its word classes."""

import numpy as np
import pytest
from compatibility.cases import MODELS, RELEASE, VOICES, contours


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("voice", VOICES)
def test_contours_are_those_of_the_release(voice, model):
    with np.load(RELEASE / "contours.npz") as recorded:
        for case, f0 in contours(voice, model).items():
            np.testing.assert_allclose(f0, recorded[case], rtol=0, atol=0.05, err_msg=case)
