from itertools import pairwise

import numpy as np
import pytest
import soundfile
from corpora import boundary_errors, plain_corpus, slt_sound, slt_texts, slt_utt, within_50_ms
from needs import need_path, shared

from ttsprosody.audio.sound import read_sound, resample
from ttsprosody.core.errors import InputError
from ttsprosody.formats import utt
from ttsprosody.formats.praat import read_textgrid
from ttsprosody.training import audio_analysis
from ttsprosody.training.corpus import read_corpus
from ttsprosody.training.data_preparation import load_examples, prepare_examples
from ttsprosody.training.workers import Workers


def load(corpus, folder, names):
    (folder / "ids").write_text("\n".join(names))
    return load_examples(corpus, ids=folder / "ids", jobs=1)


def test_any_rate_channels_level_and_silence_give_the_times_of_the_file(tmp_path):
    texts = slt_texts(8)
    for i, (name, text) in enumerate(texts.items()):
        rate = (44100, 8000, 22050, 48000)[i % 4]
        samples = np.pad(resample(*read_sound(slt_sound(name)), rate), 3 * rate)
        channels = [samples, np.c_[samples, -samples], np.c_[0 * samples, samples], samples / 50][i // 2]
        soundfile.write(tmp_path / f"{name}.WAV", channels, rate, "PCM_24")
        (tmp_path / f"{name}.lab").write_text(text)
    examples = load_examples(tmp_path, jobs=1)
    assert [example.name for example in examples] == list(texts)
    errors = []
    for example in examples:
        errors += boundary_errors(example.utterance.words, utt.read(slt_utt(example.name)).shifted(3).words)
        assert 160 < example.pitch.median < 210
        assert example.pitch.times[-1] == pytest.approx(example.utterance.duration, abs=0.01)
    assert within_50_ms(errors) > 0.8


def test_bad_recordings_are_skipped_with_their_reasons(tmp_path):
    corpus, texts = plain_corpus(tmp_path, 30), slt_texts(40)
    names = list(texts)
    sound, text = (lambda i: corpus / f"{names[i]}.flac"), (lambda i: corpus / f"{names[i]}.txt")
    sound(0).write_bytes(b"not sound")
    soundfile.write(sound(1), np.zeros(16000), 16000)
    soundfile.write(sound(2), np.random.default_rng(0).normal(0, 0.1, 48000), 16000)
    text(3).unlink()
    text(4).write_text("...")
    text(5).write_text(texts[names[35]])
    samples = read_sound(sound(6))[0]
    soundfile.write(sound(6), samples[: len(samples) * 2 // 3], 16000)
    text(7).write_bytes(b"\0\1\2\0\0\0")
    measured = prepare_examples(read_corpus(corpus), "en", Workers())
    reasons = [
        "as sound",
        "silent",
        "no voice",
        "no transcript",
        "no words",
        "not match",
        "not match",
        "binary",
    ]
    assert list(measured.skipped) == names[:8]
    for reason, given in zip(reasons, measured.skipped.values(), strict=True):
        assert reason in given
        assert str(tmp_path) not in given
    assert [example.name for example in measured.examples] == names[8:30]


def test_labels_that_overrun_or_belong_elsewhere_are_skipped(tmp_path):
    corpus, names = plain_corpus(tmp_path, 20, utts=True), list(slt_texts(20))
    soundfile.write(corpus / f"{names[0]}.flac", read_sound(slt_sound(names[0]))[0][:30000], 16000)
    (corpus / f"{names[1]}.utt").write_bytes(slt_utt(names[2]).read_bytes())
    (corpus / f"{names[3]}.utt").write_bytes(slt_utt(names[3]).read_bytes()[:900])
    skipped = prepare_examples(read_corpus(corpus), "en", Workers()).skipped
    assert list(skipped) == [names[0], names[1], names[3]]
    assert "labels run to" in skipped[names[0]]
    assert "does not match its labels" in skipped[names[1]]


def test_a_corpus_with_nothing_usable_is_an_error(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(0), 16000)
    (tmp_path / "a.txt").write_text("Hello.")
    with pytest.raises(InputError, match=r"no recording is usable.*silent"):
        load_examples(tmp_path, jobs=1)


def test_textgrids_get_punctuation_stress_and_phones_for_unknown_words(tmp_path):
    corpus = shared("corpora/css10_es")
    utterance = load(corpus, tmp_path, [f"19demarzo_000{i}" for i in range(4)])[0].utterance
    labelled = read_textgrid(corpus / "textgrids/19demarzo_0000.TextGrid")
    assert utterance.language == "es"
    assert boundary_errors(utterance.words, labelled.words) == [0] * 2 * len(labelled.words)
    assert [word.punctuation for word in utterance.words[-3:]] == [",", "", "."]
    assert [word.stressed_index for word in utterance.words[2:4]] == [3, 2]
    assert labelled.words[-2].phones[0].label == "spn"
    assert [syllable.stress == 1 for syllable in utterance.words[-2].syllables] == [0, 0, 1, 0, 0]


def test_xlabel_phones_get_their_words(tmp_path):
    corpus = need_path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits", "festvox-ru")
    utterance = load(corpus, tmp_path, ["ru_0002", "ru_0003"])[0].utterance
    word = utterance.words[4]  # written with a plus before its second vowel
    assert (utterance.language, len(utterance.words)) == ("ru", 17)
    assert (len(word.text), [phone.label for phone in word.phones]) == (5, ["v", "a", "l", "oo", "s"])
    assert word.stressed_index == 1


def test_an_unclear_language_is_english_with_a_warning(tmp_path, caplog):
    (example,) = load_examples(plain_corpus(tmp_path, 1), language="en-gb", jobs=1)
    assert (example.utterance.language, caplog.text) == ("en-gb", "")
    (tmp_path / f"{example.name}.txt").write_text("Orthor ov thee dainjer trale, Filip Steels, etsetera.")
    assert load_examples(tmp_path, jobs=1)[0].utterance.language == "en"
    assert "read as English" in caplog.text


def test_the_cache_saves_work_and_can_do_no_harm(tmp_path, monkeypatch):
    corpus, tracked, track = plain_corpus(tmp_path / "corpus", 2, utts=True), [], audio_analysis.track_pitch
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(
        audio_analysis, "track_pitch", lambda *arguments: tracked.append(1) or track(*arguments)
    )
    first = load_examples(corpus, jobs=1)

    def tracked_again():
        tracked.clear()
        for a, b in zip(first, load_examples(corpus, jobs=1), strict=True):
            assert np.array_equal(a.pitch.f0, b.pitch.f0)
            assert np.array_equal(a.cepstra, b.cepstra)
        return len(tracked)

    corpus = corpus.rename(tmp_path / "moved")
    assert tracked_again() == 0
    for damage in (lambda data: data[:100], lambda data: data[:200] + b"1234" + data[204:]):
        for path in audio_analysis.cache_folder().iterdir():
            path.write_bytes(damage(path.read_bytes()))
        assert (tracked_again(), tracked_again()) == (2, 0)
    monkeypatch.setattr(audio_analysis, "CACHE_VERSION", audio_analysis.CACHE_VERSION + 1)
    assert tracked_again() == 2
    monkeypatch.setenv("XDG_CACHE_HOME", str(corpus / f"{first[0].name}.utt"))  # no folder can be made there
    assert (tracked_again(), tracked_again()) == (2, 2)


def test_transcripts_that_are_all_one_line_out_are_an_error(tmp_path):
    plain_corpus(tmp_path, 25)
    for name, text in zip(slt_texts(25), slt_texts(25, 1).values(), strict=True):
        (tmp_path / f"{name}.txt").write_text(text)
    with pytest.raises(InputError, match="under the wrong names"):
        load_examples(tmp_path, jobs=1)


def test_texts_that_slip_by_a_row_are_skipped(tmp_path):
    corpus, texts = plain_corpus(tmp_path, 60), list(slt_texts(61).items())
    for (name, _), (_, following) in pairwise(texts[30:]):
        (corpus / f"{name}.txt").write_text(following)
    kept = {example.name for example in load_examples(corpus, jobs=1)}
    assert len(kept) >= 24 and kept <= {name for name, _ in texts[:30]}
