"""Every model of every shipped voice still predicts its speaker's pitch on sentences that it never saw."""

import subprocess
import sys

import pytest
from needs import ROOT, need, need_path, shared

import ttsprosody
from ttsprosody.training.corpus import read_corpus


def valid(name, count):
    corpus = shared(f"corpora/{name}")
    return corpus, (corpus / "valid.txt").read_text().split()[:count]


def russian(count):
    corpus = need_path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits", "festvox-ru")
    # Training leaves out every fifteenth recording.
    return corpus, sorted(path.stem for path in (corpus / "wav").iterdir())[14::15][:count]


def spanish(count):
    corpus = shared("corpora/css10_es")
    # Training leaves out every fourth clip.
    return corpus, sorted(path.stem for path in (corpus / "wavs").iterdir())[3::4][:count]


def telephone(language, folder, count):
    need("ffmpeg")
    need_path(f"/usr/share/asterisk/sounds/{language}/added.g722", f"asterisk-core-sounds-{language}-g722")
    subprocess.run([sys.executable, ROOT / "recipes/telephone_prompts.py", language, folder], check=True)
    return folder, (folder / "valid.txt").read_text().split()[:count]


# A row a voice: its held-out recordings, then the least contour r of each model, 0.002 under its own.
# The margin is small because scoring is deterministic, and two swapped features can cost under 0.01.
MODELS = ("boosted", "accent-groups", "chatr", "dictionaries", "tilt", "stochastic", "line")
FLOORS = {
    "slt": (lambda _: valid("arctic_slt", 24), (0.772, 0.674, 0.679, 0.709, 0.652, 0.653, 0.606)),
    "bdl": (lambda _: valid("arctic_bdl", 16), (0.672, 0.607, 0.592, 0.536, 0.532, 0.534, 0.486)),
    "nsh": (lambda _: russian(6), (0.653, 0.586, 0.592, 0.598, 0.492, 0.463, 0.251)),
    "lively": (lambda _: valid("kathleen", 20), (0.54, 0.507, 0.543, 0.493, 0.462, 0.42, 0.371)),
    "kerstin": (lambda _: valid("kerstin", 12), (0.687, 0.67, 0.666, 0.577, 0.619, 0.597, 0.396)),
    "flemishguy": (lambda _: valid("flemishguy", 16), (0.745, 0.695, 0.713, 0.657, 0.587, 0.509, 0.35)),
    "css10": (lambda _: spanish(6), (0.601, 0.547, 0.601, 0.563, 0.479, 0.447, 0.262)),
    "june": (lambda folder: telephone("fr", folder, 14), (0.693, 0.658, 0.684, 0.528, 0.483, 0.42, 0.189)),
    "carlo": (lambda folder: telephone("it", folder, 14), (0.726, 0.681, 0.705, 0.564, 0.543, 0.33, 0.241)),
}


def test_every_shipped_voice_has_a_row():
    assert {voice.info.name for voice in ttsprosody.voices()} == set(FLOORS)


@pytest.mark.parametrize("voice", FLOORS)
def test_no_model_falls_below_its_floor(voice, tmp_path):
    recordings, row = FLOORS[voice]
    corpus, names = recordings(tmp_path)
    (tmp_path / "ids").write_text("\n".join(names))
    scores = ttsprosody.evaluate(corpus, voice=voice, ids=tmp_path / "ids", jobs=1)
    floors = dict(zip(MODELS, row, strict=True))
    assert set(scores) == set(floors)
    assert {model: scores[model].r for model in floors if not scores[model].r >= floors[model]} == {}


@pytest.mark.parametrize("corpus, least", [("readers", 0.48), ("excerpts_ws", 0.685), ("dialogue", 0.285)])
def test_the_default_voice_stays_close_to_people_whom_it_never_heard(corpus, least, tmp_path):
    """Eight clips of each, from text and on the audio. The floors are 0.02 under its own scores."""
    folder = shared(f"corpora/{corpus}")
    (tmp_path / "ids").write_text("\n".join(recording.name for recording in read_corpus(folder)[:8]))
    [score] = ttsprosody.evaluate(folder, ids=tmp_path / "ids", from_text=True, jobs=1).values()
    assert score.accent_r > least


def test_the_teacher_reads_no_text_that_the_voice_is_scored_on(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "recipes")
    from teacher_texts import unscored_prose

    scored = read_corpus(shared("corpora/excerpts_hs"))[0].text
    other = "The ferry left the harbour at dawn, and nobody on the quay waved to it."
    assert unscored_prose([f"She read aloud. {scored}", other], shared("corpora")) == [other]
