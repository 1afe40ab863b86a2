import re
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from corpora import boundary_errors, slt_sound, slt_texts, slt_utt, within_50_ms
from degrading import noisy, reverberant
from joining import joined_sound
from running import refusal

from ttsprosody import InputError, Synthesiser, predict, say
from ttsprosody.audio.pitch import track_pitch
from ttsprosody.audio.sound import read_sound
from ttsprosody.formats import utt
from ttsprosody.listening.stimuli.build_study import cmos_make
from ttsprosody.training.sound_scores import score_sounds

NAME, OTHER = "arctic_a0009", "arctic_a0010"


def text_of(name):
    return slt_texts(20)[name]


def errors_against_labels(words, names, starts):
    """Speech begins at once, whatever silence the recording has first."""
    labelled = [
        word
        for name, start in zip(names, starts, strict=True)
        for word in utt.read(slt_utt(name)).shifted(start).words
    ]
    errors = np.array(boundary_errors(words, labelled))
    return errors - np.median(errors)


@pytest.mark.parametrize("engine", ["espeak", "festival"])
def test_the_engine_takes_the_tune_and_timing_and_keeps_its_register(engine, request):
    if engine == "festival":
        request.getfixturevalue("festival")
    synthesiser = Synthesiser(engine=engine, like=slt_sound(NAME))
    speech = synthesiser.say(text_of(NAME))
    sound = speech.samples, speech.sample_rate
    assert score_sounds([(read_sound(slt_sound(NAME)), sound)]).accent_r > 0.85
    assert within_50_ms(errors_against_labels(speech.words, [NAME], [0])) > 0.7
    assert track_pitch(*sound).median == pytest.approx(synthesiser.register, rel=0.06)
    assert speech.words[0].start < 0.1


@pytest.mark.parametrize("count", [3, 9])  # aligned whole, and found one by one
def test_several_sentences_keep_their_pauses_and_none_may_differ(count, tmp_path):
    texts = slt_texts(count, 2)
    starts = joined_sound(tmp_path / "all.wav", texts)
    words = predict(" ".join(texts.values()).encode(), like=tmp_path / "all.wav").utterance.words
    assert within_50_ms(errors_against_labels(words, texts, starts)) > 0.75

    wrong = [*texts.values()]
    wrong[1] = "Nobody in the village could remember such a winter."
    with pytest.raises(InputError, match='does not say "Nobody in the village could remember…"'):
        predict(" ".join(wrong).encode(), like=tmp_path / "all.wav")
    with pytest.raises(InputError, match=r"speech that the text lacks|does not say"):
        predict(" ".join([*texts.values()][:-1]).encode(), like=tmp_path / "all.wav")


def test_markup_and_expressiveness_act_on_the_recorded_reading():
    text, like = text_of(NAME), slt_sound(NAME)
    plain = predict(text.encode(), like=like)
    slow = predict(
        f'<speak><prosody rate="50%">{text}</prosody></speak>'.encode(), like=like, expressiveness=2
    )
    assert slow.utterance.words[-1].end == pytest.approx(2 * plain.utterance.words[-1].end, rel=0.03)
    assert np.log(slow.contour.f0).std() == pytest.approx(2 * np.log(plain.contour.f0).std(), rel=0.05)


def test_labels_keep_their_times_and_get_the_tune():
    prediction = predict(slt_utt(NAME), like=slt_sound(NAME), register=100)
    recorded = track_pitch(*read_sound(slt_sound(NAME)))
    assert np.array_equal(prediction.utterance.spans, utt.read(slt_utt(NAME)).spans)
    assert prediction.contour.median == pytest.approx(100, rel=0.05)
    voiced = recorded.voiced
    assert np.corrcoef(prediction.contour.at(recorded.times[voiced]), recorded.f0[voiced])[0, 1] > 0.8


def test_labels_with_no_times_get_the_recordings(tmp_path):
    untimed = re.sub(r"\bend [\d.]+ ;", "", slt_utt(NAME).read_text())
    assert not utt.is_timed(utt.parse(untimed, "untimed"))
    predict(untimed.encode(), like=slt_sound(NAME)).save(tmp_path / "out.utt")
    assert within_50_ms(errors_against_labels(utt.read(tmp_path / "out.utt").words, [NAME], [0])) > 0.7
    with pytest.raises(InputError, match="does not say"):
        predict(untimed.encode(), like=slt_sound(OTHER))


def test_a_study_takes_a_folder_of_recordings(tmp_path):
    (tmp_path / "takes").mkdir()
    (tmp_path / "takes/1.flac").write_bytes(slt_sound(OTHER).read_bytes())
    systems = '[[systems]]\nname = "top"\nlike = "takes"\n[[systems]]\nname = "learned"\n'
    defaults = '[defaults]\nmodel = "chatr"\nbeam = 5\nrhythm = "voice"\n'  # for all but the top line
    (tmp_path / "study.toml").write_text(f'sentences = ["{text_of(NAME)}"]\n{defaults}{systems}')
    with pytest.raises(InputError, match="does not say"):
        cmos_make(tmp_path / "study.toml", tmp_path / "wrong")
    (tmp_path / "takes/1.flac").write_bytes(slt_sound(NAME).read_bytes())
    (versions,) = cmos_make(tmp_path / "study.toml", tmp_path / "right").stimuli.values()
    assert set(versions) >= {"top", "learned"}


def test_other_words_are_refused_in_one_line(tmp_path):
    line = refusal("say", text_of(NAME), "--like", slt_sound(OTHER), "-o", tmp_path / "out.wav")
    assert f'{OTHER}.flac: it does not say "He turned sharply' in line
    assert not list(tmp_path.iterdir())


def test_a_few_words_that_the_recording_lacks_are_refused(tmp_path):
    text, like = text_of(NAME), slt_sound(NAME)
    for longer in f"{text} Then he left.", f"Then he left. {text}":
        with pytest.raises(InputError, match='does not say "Then he left"'):
            predict(longer.encode(), like=like)
    samples, rate = read_sound(like)
    soundfile.write(tmp_path / "cut.wav", samples[: round(2.37 * rate)], rate)  # before the last two words
    with pytest.raises(InputError, match="does not say"):
        predict(text.encode(), like=tmp_path / "cut.wav")


def test_what_holds_no_speech_is_refused(tmp_path):
    soundfile.write(tmp_path / "silent.wav", np.zeros(16000), 16000)
    soundfile.write(tmp_path / "noise.wav", np.random.default_rng(0).normal(0, 0.1, 48000), 16000)
    soundfile.write(tmp_path / "click.wav", [0, 0.5, -0.5], 16000)
    messages = {
        "silent": "is silent",
        "noise": "has noise only",
        "click": "does not say",
        "absent": "cannot read",
    }
    for name, message in messages.items():
        with pytest.raises(InputError, match=f"{name}.wav: .*{message}"):
            say(text_of(NAME), like=tmp_path / f"{name}.wav")
    with pytest.raises(InputError, match="name no model"):
        say("Hello.", like=slt_sound(NAME), model="line")


def test_it_imports_nothing_of_training():
    code = (
        f"import sys, ttsprosody; ttsprosody.say({text_of(NAME)!r}, like={str(slt_sound(NAME))!r});"
        "print([m for m in sys.modules if m.startswith(('ttsprosody.training', 'scipy', 'sklearn'))])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_lengths_that_are_far_apart_are_refused_before_any_analysis(tmp_path, monkeypatch):
    samples, rate = read_sound(slt_sound(NAME))
    soundfile.write(tmp_path / "padded.wav", np.pad(samples, 20 * rate), rate)
    assert predict(text_of(NAME).encode(), like=tmp_path / "padded.wav").utterance.duration < 5
    soundfile.write(tmp_path / "long.wav", np.resize(samples, 900 * rate), rate)
    monkeypatch.delattr("ttsprosody.synthesis.prosody_transfer.mel_cepstra")
    for text in "Just three words.", "One. Two. Three.":
        with pytest.raises(InputError, match="far too long for the text"):
            say(text, like=tmp_path / "long.wav")
    with pytest.raises(InputError, match="far too short for the text"):
        say(f"{text_of(NAME)} " * 500, like=slt_sound(NAME))


@pytest.mark.parametrize(("degrade", "fault"), [(noisy, "noise only"), (reverberant, "reverberation")])
def test_poor_sound_is_named_and_the_words_are_not_blamed(degrade, fault, tmp_path, caplog):
    text, (samples, rate) = text_of(NAME).encode(), read_sound(slt_sound(NAME))
    predict(text, like=slt_sound(NAME))
    assert not caplog.text
    soundfile.write(tmp_path / "poor.wav", degrade(samples, rate), rate)
    predict(text, like=tmp_path / "poor.wav")
    assert fault in caplog.text
    with pytest.raises(InputError, match=f"{fault}.*, in which the words cannot be found"):
        predict(b"Nobody in the village could remember such a winter.", like=tmp_path / "poor.wav")
