import numpy as np
import pytest
import soundfile
from measuring import share_in_tune

import ttsprosody
from ttsprosody.audio.renderers.base import Carrier
from ttsprosody.audio.renderers.world import World
from ttsprosody.audio.sound import CEILING, limit, read_sound, resample
from ttsprosody.core.contour import Contour, frame_times

ARCH = Contour(np.array([0, 1, 2.5]), np.array([130, 210, 110.0]))


@pytest.mark.parametrize("rate, channels", [(8000, 1), (16000, 1), (44100, 2)])
def test_impose_gives_real_speech_the_contour(slt, tmp_path, rate, channels):
    samples = resample(*read_sound(slt / "wav/arctic_a0020.flac"), rate)
    samples = np.outer(samples / np.abs(samples).max(), [1, -0.5][:channels])
    soundfile.write(tmp_path / "in.wav", samples, rate)
    ttsprosody.impose(tmp_path / "in.wav", ARCH, tmp_path / "out.wav")
    output, output_rate = soundfile.read(tmp_path / "out.wav", always_2d=True)
    assert (output.shape, output_rate) == (samples.shape, rate)
    assert np.abs(output).max() < 0.99
    assert min(share_in_tune(channel, rate, ARCH) for channel in output.T) > 0.9


@pytest.mark.parametrize("frames", [0, 1, 4000])
def test_impose_leaves_silence_silent(tmp_path, frames):
    soundfile.write(tmp_path / "in.wav", np.zeros(frames), 16000)
    ttsprosody.impose(tmp_path / "in.wav", ARCH, tmp_path / "out.wav")
    assert soundfile.read(tmp_path / "out.wav")[0].tolist() == [0] * frames


def test_unvoiced_sound_is_copied_exactly_or_stretched_at_the_same_level():
    noise, times = np.random.default_rng(0).normal(0, 0.1, 16000), frame_times(0, 1)
    carrier = Carrier(noise, 16000, Contour(times, np.zeros(len(times))))
    assert World().render(carrier, ARCH, 1) == pytest.approx(noise)
    stretched = World().render(carrier, ARCH, 2, lambda times: times / 2)
    assert stretched.std() == pytest.approx(0.1, rel=0.05)
    echoes = [np.corrcoef(stretched[lag:], stretched[:-lag])[0, 1] for lag in range(10, 200)]
    assert np.abs(echoes).max() < 0.1


def test_the_limiter_touches_only_the_peak():
    sound = 0.5 * np.sin(np.arange(16000) / 5)
    sound[8000:8100] *= 6
    limited = limit(sound, 16000)
    assert np.abs(limited).max() <= CEILING + 1e-9
    assert limited[:7500] == pytest.approx(sound[:7500])


def test_a_contour_in_milliseconds_is_refused(tmp_path):
    soundfile.write(tmp_path / "in.wav", np.zeros(16000), 16000)
    with pytest.raises(ttsprosody.InputError, match="in seconds"):
        ttsprosody.impose(tmp_path / "in.wav", Contour(1000 * ARCH.times, ARCH.f0), tmp_path / "out.wav")
