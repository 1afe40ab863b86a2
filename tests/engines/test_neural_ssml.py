"""The very tests of SSML that eSpeak passes, spoken by Piper and by Kokoro."""

from functools import partial

import kokoros
import numpy as np
import pipers
import pytest
from shaping import test_pitch_and_volume as controls
from shaping import test_sentence_endings as sentence_types
from shaping import test_timing as timing

import ttsprosody


@pytest.fixture(autouse=True, params=[pipers.LJ, pipers.JOHN, kokoros.FEMALE, kokoros.MALE])
def voice(request):
    return request.param


def is_piper(voice):
    return voice in (pipers.LJ, pipers.JOHN)


@pytest.fixture(autouse=True)
def say(voice, monkeypatch):
    say = partial(pipers.say if is_piper(voice) else kokoros.say, name=voice)
    for module in (controls, sentence_types, timing):
        monkeypatch.setattr(module, "say", say)
    return say


test_nested_pitch = controls.test_nested_pitch_adds_and_default_resets
test_range = controls.test_range_scales_the_movement
test_contour = controls.test_contour_points_are_hit_across_sentences
test_volume = controls.test_volume_changes_its_span_alone
test_extreme_volume = controls.test_silent_volume_keeps_the_time_and_loud_volume_does_not_clip
test_reduced_emphasis = controls.test_reduced_emphasis_removes_the_accent
test_rate = timing.test_rate_holds
test_rate_span = timing.test_rate_changes_nothing_outside_its_span
test_duration = timing.test_duration_holds_over_sentences_and_keeps_a_timed_break
test_inner_duration = timing.test_an_inner_duration_keeps_its_own
test_timed_break = timing.test_a_timed_break_is_exact
test_marks = timing.test_marks_comments_and_layout_leave_the_samples_alone
test_marks_beside_a_break = timing.test_marks_stay_on_their_side_of_a_break
test_empty_tag = timing.test_a_tag_does_not_restart_the_tune
test_clip = timing.test_a_clip_is_played_in_its_place


@pytest.mark.parametrize("pitch, shift", [("+4st", 4), ("-3st", -3), ("+50%", 7.02)])
def test_pitch_moves_its_span_and_nothing_else(voice, pitch, shift):
    """As eSpeak's, but for the last word's creak, which Praat tracks by the whole file's peak.

    Outside its span Piper keeps its very samples. Kokoro decodes the whole sentence again.
    """
    plain, moved = controls.spoken(), controls.spoken(f'pitch="{pitch}"')
    assert (moved.words, moved.phones) == (plain.words, plain.phones)
    shifts = controls.shifts(moved, plain)
    assert shifts[5:11] == pytest.approx([shift] * 6, abs=0.5)
    if is_piper(voice):
        changed = np.flatnonzero(moved.samples != plain.samples) / plain.sample_rate
        assert plain.words[5].start - 0.05 < changed[0] < changed[-1] < plain.words[10].end + 0.05
    else:
        assert shifts[:5] + shifts[11:-1] == pytest.approx([0] * 9, abs=0.5)


def test_stronger_breaks_are_longer_and_none_removes_a_comma(say):
    """As eSpeak's, but in a sentence where a neural voice may pause at the comma."""

    def gap(middle):
        first, second, *_ = say(f"<speak>Stop{middle} Peter said to me.</speak>").words
        return second.start - first.end

    gaps = [gap(f'<break strength="{s}"/>') for s in ("x-weak", "weak", "medium", "strong", "x-strong")]
    assert np.all(np.diff(gaps) > 0.05)
    assert gap(',<break strength="none"/>') == 0 < gap(",")


def test_pitch_in_hertz(voice, monkeypatch):
    file = (pipers if is_piper(voice) else kokoros).files(voice)[0]
    monkeypatch.setattr(ttsprosody, "Synthesiser", partial(ttsprosody.Synthesiser, engine_voice=file))
    controls.test_pitch_in_hertz_sets_or_moves_the_baseline()


@pytest.mark.parametrize("stressed", ["I", "never", "said", "she", "the", "money"])
def test_strong_emphasis(stressed):
    controls.test_strong_emphasis_peaks_higher_longer_and_louder(None, stressed)


def test_yes_no_questions_rise(say):
    rises = {text: sentence_types.final_rise(say(text)) for text in sentence_types.YES_NO}
    assert {text: rise for text, rise in rises.items() if rise < 3} == {}


def test_a_choice_is_not_made_to_rise(say):
    assert sentence_types.final_rise(say("Would you like tea or coffee?")) < 2


def test_phoneme_and_lexicon_give_the_pronunciation(say, tmp_path):
    (tmp_path / "a.pls").write_text(
        "<lexicon><lexeme><grapheme>Siobhan</grapheme><phoneme>ʃɪˈvɔːn</phoneme></lexeme></lexicon>", "utf-8"
    )
    ssml = '<speak><lexicon uri="a.pls"/>Siobhan <phoneme ph="ˈmuːz">sees</phoneme> it.</speak>'
    speech = say(ssml, folder=tmp_path)
    assert [phone.text for phone in speech.phones] == ["ʃ", "ɪ", "v", "ɔː", "n", "m", "uː", "z", "ɪ", "t"]
    # The /s/ of "sees" would have no pitch, and the /m/ has.
    nasal = speech.phones[5]
    assert len(controls.semitones(speech, *nasal[1:])) > 0.5 * (nasal.end - nasal.start) / 0.005
