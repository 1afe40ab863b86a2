import numpy as np
import pytest
from corpora import boundary_errors, slt_sound, slt_texts, slt_utt, within_50_ms

from ttsprosody.alignment.espeak_reference import espeak_for, synthesise_reference
from ttsprosody.alignment.forced_aligner import Aligner, UnalignedClip
from ttsprosody.audio.cepstra import mel_cepstra
from ttsprosody.audio.sound import read_sound
from ttsprosody.core.script import Token
from ttsprosody.formats import utt


def clip_of(text, samples, rate=16000, language="en"):
    return UnalignedClip(
        synthesise_reference(text, language), mel_cepstra(samples, rate), len(samples) / rate
    )


def align(clips):
    aligner = Aligner.train(clips)
    return [aligner.align(clip) for clip in clips]


@pytest.mark.parametrize(("count", "corpora", "least"), [(30, 1, 0.92), (5, 3, 0.85), (1, 8, 0.85)])
def test_word_boundaries_agree_with_the_corpus(count, corpora, least):
    errors = []
    for first in range(0, count * corpora, count):
        texts = slt_texts(count, first)
        aligned = align([clip_of(text, *read_sound(slt_sound(name))) for name, text in texts.items()])
        for name, utterance in zip(texts, aligned, strict=True):
            errors += boundary_errors(utterance.words, utt.read(slt_utt(name)).words)
    assert within_50_ms(errors) >= least


@pytest.mark.parametrize("noise", [0, 0.002])
def test_a_long_clip_of_several_sentences_with_long_silent_ends(noise):
    texts, sounds, reference = slt_texts(10), [np.zeros(8 * 16000)], []
    for name in texts:
        reference += utt.read(slt_utt(name)).shifted(sum(map(len, sounds)) / 16000).words
        sounds.append(read_sound(slt_sound(name))[0])
    samples = np.concatenate([*sounds, sounds[0]])
    samples += np.random.default_rng(0).normal(0, noise, len(samples))
    (utterance,) = align([clip_of(" ".join(texts.values()), samples)])
    assert len(list(utterance.sentences())) == 10
    assert utterance.duration == len(samples) / 16000
    assert within_50_ms(boundary_errors(utterance.words, reference)) >= 0.85


def test_a_pause_with_no_punctuation_is_found_and_ends_a_phrase():
    text = "Der kleine Hund wartet vor dem alten Haus"
    take = espeak_for("de").speak([Token(word) for word in text.split()])
    cut = take.utterance.words[3].start
    samples = np.insert(take.carrier.samples, round(cut * 22050), np.zeros(11025))
    (utterance,) = align([clip_of(text, samples, 22050, "de")])
    assert [len(phrase.words) for phrase in utterance.phrases] == [3, 5]
    assert utterance.words[3].start == pytest.approx(cut + 0.5, abs=0.05)


def test_a_sound_too_short_for_its_text_has_no_alignment():
    ((name, text),) = slt_texts(1).items()
    assert align([clip_of(text, read_sound(slt_sound(name))[0][4000:10000])]) == [None]


def test_a_transcript_is_never_markup_and_may_have_nothing_to_say():
    assert synthesise_reference("... !", "en") is None
    assert "speak" in " ".join(word.text for word in synthesise_reference("<speak>Hi", "en").utterance.words)
