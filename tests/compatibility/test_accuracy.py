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


# A row a voice: its held-out recordings, then the least contour r of each model, about 0.01 under its own.
MODELS = ("boosted", "accent-groups", "chatr", "dictionaries", "tilt", "stochastic", "line")
FLOORS = {
    "slt": (lambda: arctic("slt", 10), (0.793, 0.698, 0.721, 0.710, 0.671, 0.635, 0.612)),
    "bdl": (lambda: arctic("bdl", 10), (0.750, 0.691, 0.665, 0.646, 0.622, 0.594, 0.548)),
    "nsh": (lambda: russian(4), (0.684, 0.650, 0.630, 0.619, 0.565, 0.518, 0.232)),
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
