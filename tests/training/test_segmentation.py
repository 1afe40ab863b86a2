import json
import subprocess
from itertools import combinations

import numpy as np
import pytest
from corpora import boundary_errors, slt_sound, slt_texts, slt_utt, within_50_ms
from hypothesis import given
from hypothesis import strategies as st
from joining import joined_sound
from needs import need
from praatio import textgrid

from ttsprosody import InputError, build, evaluate
from ttsprosody.alignment.dtw_search import longest_increasing_subsequence
from ttsprosody.audio.pitch import PitchRange
from ttsprosody.audio.sound import read_sound
from ttsprosody.formats import utt
from ttsprosody.training import audio_analysis
from ttsprosody.training.corpus import read_corpus
from ttsprosody.training.data_preparation import load_examples, prepare_examples
from ttsprosody.training.provenance import read_origin_audio
from ttsprosody.training.workers import Workers


def measured(folder):
    return prepare_examples(read_corpus(folder), "en", Workers())


def sentences(count):
    """Clips of exactly one sentence each."""
    texts = slt_texts(2 * count, 1).items()
    return dict([(name, text) for name, text in texts if text[-1] == "." and text.count(".") == 1][:count])


def test_a_chapter_is_cut_and_what_only_one_side_has_is_reported(tmp_path, caplog):
    texts = sentences(46)
    names = list(texts)
    heard, written = names[:30] + names[33:], names[2:15] + names[18:]
    starts = dict(zip(heard, joined_sound(tmp_path / "one.flac", heard), strict=True))
    (tmp_path / "one.txt").write_text("A HEADING\n\n" + "\n".join(texts[name] for name in written))
    result = measured(tmp_path)
    assert starts[names[-1]] > audio_analysis.MAX_WHOLE_DURATION

    both = {f"one#{number}": name for number, name in enumerate(written, 2) if name in heard}
    assert [example.name for example in result.examples] == list(both)
    errors = []
    for example in result.examples:
        name, (start, _) = both[example.name], result.origins[example.name].span
        labels = utt.read(slt_utt(name)).shifted(starts[name] - start)
        errors += boundary_errors(example.utterance.words, labels.words)
        assert 160 < example.pitch.median < 215
    assert within_50_ms(errors) > 0.88

    unheard, preamble, paragraph = list(result.skipped)[:2], *list(result.skipped)[2:]
    assert unheard == ["one#1", "one#27-29"]
    assert preamble == f"one@0:00-0:{np.ceil(starts[names[2]] - 0.2):02.0f}"
    assert paragraph.startswith(f"one@0:{starts[names[15]] + 0.2:02.0f}"[:7])
    assert "one#1: this text is not heard: a heading" in caplog.text.lower()
    assert "heading" not in json.dumps(result.skipped).lower()

    origins = [result.origins[example.name] for example in result.examples]
    whole = read_sound(tmp_path / "one.flac")[0]
    for (_, (start, end)), (samples, rate) in zip(origins, read_origin_audio(origins), strict=True):
        assert np.array_equal(samples, whole[round(start * rate) : round(end * rate)])


def test_sentences_are_counted_and_not_files(tmp_path, caplog):
    texts = sentences(12)
    for part in range(3):
        names = list(texts)[4 * part : 4 * part + 4]
        joined_sound(tmp_path / f"corpus/{part}.wav", names)
        (tmp_path / f"corpus/{part}.txt").write_text(" ".join(texts[name] for name in names))
    voice = build(
        tmp_path / "corpus", tmp_path / "v", models=["stochastic", "chatr"], with_audio=True, jobs=1
    )
    assert (voice.info.provenance["sentences"], voice.info.provenance["skipped"]) == (12, {})

    (tmp_path / "corpus/1.wav").rename(tmp_path / "corpus/renamed.wav")
    (tmp_path / "corpus/1.txt").rename(tmp_path / "corpus/renamed.txt")
    (tmp_path / "corpus/2.wav").write_bytes(slt_sound("arctic_b0001").read_bytes())
    (tmp_path / "corpus/2.txt").write_text(slt_texts(2000)["arctic_b0001"])
    evaluate(tmp_path / "corpus", voice=voice, model="stochastic", jobs=1)
    assert "was trained on 2 of these 3 recordings" in caplog.text
    caplog.clear()
    (tmp_path / "ids").write_text("2")
    evaluate(tmp_path / "corpus", voice=voice, model="stochastic", ids=tmp_path / "ids", from_text=True)
    assert "trained on" not in caplog.text


def test_several_recordings_share_one_text_of_any_name(tmp_path):
    texts = sentences(16)
    names = list(texts)
    joined_sound(tmp_path / "a.wav", names[9:14])
    joined_sound(tmp_path / "b.wav", names[:9])
    (tmp_path / "The book.txt").write_text(" ".join(texts.values()))
    (tmp_path / "README.txt").write_text("Read by me.")
    result = measured(tmp_path)
    assert [e.name for e in result.examples] == [f"a#{i}" for i in range(10, 15)] + [
        f"b#{i}" for i in range(1, 10)
    ]
    assert result.skipped == {"text#15-16": "this text is not heard"}


@pytest.mark.parametrize(("sound", "text"), [("talk.m4a", "talk.txt"), ("talk.webm", "talk.en.srt")])
def test_subtitles_are_read_by_content_and_their_times_are_not_trusted(tmp_path, sound, text):
    texts = sentences(4)
    joined_sound(tmp_path / "source.wav", texts)
    (tmp_path / "corpus").mkdir()
    subprocess.run(
        [need("ffmpeg"), "-v", "error", "-i", "source.wav", f"corpus/{sound}"], cwd=tmp_path, check=True
    )
    cues = [f"{i}\n00:01:{i}0,000 --> 00:01:{i}5,000\n{line}\n" for i, line in enumerate(texts.values(), 1)]
    (tmp_path / "corpus" / text).write_text("\n".join(cues))
    examples = load_examples(tmp_path / "corpus", language="en", jobs=1)
    for example, name in zip(examples, texts, strict=True):
        spoken, labelled = example.utterance.words, utt.read(slt_utt(name)).words
        assert spoken[-1].end - spoken[0].start == pytest.approx(
            labelled[-1].end - labelled[0].start, abs=0.15
        )


def test_a_long_labelled_recording_keeps_its_times(tmp_path):
    texts = sentences(11)
    starts = joined_sound(tmp_path / "long.wav", texts)
    words = [
        w for name, at in zip(texts, starts, strict=True) for w in utt.read(slt_utt(name)).shifted(at).words
    ]
    grid = textgrid.Textgrid()
    grid.addTier(textgrid.IntervalTier("words", [(w.start, w.end, w.text) for w in words], 0, words[-1].end))
    phones = [(p.start, p.end, p.label) for word in words for p in word.phones]
    grid.addTier(textgrid.IntervalTier("phones", phones, 0, words[-1].end))
    grid.save(str(tmp_path / "long.TextGrid"), "long_textgrid", True)
    (tmp_path / "long.txt").write_text(" ".join(texts.values()))
    result = measured(tmp_path)
    assert len(result.examples) == 11
    found = [
        result.origins[e.name].span[0] + word.start for e in result.examples for word in e.utterance.words
    ]
    assert found == pytest.approx([word.start for word in words], abs=1e-3)


def test_a_long_recording_of_another_text_is_refused(tmp_path):
    joined_sound(tmp_path / "a.wav", slt_texts(12))
    (tmp_path / "a.txt").write_text(" ".join(slt_texts(12, 100).values()))
    with pytest.raises(InputError, match="no recording is usable"):
        measured(tmp_path)


def test_analysis_in_windows_equals_analysis_of_the_whole(tmp_path, monkeypatch):
    joined_sound(tmp_path / "a.wav", slt_texts(8))
    whole = audio_analysis.analyse(tmp_path / "a.wav", PitchRange(110, 380), tmp_path / "first")
    monkeypatch.setattr(audio_analysis, "MAX_WHOLE_DURATION", 5)
    monkeypatch.setattr(audio_analysis, "WINDOW", 4 * 16000)
    parts = audio_analysis.analyse(tmp_path / "a.wav", PitchRange(110, 380), tmp_path / "second")
    assert parts.duration == whole.duration
    assert np.isclose(parts.pitch.f0, whole.pitch.f0[: len(parts.pitch)], rtol=0.01).mean() > 0.98
    assert np.median(np.abs(parts.cepstra - whole.cepstra[: len(parts.cepstra)])) < 0.01


@given(st.lists(st.integers(0, 6), max_size=8))
def test_no_rising_subsequence_is_longer(values):
    def rises(chosen):
        return list(chosen) == sorted(set(chosen))

    found = longest_increasing_subsequence(values)
    assert rises(found) and rises([values[i] for i in found])
    assert not any(map(rises, combinations(values, len(found) + 1)))
