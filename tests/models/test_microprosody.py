import numpy as np
import pytest
from making import random_sentences, utterance_of

from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.models.microprosody import learn_microprosody, with_microprosody


def level(utterance):
    times = frame_times(0, utterance.duration)
    return Contour(times, np.full(len(times), 100.0))


def test_a_dip_in_nasals_is_learned_and_carries_to_other_words_and_tempos():
    readings = []
    for utterance in map(utterance_of, random_sentences(150)):
        tune = level(utterance)
        nasals = utterance.spans[[phone.symbol in "mn" for phone in utterance.phones]]
        inside = np.searchsorted(nasals.ravel(), tune.times, "right") % 2
        readings.append((utterance, tune.scaled(1 - 0.1 * inside), [tune]))
    utterance = utterance_of("enamel", phone=0.12)
    (spoken,) = with_microprosody([level(utterance)], utterance, learn_microprosody(readings))
    assert spoken.at(utterance.spans.mean(axis=1)) == pytest.approx([100, 90, 100, 90, 100, 100], abs=2)
