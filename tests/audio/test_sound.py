import subprocess

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from needs import need

from ttsprosody.audio import sound
from ttsprosody.core.errors import InputError


@pytest.fixture(scope="module")
def tone(tmp_path_factory):
    path = tmp_path_factory.mktemp("tone") / "tone.wav"
    soundfile.write(path, 0.3 * np.sin(2 * np.pi * 440 * np.arange(48000) / 48000), 48000)
    return path


def converted(tone, path):
    subprocess.run([need("ffmpeg"), "-v", "error", "-i", tone, "-vn", f"file:{path}"], check=True)
    return path


@pytest.mark.parametrize("suffix", sound.SOUND_SUFFIXES)
def test_every_listed_format_is_read(tone, tmp_path, monkeypatch, suffix):
    monkeypatch.chdir(tmp_path)
    samples, rate = sound.read_sound(converted(tone, f"-a: b{suffix}"))
    assert len(samples) / rate == pytest.approx(1, abs=0.06)
    assert np.abs(np.fft.rfft(samples, rate)).argmax() == 440


def test_a_missing_ffmpeg_or_a_broken_file_is_named(tone, tmp_path, monkeypatch):
    memo = converted(tone, tmp_path / "memo.m4a")
    (tmp_path / "cut.m4a").write_bytes(memo.read_bytes()[:200])
    with pytest.raises(InputError, match=r"cut\.m4a: cannot read it as sound"):
        sound.read_sound(tmp_path / "cut.m4a")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"memo\.m4a: .* needs ffmpeg"):
        sound.read_sound(memo)


@given(st.lists(st.tuples(st.floats(0, 1.2), st.floats(0, 0.4)), max_size=5))
def test_excerpts_are_those_of_the_whole(tone, places):
    spans, (whole, rate) = (
        [(start, start + length) for start, length in sorted(places)],
        sound.read_sound(tone),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sound, "BLOCK", 3000)
        for (start, end), (samples, _) in zip(spans, sound.read_excerpts(tone, spans), strict=True):
            assert np.array_equal(samples, whole[round(start * rate) : round(end * rate)])


def test_an_mp3_is_the_same_in_blocks_as_whole(tmp_path, monkeypatch, capfd):
    bursts = np.random.default_rng(0).normal(0, 0.1, 64000) * (np.arange(64000) % 5000 < 1000)
    soundfile.write(tmp_path / "a.mp3", bursts, 16000)
    monkeypatch.setattr(sound, "BLOCK", 1000)
    samples, _ = sound.read_sound(tmp_path / "a.mp3")
    assert not capfd.readouterr().err
    assert np.allclose(samples, soundfile.read(tmp_path / "a.mp3")[0], atol=1e-5)
