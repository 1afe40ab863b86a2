import json
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest
import soundfile
from needs import shared
from running import refusal, succeeds

import ttsprosody
from ttsprosody.audio.sound import read_sound
from ttsprosody.core.errors import InputError
from ttsprosody.formats import helsinki
from ttsprosody.training.corpus import find_sounds, read_corpus
from ttsprosody.training.paired_difference import correlation_difference
from ttsprosody.training.sound_scores import (
    accent_pattern,
    has_many_speakers,
    score_sounds,
    track_semitones,
)

TEXT = "Nobody in the village remembered the name of the old river."


def referee(*arguments):
    command = [sys.executable, shared("tools/referee.py"), *arguments]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def speak_and_score(corpus, texts, model, folder):
    """Our scores of `texts`, by name. The sound and timings stay in `folder` for the referee."""
    synthesiser = ttsprosody.Synthesiser(voice="slt", model=model)
    for name, text in texts.items():
        synthesiser.say(text).save(folder / f"{name}.wav", timings=folder / f"{name}.json")
    (folder / "ids").write_text("\n".join(texts))
    return asdict(ttsprosody.evaluate(corpus, ids=folder / "ids", audio=folder)[str(folder)])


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
    (tmp_path / "ids").write_text("\n".join(list(texts)[:3]))
    both = ttsprosody.evaluate(labels, ids=tmp_path / "ids", audio=tmp_path, voice="slt")
    assert both.differences["boosted"]["prominence"].difference == pytest.approx(0, abs=0.01)


def test_one_reader_scores_against_another_as_under_the_referee(tmp_path):
    corpus, other = shared("corpora/excerpts_hs"), shared("corpora/excerpts_ws")
    for path in other.glob("wavs/*"):
        soundfile.write(tmp_path / f"{path.stem}.wav", *soundfile.read(path))
    (ours,) = json.loads(succeeds("evaluate", corpus, "--audio", other, "--json")).values()
    assert ours == pytest.approx(referee("audio", corpus, corpus / "valid.txt", tmp_path), abs=0.02)


def spoken_folder(folder, **choices):
    folder.mkdir()
    for number, text in enumerate([TEXT, "The ferry leaves at seven.", "We never saw it.", "Mary won."]):
        ttsprosody.say(text, **{"voice": "slt"} | choices).save(folder / f"{number}.wav")
        (folder / f"{number}.txt").write_text(text)
    return folder


def test_folders_and_an_engine_share_one_table_and_the_same_sentences(tmp_path, caplog):
    corpus, line = spoken_folder(tmp_path / "corpus"), spoken_folder(tmp_path / "line", model="line")
    (line / "3.wav").unlink()
    scores = ttsprosody.evaluate(corpus, audio=[line, corpus], engine="espeak", model="engine")
    assert list(scores) == [str(line), str(corpus), "engine"] and f"{line} has no 3.wav" in caplog.text
    gain = scores.differences[str(corpus)]["accent_r"]
    assert gain.difference == pytest.approx(1 - scores[str(line)].accent_r)
    assert gain.interval[0] < gain.difference < gain.interval[1]
    table = succeeds("evaluate", corpus, "--audio", line, "--audio", corpus).decode()
    assert f"accent_r {gain.difference:+.3f} ({gain.interval[0]:+.3f} to" in table and "boosted" not in table

    for path in line.glob("*.wav"):
        path.rename(path.with_stem(f"other{path.stem}"))
    assert "has no 0.wav" in refusal("evaluate", corpus, "--audio", line)


def test_naming_an_engine_scores_its_sound(tmp_path, festival):
    corpus = spoken_folder(tmp_path / "corpus")
    scores = {
        engine: json.loads(succeeds("evaluate", corpus, "--engine", engine, "--voice", "slt", "--json"))
        for engine in ("espeak", "festival")
    }
    assert scores["espeak"]["boosted"]["r"] > 0.99 > scores["festival"]["boosted"]["r"] > 0.4
    assert "accent_size" in scores["espeak"]["boosted"]


@pytest.mark.parametrize("from_text", [False, True])
def test_the_registers_of_several_speakers_do_not_count(tmp_path, caplog, from_text):
    corpus, choices = spoken_folder(tmp_path / "corpus"), {"voice": "slt", "model": "boosted", "jobs": 1}
    ttsprosody.evaluate(corpus, from_text=from_text, **choices)
    assert "several speakers" not in caplog.text
    ttsprosody.say(TEXT, voice="slt", engine_voice="en-us+f3").save(corpus / "0.wav")
    assert ttsprosody.evaluate(corpus, from_text=from_text, **choices)["boosted"].r > 0.85
    assert "several speakers" in caplog.text


def test_one_lively_actor_is_not_taken_for_several_speakers():
    paths = find_sounds(shared("corpora/dialogue")).values()
    assert not has_many_speakers([np.nanmedian(track_semitones(read_sound(path))) for path in paths])


def test_the_interval_of_a_difference_holds_the_truth_95_times_in_100():
    rng = np.random.default_rng(0)

    def difference(sentences):
        """Frames repeat, as in a contour, so that counting them as independent would fail."""
        truth, *errors = rng.standard_normal((3, sentences, 5)).repeat(10, axis=2)
        sides = (np.stack([truth, truth + k * error], 1) for k, error in zip((1, 2), errors, strict=True))
        return correlation_difference(*sides)

    intervals = [difference(12).interval for _ in range(400)]
    assert 0.92 < np.mean([low < 2**-0.5 - 5**-0.5 < high for low, high in intervals]) < 0.98
    assert difference(2).interval is None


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
    assert ttsprosody.evaluate(tmp_path, from_text=True)["boosted"].r > 0.98
    assert "skipped broken" in caplog.text


def test_silence_is_refused():
    silence = (np.zeros(16000), 16000)
    with pytest.raises(InputError, match="no voiced speech"):
        score_sounds([(silence, silence)])


def test_another_kind_of_file_is_refused_by_line(tmp_path):
    (tmp_path / "labels.txt").write_text("<file>\ta.txt\nHello there\n")
    with pytest.raises(InputError, match=r"labels\.txt:2: not a line"):
        ttsprosody.evaluate(tmp_path / "labels.txt", from_text=True)
