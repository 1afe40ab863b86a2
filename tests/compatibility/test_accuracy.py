"""Every model of every shipped voice still predicts its speaker's pitch on sentences that it never saw."""

import pytest
from needs import need_path, shared

import ttsprosody


def arctic(speaker, count):
    corpus = shared(f"corpora/arctic_{speaker}")
    return corpus, (corpus / "valid.txt").read_text().split()[:count]


def russian(count):
    corpus = need_path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits", "festvox-ru")
    # Training leaves out every fifteenth recording.
    return corpus, sorted(path.stem for path in (corpus / "wav").iterdir())[14::15][:count]


# A row a voice: its held-out recordings, then the least contour r of each model, 0.002 under its own.
# The margin is small because scoring is deterministic, and two swapped features can cost under 0.01.
MODELS = ("boosted", "accent-groups", "chatr", "dictionaries", "tilt", "stochastic", "line")
FLOORS = {
    "slt": (lambda: arctic("slt", 24), (0.772, 0.674, 0.679, 0.709, 0.652, 0.653, 0.606)),
    "bdl": (lambda: arctic("bdl", 16), (0.672, 0.607, 0.592, 0.536, 0.532, 0.534, 0.486)),
    "nsh": (lambda: russian(6), (0.653, 0.586, 0.592, 0.598, 0.492, 0.463, 0.251)),
}


def test_every_shipped_voice_has_a_row():
    assert {voice.info.name for voice in ttsprosody.voices()} == set(FLOORS)


@pytest.mark.parametrize("voice", FLOORS)
def test_no_model_falls_below_its_floor(voice, tmp_path):
    recordings, row = FLOORS[voice]
    corpus, names = recordings()
    (tmp_path / "ids").write_text("\n".join(names))
    scores = ttsprosody.evaluate(corpus, voice=voice, ids=tmp_path / "ids", jobs=1)
    floors = dict(zip(MODELS, row, strict=True))
    assert set(scores) == set(floors)
    assert {model: scores[model].r for model in floors if not scores[model].r >= floors[model]} == {}
