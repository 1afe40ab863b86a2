"""An output is in the format that its name says, or it is refused."""

import json
import resource
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from needs import need
from running import refusal

from ttsprosody import InputError, Speech
from ttsprosody.audio import sound_output
from ttsprosody.audio.sound import pcm, read_sound
from ttsprosody.audio.sound_formats import SOUND_FORMATS
from ttsprosody.audio.sound_output import encode_sound, write_sound

TONE = Speech(0.3 * np.sin(2 * np.pi * 440 * np.arange(22050) / 22050), 22050)


def probe(path):
    command = [need("ffprobe", "ffmpeg"), "-v", "error", "-show_streams", "-show_format", "-of", "json", path]
    found = json.loads(subprocess.check_output(command))
    return found["format"]["format_name"].partition(",")[0], found["streams"][0]["codec_name"]


@pytest.mark.parametrize(
    "suffix, container, codec",
    [
        (".opus", "ogg", "opus"),
        (".OGG", "ogg", "vorbis"),
        (".m4a", "mov", "aac"),
        (".m4b", "mov", "aac"),
        (".aac", "aac", "aac"),
        (".webm", "matroska", "opus"),
        (".mka", "matroska", "aac"),
        (".mp3", "mp3", "mp3"),
        (".flac", "flac", "flac"),
        (".aif", "aiff", "pcm_s16be"),
        (".au", "au", "pcm_s16be"),
        (".take1", "wav", "pcm_s16le"),
    ],
)
def test_the_suffix_chooses_the_format(tmp_path, suffix, container, codec):
    need("ffmpeg")
    TONE.save(path := tmp_path / f"-a: b{suffix}")
    assert probe(path) == (container, codec)
    samples, rate = read_sound(path)
    assert len(samples) / rate == pytest.approx(1, abs=0.1)
    assert np.abs(np.fft.rfft(samples, rate)).argmax() == 440


def test_a_link_s_own_name_chooses_the_format(tmp_path):
    (tmp_path / "a.flac").symlink_to("blob")
    TONE.save(tmp_path / "a.flac")
    assert soundfile.info(tmp_path / "blob").format == "FLAC"


def test_a_rate_that_a_format_lacks_is_converted(tmp_path):
    write_sound(tmp_path / "a.mp3", [np.zeros((96000, 2))], 96000, 2)
    found = soundfile.info(tmp_path / "a.mp3")
    assert (found.samplerate, found.channels, round(found.duration, 1)) == (48000, 2, 1)


@pytest.mark.parametrize("suffix", [".mp3", ".opus", ".pcm"])
def test_a_streamed_format_gives_sound_before_it_has_all_the_speech(suffix):
    sentences = iter([np.sin(np.arange(48000) / 20) / 2] * 2)
    assert len(next(encode_sound(SOUND_FORMATS[suffix], sentences, 24000))) > 2000
    assert len(list(sentences)) == 1


@pytest.mark.parametrize(
    "output, name",
    [
        ("path", "a.wma"),
        ("path", "a.srt"),
        ("timings", "a.TextGrid"),
        ("contour", "a.lf0"),
        ("plot", "a.jpg"),
    ],
)
def test_a_format_that_cannot_be_written_is_refused(tmp_path, output, name):
    with pytest.raises(InputError, match=f"{name}: .* cannot be written as .*; choose from [.]"):
        TONE.save(**{"path": tmp_path / "a.wav", output: tmp_path / name})
    assert list(tmp_path.iterdir()) == []


def test_without_ffmpeg_its_formats_are_refused_before_any_work(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "apt install ffmpeg" in refusal("say", "-f", "absent.txt", "-o", tmp_path / "a.m4b")
    assert "apt install ffmpeg" in refusal("impose", "absent.wav", "absent.csv", "-o", tmp_path / "a.aac")


def test_a_wav_that_is_too_long_for_its_header_is_rf64(tmp_path, monkeypatch):
    monkeypatch.setattr(sound_output, "LARGEST_WAV_DATA", 10_000)
    monkeypatch.setattr(sound_output, "COPY_BLOCK", 3000)
    TONE.save(tmp_path / "a.wav")
    assert soundfile.info(tmp_path / "a.wav").format == "RF64"
    assert soundfile.read(tmp_path / "a.wav", dtype="int16")[0].tobytes() == pcm(TONE.samples)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".mp3", ".opus", ".aiff", ".m4a"])
@pytest.mark.parametrize("share", [0.5, 0.999])
def test_a_full_disk_is_an_input_error_and_the_old_file_stays(tmp_path, suffix, share):
    need("ffmpeg")
    TONE.save(path := tmp_path / f"a{suffix}")
    old, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(InputError, match=rf"a\{suffix}: cannot write it"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * len(old)), limits[1]))
        try:
            TONE.save(path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (old, [path])


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("arguments", ["say Hi -o -", "predict - -o -"])
def test_a_full_standard_output_is_one_line(arguments):
    command = [sys.executable, "-m", "ttsprosody", *arguments.split()]
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        result = subprocess.run(command, input=b"Hi", stdout=full, stderr=subprocess.PIPE)
    [line] = result.stderr.decode().splitlines()
    assert result.returncode == 2 and "No space left" in line


def test_another_pipe_that_breaks_does_not_leave_ffmpeg_waiting(tmp_path):
    need("ffmpeg")

    def chunks():
        yield TONE.samples
        raise BrokenPipeError  # as when the reader of the captions has gone

    with pytest.raises(BrokenPipeError):
        write_sound(tmp_path / "a.m4a", chunks(), TONE.sample_rate)
