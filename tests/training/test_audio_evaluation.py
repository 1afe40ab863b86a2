import json
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest
from needs import shared

import ttsprosody
from ttsprosody.core.errors import InputError
from ttsprosody.formats import helsinki
from ttsprosody.training.audio_evaluation import accent_pattern, evaluate_from_text, score_sounds
from ttsprosody.training.corpus import read_corpus

TEXT = "Nobody in the village remembered the name of the old river."


def referee(*arguments):
    command = [sys.executable, shared("tools/referee.py"), *arguments]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def speak_and_score(corpus, texts, model, folder):
    """Our scores of `texts`, by name. The sound and timings stay in `folder` for the referee."""
    synthesiser = ttsprosody.Synthesiser(voice="slt", model=model)
    spoken = {text: synthesiser.say(text) for text in texts.values()}
    for name, text in texts.items():
        spoken[text].save(folder / f"{name}.wav", timings=folder / f"{name}.json")
    (folder / "ids").write_text("\n".join(texts))
    return asdict(evaluate_from_text(corpus, folder / "ids", spoken.__getitem__))


@pytest.mark.parametrize(("name", "model"), [("arctic_slt", None), ("kathleen", "engine")])
def test_recordings_score_as_under_the_referee(name, model, tmp_path):
    corpus = shared(f"corpora/{name}")
    texts = {r.name: r.text for r in read_corpus(corpus, corpus / "valid.txt")[::3]}
    ours = speak_and_score(corpus, texts, model, tmp_path)
    theirs = referee("audio", corpus, tmp_path / "ids", tmp_path)
    # Over so few sentences, a lively speaker's error of 3 semitones needs the relative margin.
    assert ours == pytest.approx(theirs, abs=0.02, rel=0.015)


def test_prominence_scores_as_under_the_referee(tmp_path):
    labels = shared("corpora/helsinki/valid.txt")
    texts = {s.name: s.text for s in helsinki.read(labels)[::20] if s.is_plain}
    ours, theirs = speak_and_score(labels, texts, None, tmp_path), referee("prominence", labels, tmp_path)
    assert ours == pytest.approx({"prominence": theirs["r"], "sentences": theirs["sentences"]}, abs=0.02)


def test_register_and_tempo_do_not_count():
    speech = ttsprosody.say(TEXT)
    faster_and_higher = (speech.samples, round(1.15 * speech.sample_rate))
    score = score_sounds([((speech.samples, speech.sample_rate), faster_and_higher)])
    assert min(score.r, score.accent_r) > 0.95
    assert score.rmse_semitones < 0.5


def test_a_falling_line_has_no_accents():
    pitch = np.linspace(90, 80, 200)
    pitch[50:70] = np.nan
    assert np.nanmax(np.abs(accent_pattern(pitch))) < 1e-6


def test_an_unusable_recording_is_skipped(tmp_path, caplog):
    ttsprosody.say(TEXT).save(tmp_path / "good.wav")
    (tmp_path / "broken.wav").write_text("not sound")
    for name in ("good", "broken"):
        (tmp_path / f"{name}.txt").write_text(TEXT)
    assert evaluate_from_text(tmp_path, None, ttsprosody.say).r > 0.98
    assert "skipped broken" in caplog.text


def test_silence_is_refused():
    silence = (np.zeros(16000), 16000)
    with pytest.raises(InputError, match="no voiced speech"):
        score_sounds([(silence, silence)])


def test_another_kind_of_file_is_refused_by_line(tmp_path):
    (tmp_path / "labels.txt").write_text("<file>\ta.txt\nHello there\n")
    with pytest.raises(InputError, match=r"labels\.txt:2: not a line"):
        evaluate_from_text(tmp_path / "labels.txt", None, ttsprosody.say)
