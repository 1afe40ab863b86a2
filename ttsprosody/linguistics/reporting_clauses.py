"""Recognise a reporting clause, such as "she asked", after a question or an exclamation."""

from collections.abc import Sequence

from ttsprosody.linguistics.utterance import Phrase, Word
from ttsprosody.linguistics.word_classes import WordClass, classify

_INFLECTED_VERBS = """said says asked asks cried cries replied replies answered answers shouted shouts called
    calls exclaimed exclaims whispered whispers yelled yells screamed screams demanded demands inquired
    enquired wondered wonders muttered murmured added repeated snapped gasped laughed sighed roared pleaded
    begged insisted urged thought echoed ordered groaned growled hissed sobbed stammered interrupted
    continued"""
_BARE_VERBS = ("say", "ask", "cry")  # before their subject, these would be commands
SAYING_VERBS = frozenset([*_INFLECTED_VERBS.split(), *_BARE_VERBS])
LONGEST_SUBJECT = 3  # words
LONGEST_CLAUSE = 8  # words
_NOT_NAMES = ("He", "She", "They", "We", "The")  # with their capital, these begin a new sentence
_NOUN_PHRASE_CLASSES = (WordClass.DETERMINER, WordClass.POSSESSIVE, WordClass.CONTENT)
# Besides an adverb in -ly, these may follow the verb: "she asked him", "he said in a whisper".
_AFTER_VERB = ("in", "with", "at", "again", "me", "him", "her", "us", "them")
# With these the sentence goes on without naming a speaker, as in `He asked "why?" and left`.
_LINKING_CLASSES = (WordClass.COORDINATOR, WordClass.SUBORDINATOR, WordClass.PREPOSITION, WordClass.AUXILIARY)


def continues_quotation(words: Sequence[str], *, quoted: bool) -> bool:
    """Tell whether the words after a "?" or "!" go on with its sentence, as "she asked" does.

    `quoted` says that a quotation is known to close there. Label files keep no quotation marks and are often
    all in lower case, so without it the words must have the whole form of a reporting clause.
    """
    if not words:
        return False
    lower_case = words[0][:1].islower()
    if quoted and lower_case:
        return True
    verb = next((i for i, word in enumerate(words[: LONGEST_SUBJECT + 1]) if word in SAYING_VERBS), None)
    if verb is None:
        return False
    subject, rest = words[:verb], words[verb + 1 :]
    if not subject:  # "asked the old man"
        return bool(rest) and words[0] not in _BARE_VERBS
    if lower_case:  # "she asked" and "the old man asked", but not "we should ask"
        classes = [classify(word, "en", stressed=True) for word in subject]
        names_speaker = classes == [WordClass.SUBJECT] or all(c in _NOUN_PHRASE_CLASSES for c in classes)
    else:  # "Mrs. Lee asked"
        names_speaker = all(word[:1].isupper() and word not in _NOT_NAMES for word in subject)
    # In "she said no" the verb has an object of its own, so it does not report what came before.
    has_object = bool(rest) and rest[0] not in _AFTER_VERB and not rest[0].endswith("ly")
    return names_speaker and (quoted or not has_object)


def is_reporting_clause(phrase: Phrase, previous: Word) -> bool:
    """Tell whether `phrase` is a short clause that says who spoke the sentence that `previous` ends."""
    first = phrase.words[0]
    if not set(previous.punctuation) & set("?!") or len(phrase.words) > LONGEST_CLAUSE:
        return False
    if first.text[:1].islower() and first.word_class in _LINKING_CLASSES:
        return False
    # For text, the reader has already asked `continues_quotation`, with the quotation marks in view.
    return previous.ends_quotation or continues_quotation([word.text for word in phrase.words], quoted=False)
