"""Add predicted phrase breaks to a passage as commas, so that the engine ends the words there cleanly."""

from dataclasses import replace

from ttsprosody.core.script import Break, Sentence, Token
from ttsprosody.linguistics.utterance import Boundary, Phrase, Utterance
from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.models.words.phrase_breaks import find_phrase_breaks
from ttsprosody.models.words.predictor import WrittenWord
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.narrators import Narrator, Narrators
from ttsprosody.synthesis.passages import Passage


def uses_voice_rhythm(narrator: Narrator, config: SynthesisConfig) -> bool:
    """Tell whether phone lengths and pauses come from the voice rather than the engine.

    Unless the caller chose, they do where the voice knows the language and the engine has only rules.
    """
    if config.rhythm:
        return config.rhythm == "voice"
    return not narrator.engine.learned_rhythm and narrator.voice.knows_rhythm(narrator.engine.language)


def with_phrase_breaks(passage: Passage, narrators: Narrators, config: SynthesisConfig) -> Passage:
    """Return the passage with a comma at each phrase break that the voice predicts.

    Pauses are part of rhythm, so an engine that keeps its own rhythm keeps its own pauses.
    """
    if passage.labels or passage.recorded:
        return passage
    return replace(passage, sentences=tuple(_add_commas(s, narrators, config) for s in passage.sentences))


def without_engine_breaks(utterance: Utterance) -> Utterance:
    """Undo the phrase breaks that eSpeak makes before words such as "and"."""
    phrases: list[Phrase] = []
    for phrase in utterance.phrases:
        before = phrases[-1] if phrases else None
        unmarked = before and before.boundary is Boundary.MINOR and not before.words[-1].punctuation
        if unmarked and phrase.words[0].word_class is not WordClass.CONTENT:
            phrase = replace(phrase, words=phrases.pop().words + phrase.words)
        phrases.append(phrase)
    return replace(utterance, phrases=tuple(phrases))


def without_added_commas(utterance: Utterance, written: Passage, phrased: Passage) -> Utterance:
    """Remove the commas that `phrased` has and `written` lacks, but keep their phrase breaks.

    A model should see a pause with no punctuation, as it did in its recordings.
    """
    pairs = zip(written.tokens, phrased.tokens, strict=True)
    marked = {i for i, (original, token) in enumerate(pairs) if token is not original}
    return utterance.with_words(
        replace(word, punctuation=word.punctuation.removeprefix(",")) if word.token in marked else word
        for word in utterance.words
    )


def _add_commas(sentence: Sentence, narrators: Narrators, config: SynthesisConfig) -> Sentence:
    """Add the predicted commas to a sentence, if it has one narrator whose voice predicts them."""
    sentence_narrators = {narrators[token.style.speaker] for token in sentence.tokens}
    if len(sentence_narrators) != 1 or not uses_voice_rhythm(narrator := sentence_narrators.pop(), config):
        return sentence
    if not (predictor := narrator.voice.word_predictor(narrator.engine.language)):
        return sentence
    items = list(sentence.items)
    positions = [i for i, item in enumerate(items) if isinstance(item, Token)]
    # A break with no punctuation before it has asked for no pause, and spelled letters stay together.
    forbidden = [
        n
        for n, (token, at, following) in enumerate(
            zip(sentence.tokens, positions, positions[1:], strict=False)
        )
        if token.spell or any(isinstance(item, Break) for item in items[at:following])
    ]
    words = [WrittenWord(token.text, token.punctuation) for token in sentence.tokens]
    for n in find_phrase_breaks(words, predictor, forbidden):
        items[positions[n]] = replace(sentence.tokens[n], punctuation=",")
    return replace(sentence, items=tuple(items))
