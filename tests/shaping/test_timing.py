"""SSML's timing controls, measured on the audio."""

import numpy as np
import pytest
import soundfile
from measuring import longest_silence, sound_times, sounding_length, word

from ttsprosody import say

SENTENCE = "The old ferry crossed the bay, and the passengers cheered."


@pytest.mark.parametrize("rate", [0.5, 0.8, 1.5, 2.5])
def test_rate_holds(rate):
    text = f"{SENTENCE} Then it rained."
    changed = say(f'<speak><prosody rate="{rate:.0%}">{text}</prosody></speak>')
    assert sounding_length(say(text)) / sounding_length(changed) == pytest.approx(rate, rel=0.02)


def test_rate_changes_nothing_outside_its_span():
    plain = say(SENTENCE)
    slow = say("<speak>" + SENTENCE.replace("crossed", '<prosody rate="50%">crossed</prosody>') + "</speak>")
    for before, after in zip(plain.words, slow.words, strict=True):
        stretch = 2 if before.text == "crossed" else 1
        assert after.end - after.start == pytest.approx(stretch * (before.end - before.start), abs=1e-6)
        assert slow.contour.at(np.mean(after[1:])) == pytest.approx(
            plain.contour.at(np.mean(before[1:])), abs=2
        )


@pytest.mark.parametrize("seconds", [2, 7])
def test_duration_holds_over_sentences_and_keeps_a_timed_break(seconds):
    speech = say(
        f'<speak><prosody duration="{seconds}s">One boat. Two <break time="900ms"/> more.</prosody></speak>'
    )
    assert sounding_length(speech) == pytest.approx(seconds, rel=0.02)
    assert word(speech, "more").start - word(speech, "Two").end == pytest.approx(0.9, abs=1e-3)


def test_an_inner_duration_keeps_its_own():
    inner = '<prosody duration="1s">seven</prosody>'
    speech = say(f'<speak><prosody duration="3s">Count {inner} apples</prosody></speak>')
    assert np.ptp(word(speech, "seven")[1:]) == pytest.approx(1, abs=1e-3)
    assert sounding_length(speech) == pytest.approx(3, rel=0.02)


def test_an_impossible_duration_warns(caplog):
    say('<speak><prosody duration="1s">One <break time="2s"/> two</prosody></speak>')
    assert "too short" in caplog.text


@pytest.mark.parametrize("rate", ["50%", "100%", "200%"])
@pytest.mark.parametrize(
    "before, after", [("Stop", "Peter"), ("Hello.", "Again"), ("Yes,", "she said"), ("Left", "then")]
)
def test_a_timed_break_is_exact(rate, before, after):
    pause = '<break time="700ms"/>'
    speech = say(f'<speak><prosody rate="{rate}">{pause}{before}{pause}{after}{pause}</prosody></speak>')
    heard = sound_times(speech)
    silences = [heard[0], longest_silence(speech), speech.duration - heard[-1]]
    assert silences == pytest.approx([0.7] * 3, abs=0.02)


def test_breaks_add_up_and_may_stand_alone():
    assert say('<speak><break time="1s"/><break time="250ms"/></speak>').duration == pytest.approx(
        1.25, abs=1e-3
    )


def test_stronger_breaks_are_longer_and_none_removes_a_comma():
    def gap(middle):
        first, second = say(f"<speak>Well{middle} maybe</speak>").words
        return second.start - first.end

    gaps = [gap(f'<break strength="{s}"/>') for s in ("x-weak", "weak", "medium", "strong", "x-strong")]
    assert np.all(np.diff(gaps) > 0.05)
    assert gap(',<break strength="none"/>') == 0 < gap(",")


def test_marks_comments_and_layout_leave_the_samples_alone():
    plain = say("<speak>It was in the box. Is it there now?</speak>")
    marked = say(
        """<s:speak xmlns:s="http://www.w3.org/2001/10/synthesis"><s:mark name="first"/>
              It was in <s:mark name="mid"/> the <!-- note --> box. <s:mark name="stop"/>
              Is it there now?<s:mark name="last"/>
           </s:speak>"""
    )
    assert np.array_equal(plain.samples, marked.samples)
    expected = [word(plain, text).start for text in ("It", "the", "Is")] + [word(plain, "now").end]
    assert [mark.name for mark in marked.marks] == ["first", "mid", "stop", "last"]
    assert [mark.time for mark in marked.marks] == pytest.approx(expected)


def test_marks_stay_on_their_side_of_a_break():
    marks = say('<speak>One<mark name="a"/><break time="1s"/><mark name="b"/>two</speak>').marks
    assert marks[1].time - marks[0].time == pytest.approx(1)


def test_a_tag_does_not_restart_the_tune():
    tagged = SENTENCE.replace("crossed the", '<prosody pitch="+0st"><w>crossed</w> the</prosody>')
    assert say(f"<speak>{tagged}</speak>").contour.f0 == pytest.approx(say(SENTENCE).contour.f0, rel=0.02)


def test_a_clip_is_played_in_its_place(tmp_path):
    soundfile.write(tmp_path / "tone.wav", 0.5 * np.sin(np.arange(8000) * np.pi / 4), 8000)
    speech = say('<speak>Hear <audio src="tone.wav">a tone</audio> this.</speak>', folder=tmp_path)
    (hear, this), rate = speech.words, speech.sample_rate
    clip = speech.samples[round(hear.end * rate) : round(this.start * rate)]
    assert len(clip) == pytest.approx(rate, abs=2)
    assert np.abs(np.fft.rfft(clip, rate)).argmax() == 1000


def test_timings_cover_the_sound_and_nothing_else():
    speech = say(
        f'<speak>{SENTENCE}<break time="1s"/><prosody rate="70%">It cost 42 pounds.</prosody></speak>'
    )
    assert [w.text for w in speech.words][-4:] == ["It", "cost", "42", "pounds"]
    edges = [edge for phone in speech.phones for edge in phone[1:]]
    assert np.all(np.diff(edges) > -1e-9)
    heard = sound_times(speech)
    assert np.all(
        np.min([np.abs(heard - np.clip(heard, p.start, p.end)) for p in speech.phones], axis=0) < 0.011
    )
