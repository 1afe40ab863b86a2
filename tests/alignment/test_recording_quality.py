import numpy as np
import pytest
from degrading import noisy, reverberant
from needs import shared

from ttsprosody.alignment.recording_quality import describe_poor_sound
from ttsprosody.audio.cepstra import mel_cepstra
from ttsprosody.audio.sound import read_sound
from ttsprosody.training.corpus import find_sounds

CORPORA = "arctic_bdl arctic_slt css10_es dialogue excerpts_hs excerpts_ws flemishguy kathleen kerstin"


def sounds(corpus):
    paths = list(find_sounds(shared(f"corpora/{corpus}")).values())
    return [read_sound(path) for path in paths[:: len(paths) // 6]]


@pytest.mark.parametrize("corpus", [*CORPORA.split(), "ljspeech", "readers"])
def test_clean_corpora_pass(corpus):
    assert describe_poor_sound(mel_cepstra(*sound) for sound in sounds(corpus)) is None


@pytest.mark.parametrize(("degrade", "fault"), [(noisy, "noise only 1"), (reverberant, "reverberation")])
def test_poor_sound_is_named_in_clips_and_in_one_long_recording(degrade, fault):
    clean = sounds("kathleen")
    rate = clean[0][1]
    clips = [degrade(samples, rate) for samples, _ in clean]
    assert fault in describe_poor_sound(mel_cepstra(np.pad(clip, rate), rate) for clip in clips)
    assert fault in describe_poor_sound([mel_cepstra(np.concatenate(3 * clips), rate)])


def test_too_little_sound_is_not_judged():
    assert describe_poor_sound([mel_cepstra(np.zeros(16000), 16000), mel_cepstra(np.ones(9), 16000)]) is None
