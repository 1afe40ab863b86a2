"""What must hold for every model of every shipped voice."""

import json
import shutil

import numpy as np
import pytest
from making import utterance_of
from measuring import share_in_tune
from needs import ROOT
from running import succeeds

import ttsprosody
from ttsprosody import InputError, say
from ttsprosody.models import MODELS
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.intonation import predict_intonation
from ttsprosody.voice.store import load_voice

VOICES = ttsprosody.voices()
TEXT = "We were away a year ago, and nobody knew where we were living."
LONG = " ".join(["the yellow moon over a lonely meadow"] * 9)


def test_the_voices_are_small_credited_and_hold_every_model_but_no_audio():
    assert VOICES[0].info.name == "lively" and {"slt", "bdl", "nsh"} < {v.info.name for v in VOICES}
    files = [path for voice in VOICES for path in voice.folder.iterdir()]
    assert sum(path.stat().st_size for path in files) < 25e6
    assert {path.suffix or path.name for path in files} == {".npz", ".json", "NOTICE", "NOTICE-INHERITED"}
    assert all(voice.info.models == list(MODELS) and (voice.folder / "NOTICE").exists() for voice in VOICES)


@pytest.mark.parametrize("model", MODELS.own)
@pytest.mark.parametrize("voice", VOICES, ids=lambda voice: voice.info.name)
def test_short_long_and_odd_sentences_stay_in_the_speakers_range(voice, model):
    for text in ("Oh.", "Hm", LONG, "Yes. No, no; so. It is"):
        f0 = predict_intonation(utterance_of(text), voice, SynthesisConfig(model=model)).contour.f0
        assert voice.info.low / 1.6 < f0.min() and f0.max() < voice.info.high * 1.7


@pytest.mark.parametrize("model", MODELS.own)
def test_the_audio_follows_the_contour(model):
    speech = say(TEXT, model=model)
    assert share_in_tune(speech.samples, speech.sample_rate, speech.contour) > 0.9


@pytest.mark.parametrize("model", ["boosted", "accent-groups", "chatr"])
def test_seeds_give_different_plausible_and_repeatable_readings(model):
    usual, one, again, other = (say(TEXT, model=model, seed=seed).contour.f0 for seed in (None, 1, 1, 2))
    assert np.array_equal(one, again) and np.abs(one - other).mean() > 0.5
    assert np.corrcoef(usual, one)[0, 1] > 0.5


def test_expressiveness_scales_the_movement():
    half, usual, double = (np.log(say(TEXT, expressiveness=x).contour.f0).std() for x in (0.5, 1, 2))
    assert [half / usual, double / usual] == pytest.approx([0.5, 2], rel=0.15)


def test_the_language_picks_the_voice(caplog):
    text = "Сегодня хорошая погода."
    named = say(text, voice="nsh")
    assert np.array_equal(named.samples, say(text, language="ru").samples)
    assert np.array_equal(named.samples, say(f'<speak xml:lang="ru-RU">{text}</speak>').samples)
    assert not caplog.text
    say("Dzień dobry.", language="pl", model="boosted")
    assert "'pl'" in caplog.text and "lively" in caplog.text


def test_the_default_keeps_the_register_of_slt_and_moves_more():
    ours, slt = (
        ttsprosody.predict(next(ROOT.glob("tests/compatibility/release/inputs/*.utt")), voice=v)
        for v in (None, "slt")
    )
    assert abs(12 * np.log2(ours.contour.median / slt.contour.median)) < 1.5
    assert VOICES[0].info.median == pytest.approx(load_voice("slt").info.median, abs=0.5)
    assert np.log(say(TEXT).contour.f0).std() > 1.3 * np.log(say(TEXT, voice="slt").contour.f0).std()


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(load_voice("slt").folder, tmp_path / "copy")


@pytest.mark.parametrize("change, message", [({"format": 99}, "upgrade"), ({"median": "high"}, "damaged")])
def test_a_manifest_that_cannot_be_used_says_why(copy, change, message):
    manifest = copy / "voice.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    with pytest.raises(InputError, match=message):
        load_voice(copy)


def test_a_pickle_or_a_truncated_part_is_refused(copy):
    np.savez(copy / "line.npz", ends=np.array([{}, {}]))
    (copy / "boosted.npz").write_bytes((copy / "boosted.npz").read_bytes()[:5000])
    for model in ("line", "boosted"):
        with pytest.raises(InputError, match=f"{model}.npz: missing or damaged"):
            say("Hello", voice=copy, model=model)


def test_the_list_of_voices_keeps_its_columns_apart():
    rows = [line.split()[:2] for line in succeeds("voices").decode().split("\n\n")[0].splitlines()[1:]]
    assert rows == [[voice.info.name, voice.info.language] for voice in VOICES]


def test_most_seeds_choose_other_accent_groups():
    assert len({say(TEXT, model="accent-groups", seed=seed).contour.f0.tobytes() for seed in range(8)}) >= 6
