"""Accent the words that the predictor expects to be prominent, in place of every content word."""

from collections.abc import Sequence
from dataclasses import replace

from ttsprosody.linguistics.lexicon import ACCENTABLE
from ttsprosody.linguistics.structure import with_accents
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.models.words.inputs import WrittenWord
from ttsprosody.models.words.model import WordPredictor

# The chance of being prominent that earns an accent. An accent on a function word is the worse mistake.
CONTENT_WORD, FUNCTION_WORD = 0.4, 0.6
# Readers do not agree on which words to lift, so a tune learned from them lifts each too little.
# This much focus for each unit of prominence gives that back.
LEANING, USUAL_PROMINENCE = 0.5, 0.7


def predict_accents(utterance: Utterance, predictor: WordPredictor) -> Utterance:
    """Labels that have phones but no spellings keep the accents of their word classes."""
    words: list[Word] = []
    for phrases in utterance.sentences():
        words += _predicted([word for phrase in phrases for word in phrase.words], predictor)
    return with_accents(utterance, words)


def _predicted(words: Sequence[Word], predictor: WordPredictor) -> list[Word]:
    found = predictor.predict([WrittenWord(word.text or _stand_in(word), word.punctuation) for word in words])
    return [
        replace(
            word,
            accented=accent >= (CONTENT_WORD if word.word_class in ACCENTABLE else FUNCTION_WORD)
            if word.text
            else word.accented,
            prominence=prominence,
            pause_chance=pause,
            lengthening=lengthening,
            focus=LEANING * (prominence - USUAL_PROMINENCE),
        )
        for word, accent, prominence, pause, lengthening in zip(
            words, *(x.tolist() for x in found), strict=True
        )
    ]


def _stand_in(word: Word) -> str:
    """For a word with no spelling: one that the predictor does not know, or a function word."""
    return "x" * (len(word.phones) + 1) if word.word_class in ACCENTABLE else "to"
