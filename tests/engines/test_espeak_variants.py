"""A variant keeps its character and its loudness, beside eSpeak alone."""

import numpy as np
import parselmouth
import pytest
from measuring import praat_pitch

from ttsprosody import say
from ttsprosody.engines.espeak.engine import HEADROOM
from ttsprosody.engines.espeak.library import RATE, session

TEXT = "We were away a year ago and nobody knew where we were."
RENDERERS = ("psola", "world")
with session("en") as espeak:
    VARIANTS = [variant.file.removeprefix("!v/") for variant in espeak.voices("variant")]


def alone(variant, text=TEXT):
    with session(f"en-us+{variant}") as espeak:
        return espeak.synthesise(text)[0]


def ours(variant, renderer, text=TEXT):
    return say(text, engine_voice=f"en-us+{variant}", renderer=renderer, rhythm="engine")


def level(samples):
    """Of the sound, leaving out pauses."""
    blocks = np.mean(samples[: len(samples) // 441 * 441].reshape(-1, 441) ** 2, axis=1)
    return 10 * np.log10(blocks[blocks > 1e-3 * blocks.max()].mean())


def tremor(samples):
    """The usual size in Hz of pitch movements that are faster than syllables."""
    track = parselmouth.Sound(samples, RATE).to_pitch_cc(0.005, 70, pitch_ceiling=320)
    f0 = np.where(track.selected_array["frequency"], track.selected_array["frequency"], np.nan)
    return np.nanmedian(np.abs(f0[4:-4] - (f0[:-8] + f0[8:]) / 2))


def test_every_variant_is_as_loud_as_it_is_alone():
    text = "Nobody knew where we were."
    gaps = {v: level(ours(v, "psola", text).samples / HEADROOM) - level(alone(v, text)) for v in VARIANTS}
    assert len(gaps) > 90
    assert {variant: gap for variant, gap in gaps.items() if abs(gap) > 3} == {}


@pytest.mark.parametrize("variant", ["whisperf", "f3", "zac", "Reed"])
def test_world_keeps_the_loudness_too(variant):
    assert level(ours(variant, "world").samples / HEADROOM) == pytest.approx(level(alone(variant)), abs=2)


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize("variant", ["croak", "grandma"])
def test_an_old_voice_trembles(variant, renderer):
    trembling = tremor(ours(variant, renderer).samples)
    assert trembling == pytest.approx(tremor(alone(variant)), rel=0.35)
    assert trembling > 3 * tremor(ours("m3", renderer).samples)


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize("variant", ["whisper", "whisperf", "caleb"])
def test_a_whisper_gains_no_voice(variant, renderer):
    speech = ours(variant, renderer)
    assert 0.005 * len(praat_pitch(speech.samples, RATE, ceiling=300)[0]) < 0.1 * speech.duration


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize("variant", ["Reed", "klatt4", "edward", "david", "announcer"])
def test_a_klatt_voice_is_in_tune(variant, renderer):
    speech = ours(variant, renderer)
    times, f0 = praat_pitch(speech.samples, RATE, floor=45)
    assert np.mean(np.abs(1200 * np.log2(f0 / speech.contour.at(times))) <= 50) > 0.9


@pytest.mark.parametrize("voice", ["en-us", "en-gb+f3", "de+3", "es-mx", "English (America)", "ru+Reed"])
def test_a_remembered_voice_is_the_same_voice(voice):
    def spoken(**how):
        with session(voice, **how) as espeak:
            return espeak.language, espeak.synthesise("1 9 2 hello")[0].tobytes()

    assert spoken() == spoken(quick=True) == spoken(quick=True)
