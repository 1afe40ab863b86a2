"""Small utterances and examples whose right answers are known."""

import re
from dataclasses import replace

import numpy as np

from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.linguistics.utterance import Phone
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word
from ttsprosody.models.base import Example


def utterance_of(text, phone=0.08):
    """One phone a letter, stress on a word's first vowel, and a pause at each punctuation mark."""
    words, clock = [], 0.1
    for token, (letters, punctuation) in enumerate(re.findall(r"(\w+)(\S*)", text)):
        first_vowel = re.search("[aeiouy]|$", letters.lower()).start()
        phones = [
            Phone(letter, clock + i * phone, clock + (i + 1) * phone, int(i == first_vowel))
            for i, letter in enumerate(letters.lower())
        ]
        words.append(make_word(letters, phones, "en", punctuation=punctuation, token=token))
        clock = phones[-1].end + 0.2 * bool(punctuation)
    return make_utterance(words, clock + 0.1, "en")


def example_of(text, median=200.0):
    """Its pitch falls 2 semitones over the utterance, with a peak of 3 on each accented vowel."""
    utterance = utterance_of(text)
    times = frame_times(0, utterance.duration)
    semitones = 1 - 2 * times / utterance.duration
    for word in utterance.words:
        vowel = word.syllables[word.stressed_index].nucleus
        semitones += 3 * word.accented * np.exp(-(((times - vowel.start - vowel.duration / 2) / 0.08) ** 2))
    pitch = Contour(times, median * 2 ** (semitones / 12))
    return Example(text, utterance, pitch, np.zeros((len(times) // 2 + 1, 13), np.float32))


def random_sentences(count, seed=0):
    rng = np.random.default_rng(seed)
    words = ["the", "a", "of", "in", "and", "lemon", "moon", "animal", "ran", "mellow", "lane", "melon,"]
    return [" ".join([*rng.choice(words, rng.integers(2, 9)), "alone."]) for _ in range(count)]


def examples_with_questions():
    """270 sentences, of which every ninth is a question that ends in a rise."""

    def question(text):
        example = example_of(text.replace(".", "?"))
        rise = np.interp(example.pitch.times - example.utterance.phones[-1].end, [-0.3, 0], [1, 1.6])
        return replace(example, pitch=example.pitch.scaled(rise))

    return [(example_of if i % 9 else question)(text) for i, text in enumerate(random_sentences(270))]
