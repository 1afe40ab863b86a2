"""Accent the words that the predictor expects to be prominent, in place of every content word."""

from collections.abc import Sequence
from dataclasses import replace

from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.linguistics.utterance_builder import with_accents
from ttsprosody.linguistics.word_classes import ACCENTABLE
from ttsprosody.models.words.predictor import WordPredictor, WrittenWord

# The chance of being prominent that earns an accent. An accent on a function word is the worse mistake.
CONTENT_THRESHOLD, FUNCTION_THRESHOLD = 0.4, 0.6
# Readers do not agree on which words to make prominent, so a contour learned from them raises each too
# little. Focus in proportion to the predicted prominence, from this one, makes up for that.
USUAL_PROMINENCE = 0.7


def predict_accents(utterance: Utterance, predictor: WordPredictor) -> Utterance:
    """Give each word its predicted accent, prominence, chance of a pause, lengthening and pitch.

    Labels that have phones but no spellings keep the accents of their word classes.
    """
    words: list[Word] = []
    for phrases in utterance.sentences():
        words += _predict_sentence([word for phrase in phrases for word in phrase.words], predictor)
    return with_accents(utterance, words)


def _predict_sentence(words: Sequence[Word], predictor: WordPredictor) -> list[Word]:
    """Return one sentence's words with the predictor's values filled in."""
    predicted = predictor.predict(
        [WrittenWord(word.text or _placeholder_spelling(word), word.punctuation) for word in words]
    )
    return [
        replace(
            word,
            accented=_is_accented(word, accent),
            prominence=prominence,
            pause_chance=pause,
            lengthening=lengthening,
            pitch=tuple(pitch),
            focus=float(predictor.focus_per_prominence) * (prominence - USUAL_PROMINENCE),
        )
        for word, accent, prominence, pause, lengthening, pitch in zip(
            words, *(x.tolist() for x in predicted), strict=True
        )
    ]


def _is_accented(word: Word, chance: float) -> bool:
    """Decide a word's accent from its chance of being prominent, unless it has no spelling."""
    if not word.text:
        return word.accented
    return chance >= (CONTENT_THRESHOLD if word.word_class in ACCENTABLE else FUNCTION_THRESHOLD)


def _placeholder_spelling(word: Word) -> str:
    """Make up a spelling for a word that has none: an unknown word, or a function word."""
    return "x" * (len(word.phones) + 1) if word.word_class in ACCENTABLE else "to"
