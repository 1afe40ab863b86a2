import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from needs import need
from running import refusal, succeeds

from ttsprosody.core.errors import InputError
from ttsprosody.formats import est, xlabel
from ttsprosody.formats.registry import read_contour
from ttsprosody.models.tilt.detector import DetectorFile
from ttsprosody.tools.tilt_analysis import tilt_analyse, tilt_synthesise
from ttsprosody.tools.tilt_training import tilt_train


@pytest.fixture(scope="module")
def sounds(slt, tmp_path_factory):
    """A folder of audio alone."""
    folder = tmp_path_factory.mktemp("sounds")
    for name in (slt / "train.txt").read_text().split()[:12]:
        shutil.copy(slt / "wav" / f"{name}.flac", folder)
    return sorted(folder.iterdir())


@pytest.fixture(scope="module")
def detector(sounds, tmp_path_factory):
    path = tmp_path_factory.mktemp("detector") / "d.npz"
    report = succeeds("tilt", "train", sounds[0].parent, "-o", path).decode()
    assert all(word in report for word in ("automatic", "raw", "smoothed", "interpolated", "3 held-back"))
    return path


def textgrid(intervals):
    rows = "".join(f'{start}\n{end}\n"{label}"\n' for start, end, label in intervals)
    span = f"0\n{intervals[-1][1]}\n"
    head = f'File type = "ooTextFile"\nObject class = "TextGrid"\n\n{span}<exists>\n2\n'
    words = f'"IntervalTier"\n"words"\n{span}1\n{span}"hello"\n'
    return f'{head}{words}"IntervalTier"\n"mine"\n{span}{len(intervals)}\n{rows}'


def test_the_default_voice_analyses_and_synthesis_restores_the_pitch(sounds, tmp_path):
    succeeds("tilt", "analyse", sounds[2], "-o", tmp_path / "a.tilt", "--plot")
    succeeds("tilt", "synthesise", tmp_path / "a.tilt", "-o", tmp_path / "a.csv")
    pitch, ours = tilt_analyse(sounds[2]).pitch, read_contour(tmp_path / "a.csv")
    assert np.corrcoef(pitch.f0[pitch.voiced], ours.at(pitch.times[pitch.voiced]))[0, 1] > 0.9
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_analysis_is_no_worse_than_speech_tools_on_the_same_events(sounds, detector, tmp_path):
    labels, track, output = (tmp_path / name for name in ("a.lab", "a.f0", "theirs.tilt"))
    for sound in sounds[:3]:
        ours = tilt_analyse(sound, detector=detector, labels=labels)
        track.write_text(est.serialise(ours.pitch))
        command = [need("tilt_analysis", "speech-tools"), track, "-e", labels, "-smooth", "-o", output]
        subprocess.run(command, check=True, capture_output=True)
        errors = (tilt_synthesise(output).at(ours.pitch.times) - ours.pitch.f0)[ours.pitch.voiced]
        assert ours.rmse < np.sqrt(np.mean(errors**2)) < 40


def test_a_users_xlabel_and_textgrid_events_are_fitted_and_learned(sounds, detector, tmp_path):
    for i, sound in enumerate(sounds[:5]):
        path = tmp_path / f"{sound.stem}.lab"
        detected = tilt_analyse(sound, detector=detector, labels=path)
        if i % 2:
            intervals = xlabel.parse(path.read_text(), path.name)
            path = path.rename(path.with_suffix(".TextGrid"))
            path.write_text(textgrid([(a, b, "" if label == "c" else label) for a, b, label in intervals]))
        assert tilt_analyse(sound, events=path).events == detected.events
    result = tilt_train(sounds[0].parent, tmp_path / "d.npz", events=tmp_path)
    assert (result.automatic, result.recordings, result.held_back) == (False, 5, 1)
    assert list(DetectorFile.read(tmp_path / "d.npz").given) == [sound.stem for sound in sounds[:5]]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ("#\n0.5 1 H*\n", "'H\\*' at 0.5 s is no event label"),
        ("#\n60 1 a\n", "after the sound"),
        ("#\n60 1 sil\n", "no voiced speech lies outside"),
        ("#\n", "no labels"),
        (textgrid([(0, 1, "L%")]), "no interval tier"),
    ],
)
def test_bad_events_are_refused_and_nothing_is_written(sounds, tmp_path, labels, message):
    (tmp_path / "a.lab").write_text(labels)
    with pytest.raises(InputError, match=message):
        tilt_analyse(sounds[0], tmp_path / "a.tilt", events=tmp_path / "a.lab")
    assert not (tmp_path / "a.tilt").exists()


def test_mistakes_get_one_line(sounds, tmp_path):
    soundfile.write(quiet := tmp_path / "quiet.wav", np.zeros(8000), 16000)
    assert "no voiced speech" in refusal("tilt", "analyse", quiet, "-o", tmp_path / "a.tilt")
    assert "overwritten" in refusal("tilt", "analyse", quiet, "-o", quiet)
    shutil.copy(sounds[0], quiet)
    assert "at least 4" in refusal("tilt", "train", tmp_path, "-o", tmp_path / "d.npz")
    assert list(tmp_path.iterdir()) == [quiet]
