"""SSML's pitch and volume controls, measured on the audio."""

import numpy as np
import pytest
from making import utterance_of
from measuring import intervals, level, praat_pitch, semitones, word

import ttsprosody
from ttsprosody import say
from ttsprosody.shaping.pitch_and_volume import Register, apply_pitch_controls
from ttsprosody.shaping.timing import lay_out
from ttsprosody.text.reader import read_script

TEXT = "We walked along the river. {}The morning was warm. Nobody knew{} where the road would lead."
MODELS = ttsprosody.voices()[0].info.models


def spoken(attributes="", **choices):
    tags = (f"<prosody {attributes}>", "</prosody>") if attributes else ("", "")
    return say(f"<speak>{TEXT.format(*tags)}</speak>", **choices)


def shifts(speech, plain):
    return [np.median(intervals(speech, plain, *w[1:])) for w in plain.words]


@pytest.mark.parametrize("pitch, shift", [("+4st", 4), ("-3st", -3), ("+50%", 7.02)])
def test_pitch_moves_its_span_and_nothing_else(pitch, shift):
    plain, moved = spoken(), spoken(f'pitch="{pitch}"')
    assert (moved.words, moved.phones) == (plain.words, plain.phones)
    assert shifts(moved, plain) == pytest.approx([0] * 5 + [shift] * 6 + [0] * 5, abs=0.5)


def test_pitch_in_hertz_sets_or_moves_the_baseline():
    register = ttsprosody.Synthesiser().register
    plain = spoken()
    for pitch, baseline in (("180Hz", 180), ("+30Hz", register + 30)):
        shift = np.median(shifts(spoken(f'pitch="{pitch}"'), plain)[5:11])
        assert shift == pytest.approx(12 * np.log2(baseline / register), abs=0.3)


def test_nested_pitch_adds_and_default_resets():
    text = '<prosody pitch="+3st">Lemon <prosody pitch="+2st">melon <prosody pitch="default">mango'
    nested = say(f"<speak>{text}</prosody></prosody></prosody></speak>")
    assert shifts(nested, say("Lemon melon mango")) == pytest.approx([3, 5, 0], abs=0.4)


@pytest.mark.parametrize("value, ratio", [("+100%", 2), ("-50%", 0.5), ("0Hz", 0)])
def test_range_scales_the_movement(value, ratio):
    plain, changed = spoken(), spoken(f'range="{value}"')
    span = word(plain, "The").start + 0.02, word(plain, "knew").end - 0.02
    (times, f0), (plain_times, plain_f0) = (praat_pitch(s.samples, s.sample_rate) for s in (changed, plain))
    # Only where Praat has both, for it loses the low end of a doubled range.
    near = np.abs(times[:, None] - plain_times).min(axis=1) < 0.003
    both = near & (times >= span[0]) & (times <= span[1])
    pitches = np.log([f0[both], np.interp(times[both], plain_times, plain_f0)])
    spreads = np.subtract(*np.percentile(pitches, [90, 10], axis=1))
    assert spreads[0] / spreads[1] == pytest.approx(ratio, abs=0.2)


@pytest.mark.parametrize(
    "attributes, hertz",
    [
        ('range="40Hz"', 40),
        ('range="150Hz"', 150),
        ('range="+30Hz"', 120),
        ('range="-30Hz"', 60),
        ('pitch="300Hz" range="40Hz"', 40),
    ],
)
def test_range_in_hertz_is_the_distance_from_the_5th_to_the_95th_percentile(attributes, hertz):
    # The speaker's own percentiles are 160 and 250 Hz, which is 90 Hz about a baseline of 200.
    register = Register(200, 12 * np.log2(250 / 160))
    (sentence,) = read_script(f"<speak><prosody {attributes}>We were all alone.</prosody></speak>")
    timeline = lay_out(sentence.items, utterance_of("We were all alone."), 0, {})
    times = np.linspace(0, timeline.utterance.duration, 101)
    glide = np.linspace(-0.5, 0.5, 101) * register.width / 0.9
    f0 = apply_pitch_controls(glide, times, timeline, sentence.tokens, [register] * 4)
    assert np.ptp(np.percentile(f0, [5, 95])) == pytest.approx(hertz)


def test_contour_points_are_hit_across_sentences():
    points = {0: 120, 30: 180, 70: 90, 100: 150}
    contour = " ".join(f"({at}%,{hz}Hz)" for at, hz in points.items())
    speech = say(
        f'<speak>Now <prosody contour="{contour}">we were all alone. Only a lion</prosody> ran.</speak>'
    )
    start, end = word(speech, "we").start, word(speech, "lion").end
    for at, hz in points.items():
        time = np.clip(start + at / 100 * (end - start), start + 0.03, end - 0.03)
        assert np.median(semitones(speech, time - 0.015, time + 0.015)) == pytest.approx(
            12 * np.log2(hz), abs=1
        )


@pytest.mark.parametrize("volume, gain", [("+4dB", 4), ("-10dB", -10)])
def test_volume_changes_its_span_alone(volume, gain):
    plain, changed = spoken(), spoken(f'volume="{volume}"')
    gains = [level(changed, *w[1:]) - level(plain, *w[1:]) for w in plain.words]
    assert gains == pytest.approx([0] * 5 + [gain] * 6 + [0] * 5, abs=0.5)


def test_silent_volume_keeps_the_time_and_loud_volume_does_not_clip():
    silent, loud = spoken('volume="silent"'), spoken('volume="+20dB"')
    assert len(silent.samples) == len(loud.samples)
    assert level(silent, word(silent, "The").start + 1e-3, word(silent, "knew").end - 1e-3) < -150
    assert 0.9 < np.abs(loud.samples).max() < 0.99


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("stressed", ["I", "never", "said", "she", "the", "money"])
def test_strong_emphasis_peaks_higher_longer_and_louder(model, stressed):
    text = "I never said she took the money."
    plain = say(text, model=model)
    marked = text.replace(stressed, f'<emphasis level="strong">{stressed}</emphasis>')
    strong = say(f"<speak>{marked}</speak>", model=model)
    before, after = word(plain, stressed), word(strong, stressed)
    assert (
        np.percentile(semitones(strong, *after[1:]), 95)
        >= np.percentile(semitones(plain, *before[1:]), 95) + 2
    )
    assert after.end - after.start > 1.15 * (before.end - before.start)
    assert level(strong, *after[1:]) > level(plain, *before[1:])


def test_reduced_emphasis_removes_the_accent():
    plain = say("A yellow balloon went by.")
    reduced = say('<speak>A <emphasis level="reduced">yellow</emphasis> balloon went by.</speak>')
    before, after = (semitones(speech, *word(speech, "yellow")[1:]) for speech in (plain, reduced))
    assert np.median(after) < np.median(before) - 0.8
