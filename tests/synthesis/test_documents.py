import json
import os
import pty
import subprocess
import sys
from itertools import groupby

import numpy as np
import pipers
import pytest
import soundfile
from running import refusal, succeeds

import ttsprosody
from ttsprosody import InputError, Synthesiser
from ttsprosody.listening.design.study_file import read_study_file
from ttsprosody.listening.stimuli.provenance import CHECKSUM, study_settings
from ttsprosody.listening.stimuli.system_audio import collect_sounds
from ttsprosody.synthesis.speech import timings_text


def srt(*cues):
    times = (f"00:00:{start:06.3f} --> 00:00:{end:06.3f}\n{text}\n\n" for start, end, text in cues)
    return "".join(f"{number}\n{cue}" for number, cue in enumerate(times, 1))


def onset(speech, time):
    """The first sound within 40 dB of the peak, from a little before `time`."""
    first = max(round((time - 0.1) * speech.sample_rate), 0)
    loud = np.abs(speech.samples[first:]) > np.abs(speech.samples).max() / 100
    return (first + loud.argmax()) / speech.sample_rate


CUES = [
    (0.5, 2.0, "Please come in."),
    (2.5, 4.5, "The train to"),
    (5.0, 6.5, "Paris is late."),
    (7.0, 8.2, "Fine. Shall we walk there?"),
    (8.5, 10.0, "Keep going."),
]


@pytest.mark.parametrize("say", [ttsprosody.say, pipers.say], ids=["espeak", "piper"])
def test_each_cue_sounds_within_50_ms_of_its_time(say, caplog):
    speech = say(srt(*CUES))
    assert [onset(speech, start) for start, _, _ in CUES] == pytest.approx([c[0] for c in CUES], abs=0.05)
    assert speech.words[-3].end <= 8.201 and speech.duration == pytest.approx(10, abs=0.01)
    assert len(list(speech.utterance.sentences())) == 5 and not caplog.text


def test_a_sentence_over_cues_that_touch_keeps_its_contour():
    def pitches(speech):
        return [speech.contour.at(np.linspace(w.start, w.end, 9)).mean() for w in speech.words]

    cued = ttsprosody.say(srt((0, 0.8, "Will you marry"), (0.8, 3, "a man from Leeds?")))
    assert cued.words[3].start == pytest.approx(0.8) == cued.words[2].end
    assert pitches(cued) == pytest.approx(
        pitches(ttsprosody.say("Will you marry a man from Leeds?")), rel=0.04
    )


def test_a_cue_that_is_far_too_short_is_named_and_later_ones_are_on_time(caplog):
    text = "There is no way to say all of these words so soon."
    speech = ttsprosody.say(srt((1, 1.4, text), (1.5, 3, "No."), (4, 5, "Well.")))
    natural = ttsprosody.say(text).words
    assert speech.words[-3].end - 1 == pytest.approx((natural[-1].end - natural[0].start) / 2, abs=0.01)
    assert speech.words[-1].start == pytest.approx(4, abs=0.001)
    assert len(caplog.records) == 1 and "cue 1, at 0:01.000, is too short" in caplog.text


def test_the_controls_give_the_samples_of_their_ssml():
    controls = {"rate": 1.3, "pitch": "+2st", "volume": "-6dB", "dialogue_voice": "f3"}
    flagged = ttsprosody.say('"Go," said _Ng_. So I did.', lexicon={"Ng": "ing"}, **controls)
    ssml = """<prosody rate="1.3" pitch="+2st" volume="-6dB"><voice name="f3">Go,</voice> said
        <emphasis><sub alias="ing">Ng</sub></emphasis>. So I did.</prosody>"""
    assert np.array_equal(flagged.samples, ttsprosody.say(ssml).samples)


def test_timings_and_captions_keep_the_spelling_and_its_place():
    text = "Use “SQL” in New York, 😂 too."
    speech = ttsprosody.say(text, lexicon={"SQL": "ess cue ell", "New York": "/nujɔɹk/"})
    words = speech.timings["words"]
    assert [word["text"] for word in words] == ["Use", "SQL", "in", "New York", "😂", "too"]
    assert all(text[slice(*word["offsets"])] == word["text"] for word in words)
    assert text in timings_text(speech, ".srt") and len(speech.utterance.words) == 12


def test_typed_phonemes_leave_no_wrong_offsets():
    assert not any(pipers.say("Say [[ fˈiːtʃɚ ]] again.").offsets)


def test_a_sample_rate_changes_only_the_rate():
    low, usual = ttsprosody.say("Hold on.", sample_rate=8000), ttsprosody.say("Hold on.")
    assert low.sample_rate == 8000 and low.words == usual.words
    assert low.duration == pytest.approx(usual.duration, abs=0.001)


def test_predict_takes_the_controls_for_text_and_refuses_them_for_labels():
    usual, changed = (
        ttsprosody.predict(b"<html>Go on."),
        ttsprosody.predict(b"Go on.", rate="50%", pitch="+12st"),
    )
    assert changed.utterance.duration == pytest.approx(2 * usual.utterance.duration, rel=0.02)
    assert changed.contour.median == pytest.approx(2 * usual.contour.median, rel=0.03)
    with pytest.raises(InputError, match="rate is for text"):
        ttsprosody.predict(b"_ 100\nh 80\n@U 200 50 120\n_ 100\n", rate="50%")


@pytest.mark.parametrize(
    "name, value",
    [
        ("rate", "quick"),
        ("rate", 99),
        ("pitch", "2"),
        ("volume", "+99dB"),
        ("skip", "links"),
        ("sample_rate", 8),
    ],
)
def test_a_bad_control_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        Synthesiser(**{name: value})


def test_a_dialogue_voice_that_does_not_exist_is_an_error():
    with pytest.raises(InputError, match="nobody"):
        Synthesiser(dialogue_voice="nobody")


def test_several_files_are_spoken_in_order_and_all_are_checked_first(tmp_path):
    for name, text in {
        "a.md": "# One",
        "b.srt": srt((1, 2, "Two")),
        "c.pdf": "%PDF-1.4",
        "l": "One\twon",
    }.items():
        (tmp_path / name).write_text(text)
    flags = ["say", "-f", "a.md", "-f", "b.srt", "--lexicon", "l", "--pitch", "-2st", "--jobs", "1"]
    assert "pdftotext" in refusal(*flags, "-f", "c.pdf", "-o", "-", cwd=tmp_path)
    succeeds(*flags, "--sample-rate", "8000", "-o", "o.wav", "--timings", "o.json", cwd=tmp_path)
    one, two = json.loads((tmp_path / "o.json").read_text())["words"]
    assert (one["text"], two["text"], soundfile.info(tmp_path / "o.wav").samplerate) == ("One", "Two", 8000)
    assert two["start"] - one["end"] == pytest.approx(1, abs=0.01)


def test_each_of_several_files_is_a_chapter(tmp_path, monkeypatch):
    (tmp_path / "intro.txt").write_text("Hello. Again.")
    (tmp_path / "b.md").write_text("# Rain\nWet.")
    monkeypatch.setattr(Synthesiser, "perform", lambda self, script, source: script)
    script = Synthesiser().stream_files([tmp_path / "intro.txt", tmp_path / "b.md"])
    assert [chapter.title for chapter, _ in groupby(s.chapter for s in script)] == ["intro", "Rain"]


def test_with_no_output_a_terminal_plays_and_a_pipe_is_refused(tmp_path):
    assert "'-o'" in refusal("say", "Hi.")
    near, far = pty.openpty()
    environment = os.environ | {"TTSPROSODY_PLAYER": f"dd of={tmp_path}/heard.wav"}
    subprocess.run(
        [sys.executable, "-m", "ttsprosody", "say", "Hi."], stdout=far, env=environment, check=True
    )
    os.close(near), os.close(far)
    heard = soundfile.read(tmp_path / "heard.wav")[0]
    assert heard == pytest.approx(ttsprosody.say("Hi.").samples, abs=1e-4)


@pytest.mark.parametrize("sentences", ['["Ask Ng."]', '"s.ssml"'])
def test_a_study_applies_and_records_each_systems_controls(tmp_path, sentences):
    (tmp_path / "s.ssml").write_text("<speak>Ask Ng.</speak>")
    (tmp_path / "names.txt").write_text("Ng\ting")
    (tmp_path / "s.toml").write_text(
        f'sentences = {sentences}\n[[systems]]\nname = "a"\n'
        '[[systems]]\nname = "b"\nrate = 1.5\npitch = "+2st"\nlexicon = "names.txt"\nskip = ["code"]\n'
    )
    study = read_study_file(tmp_path / "s.toml")
    expected = ttsprosody.say("Ask ing.", rate=1.5, pitch="+2st").samples
    assert np.array_equal(collect_sounds(study)[1]["1", "b"].samples, expected)
    a, b = json.loads(json.dumps(study_settings(study))).values()
    assert (b["rate"], b["skip"], b["lexicon"]) == ("1.5", "code", str(tmp_path / "names.txt"))
    assert a[CHECKSUM] != b[CHECKSUM]


def test_in_a_study_a_pitch_with_no_unit_is_still_chatrs_weight(tmp_path):
    (tmp_path / "s.toml").write_text(
        'sentences = ["Hi."]\nsystems = [{name = "a"}, {name = "b", pitch = 0.5}]'
    )
    source = read_study_file(tmp_path / "s.toml").sources["b"]
    assert "pitch" not in source and source["options"]["pitch"] == "0.5"
