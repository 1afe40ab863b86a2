"""Show a model only the sentence types that its voice has learned."""

from collections.abc import Collection
from dataclasses import replace

from ttsprosody.linguistics.alternatives import first_alternative
from ttsprosody.linguistics.utterance import Phrase, SentenceType, Utterance


def as_learned(utterance: Utterance, learned: Collection[SentenceType]) -> Utterance:
    """Turn each sentence whose type is not `learned` into a statement, for the model to see.

    An either/or question becomes a statement too, since it falls.
    """
    phrases: list[Phrase] = []
    for sentence in utterance.sentences():
        if sentence[0].sentence_type in learned and not first_alternative(sentence, utterance.language):
            phrases += sentence
        else:
            phrases += [replace(phrase, sentence_type=SentenceType.STATEMENT) for phrase in sentence]
    return replace(utterance, phrases=tuple(phrases))
