"""Put a comma where the voice would pause, so that the engine ends the words there cleanly."""

from dataclasses import replace

from ttsprosody.core.script import Break, Sentence, Token
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.words.inputs import WrittenWord
from ttsprosody.models.words.phrasing import find_breaths
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.narrators import Narrator, Narrators
from ttsprosody.synthesis.passages import Passage


def in_voice_rhythm(narrator: Narrator, config: SynthesisConfig) -> bool:
    """Unless the caller chose: where the voice knows the language, and the engine has only rules."""
    if config.rhythm:
        return config.rhythm == "voice"
    return not narrator.engine.learned_rhythm and narrator.voice.knows_rhythm(narrator.engine.language)


def with_breaths(passage: Passage, narrators: Narrators, config: SynthesisConfig) -> Passage:
    """Pauses are part of rhythm, so an engine that keeps its own rhythm keeps its own pauses."""
    if passage.said or passage.like:
        return passage
    return replace(passage, sentences=tuple(_breathing(s, narrators, config) for s in passage.sentences))


def without_breath_marks(utterance: Utterance, written: Passage, breathing: Passage) -> Utterance:
    """The phrases stay. A model is to see a pause with no punctuation, as it did in its recordings."""
    marked = {i for i, (a, b) in enumerate(zip(written.tokens, breathing.tokens, strict=True)) if a is not b}
    return utterance.with_words(
        replace(word, punctuation=word.punctuation.removeprefix(",")) if word.token in marked else word
        for word in utterance.words
    )


def _breathing(sentence: Sentence, narrators: Narrators, config: SynthesisConfig) -> Sentence:
    speaking = {narrators[token.style.speaker] for token in sentence.tokens}
    if len(speaking) != 1 or not in_voice_rhythm(narrator := speaking.pop(), config):
        return sentence
    if not (predictor := narrator.voice.word_predictor(narrator.engine.language)):
        return sentence
    items = list(sentence.items)
    places = [i for i, item in enumerate(items) if isinstance(item, Token)]
    # A break with no punctuation before it has asked for no pause, and spelled letters stay together.
    forbidden = [
        n
        for n, (token, at, following) in enumerate(zip(sentence.tokens, places, places[1:], strict=False))
        if token.spell or any(isinstance(item, Break) for item in items[at:following])
    ]
    words = [WrittenWord(token.text, token.punctuation) for token in sentence.tokens]
    for n in find_breaths(words, predictor, forbidden):
        items[places[n]] = replace(sentence.tokens[n], punctuation=",")
    return replace(sentence, items=tuple(items))
