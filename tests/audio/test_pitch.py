import subprocess
import sys

import numpy as np
import pytest
from measuring import praat_pitch, share_in_tune
from needs import need_path

from ttsprosody.audio.pitch import find_pitch_range, track_pitch, without_octave_errors
from ttsprosody.audio.sound import read_sound


@pytest.mark.parametrize("centre", [70, 180, 400])
def test_any_speakers_range_is_found(centre):
    times = np.arange(16000) / 16000
    f0 = centre * (1 + 0.15 * np.sin(2 * np.pi * times))
    phase = 2 * np.pi * np.cumsum(f0) / 16000
    sound = sum(np.sin(k * phase) / k for k in range(1, 12)) / 4
    floor, ceiling = find_pitch_range([(sound, 16000)])
    assert centre / 2 < floor < f0.min() and f0.max() < ceiling
    assert track_pitch(sound, 16000).at(times[800:-800]) == pytest.approx(f0[800:-800], rel=0.02)


def test_octave_errors_are_mended_and_real_rises_are_kept():
    truth = np.concatenate([np.linspace(200, 180, 150), np.geomspace(180, 400, 40)])
    measured = truth.copy()
    measured[30:45] *= 2
    measured[90:100] /= 2
    assert without_octave_errors(measured) == pytest.approx(truth, rel=0.01)


@pytest.mark.parametrize(
    "sound", [np.zeros(16000), np.zeros(3), np.random.default_rng(0).normal(0, 0.1, 16000)]
)
def test_silence_and_noise_have_no_pitch(sound):
    assert track_pitch(sound, 16000).voiced.mean() < 0.05


def test_real_speech_agrees_with_praat(slt):
    samples, rate = read_sound(slt / "wav/arctic_a0020.flac")
    assert share_in_tune(samples, rate, track_pitch(samples, rate)) > 0.85


def test_a_voice_with_a_weak_fundamental_is_not_doubled():
    sounds = need_path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits/wav", "festvox-ru")
    samples, rate = read_sound(sounds / "ru_0002.wav")
    times, f0 = praat_pitch(samples, rate, 65, 260)
    assert np.mean(np.abs(np.log2(track_pitch(samples, rate).at(times) / f0)) > 0.3) < 0.05


def test_world_loads_without_its_package_which_still_works_afterwards():
    code = """import sys
from ttsprosody.audio import pitch
assert "pyworld" not in sys.modules
import pyworld
assert pyworld.dio is pitch.pyworld.dio and pyworld.__version__"""
    subprocess.run([sys.executable, "-c", code], check=True)
