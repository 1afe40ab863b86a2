import numpy as np
import pytest
import pyworld
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from measuring import longest_silence, share_in_tune

import ttsprosody
from ttsprosody.audio.renderers import RENDERERS
from ttsprosody.audio.renderers.base import Carrier
from ttsprosody.audio.renderers.psola import Psola, pitch_marks
from ttsprosody.audio.renderers.world import constant_f0_envelope
from ttsprosody.audio.sound import CEILING, limit_peaks, read_sound, resample
from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.engines.espeak.library import RATE, session

ARCH = Contour(np.array([0, 1, 2.5]), np.array([130, 210, 110.0]))


@pytest.fixture(params=list(RENDERERS))
def renderer(request):
    return request.param


def pulses(f0, seconds=1.0, rate=16000, first=37.3):
    """A vowel with one formant, and where its pulses are."""
    marks = np.arange(first, seconds * rate, rate / f0)
    lags = np.arange(round(seconds * rate))[:, None] - marks
    samples = 0.3 * (np.exp(-((lags / 16) ** 2)) * np.cos(2 * np.pi * 2500 * lags / rate)).sum(axis=1)
    times = frame_times(0, seconds)
    return Carrier(samples, rate, Contour(times, np.full(len(times), f0))), marks


@pytest.mark.parametrize("rate, channels", [(8000, 1), (16000, 1), (44100, 2)])
def test_impose_gives_real_speech_the_contour(slt, tmp_path, renderer, rate, channels):
    samples = resample(*read_sound(slt / "wav/arctic_a0020.flac"), rate)
    samples = np.outer(samples / np.abs(samples).max(), [1, -0.5][:channels])
    soundfile.write(tmp_path / "in.wav", samples, rate)
    ttsprosody.impose(tmp_path / "in.wav", ARCH, tmp_path / "out.wav", renderer=renderer)
    output, output_rate = soundfile.read(tmp_path / "out.wav", always_2d=True)
    assert (output.shape, output_rate) == (samples.shape, rate)
    assert np.abs(output).max() < 0.99
    assert min(share_in_tune(channel, rate, ARCH) for channel in output.T) > 0.9


@pytest.mark.parametrize("frames", [0, 1, 4000])
def test_impose_leaves_silence_silent(tmp_path, renderer, frames):
    soundfile.write(tmp_path / "in.wav", np.zeros(frames), 16000)
    ttsprosody.impose(tmp_path / "in.wav", ARCH, tmp_path / "out.wav", renderer=renderer)
    assert soundfile.read(tmp_path / "out.wav")[0].tolist() == [0] * frames


def test_unvoiced_sound_is_copied_exactly_or_stretched_at_the_same_level(renderer):
    noise, times = np.random.default_rng(0).normal(0, 0.1, 16000), frame_times(0, 1)
    carrier = Carrier(noise, 16000, Contour(times, np.zeros(len(times))))
    assert RENDERERS[renderer]().render(carrier, ARCH, 1) == pytest.approx(noise)
    stretched = RENDERERS[renderer]().render(carrier, ARCH, 2, lambda times: times / 2)
    assert stretched.std() == pytest.approx(0.1, rel=0.05)
    echoes = [np.corrcoef(stretched[lag:], stretched[:-lag])[0, 1] for lag in range(10, 200)]
    assert np.abs(echoes).max() < 0.1


@pytest.mark.parametrize("f0", [70, 105, 233])
def test_marks_find_the_pulses_though_the_pitch_is_a_little_off(f0):
    carrier, true = pulses(f0)
    marks = pitch_marks(Carrier(carrier.samples, carrier.rate, carrier.pitch.scaled(1.02)))
    assert np.abs(marks[:, None] - true[3:-3]).min(axis=0).max() < 1


@pytest.mark.parametrize("f0", [61, 147, 263])
def test_psola_moves_the_harmonics_and_keeps_the_formant_and_the_level(f0):
    carrier, _ = pulses(100)
    output = Psola().render(carrier, Contour([0], [f0]), 2, lambda times: times / 2)[8000:24000]
    power, hertz = np.abs(np.fft.rfft(output * np.hanning(16000))) ** 2, np.arange(8001)
    between = np.abs((hertz + f0 / 2) % f0 - f0 / 2) > 3
    assert power[between].sum() < 1e-3 * power.sum()  # whole-sample placing leaves 30 times that
    assert np.average(hertz, weights=power) == pytest.approx(2500, abs=30)
    assert output.std() == pytest.approx(carrier.samples.std(), rel=0.1)


@pytest.mark.parametrize("name", list(RENDERERS))
@given(st.floats(0.001, 0.1), st.floats(0, 0.3), st.floats(1, 3000), st.integers(0, 2**21))
def test_any_voicing_and_pitch_give_finite_sound_of_the_length_asked_for(
    name, seconds, duration, f0, voicing
):
    carrier, _ = pulses(120, seconds)
    pitch = carrier.pitch.scaled(voicing >> np.arange(len(carrier.pitch)) & 1)
    output = RENDERERS[name]().render(Carrier(carrier.samples, 16000, pitch), Contour([0], [f0]), duration)
    assert len(output) == round(duration * 16000) and np.abs(output).max(initial=0) < 4


def test_espeak_follows_the_contour_and_is_silent_in_a_break(renderer):
    speech = ttsprosody.say('<speak>Who knew <break time="1s"/> where we were?</speak>', renderer=renderer)
    assert share_in_tune(speech.samples, speech.sample_rate, speech.contour) > 0.9
    assert longest_silence(speech) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("f0, size", [(75, 1024), (105, 1024), (210, 512)])
def test_the_steady_envelope_is_cheaptrick_s(f0, size):
    with session("en") as espeak:
        samples = espeak.synthesise("Those measures were normal.", monotone=f0)[0]
    times = np.arange(0.03, len(samples) / RATE, 0.01)
    theirs = pyworld.cheaptrick(samples, np.full(len(times), float(f0)), times, RATE, fft_size=size)
    errors = 10 * np.log10(constant_f0_envelope(samples, f0, times, RATE, size) / theirs)
    assert np.percentile(np.abs(errors[theirs > 1e-10]), 99) < 0.1


def test_the_limiter_touches_only_the_peak():
    sound = 0.5 * np.sin(np.arange(16000) / 5)
    sound[8000:8100] *= 6
    limited = limit_peaks(sound, 16000)
    assert np.abs(limited).max() <= CEILING + 1e-9
    assert limited[:7500] == pytest.approx(sound[:7500])


def test_a_contour_in_milliseconds_is_refused(tmp_path):
    soundfile.write(tmp_path / "in.wav", np.zeros(16000), 16000)
    with pytest.raises(ttsprosody.InputError, match="in seconds"):
        ttsprosody.impose(tmp_path / "in.wav", Contour(1000 * ARCH.times, ARCH.f0), tmp_path / "out.wav")
