"""Recognise the clause that says who spoke, after a quoted question or cry."""

from ttsprosody.linguistics.lexicon import WordClass
from ttsprosody.linguistics.utterance import Phrase, Word

_VERBS = """said says asked asks cried cries replied replies answered answers shouted shouts called calls
    exclaimed exclaims whispered whispers yelled yells screamed screams demanded demands inquired enquired
    wondered wonders muttered murmured added repeated snapped gasped laughed sighed roared pleaded begged
    insisted urged thought echoed ordered groaned growled hissed sobbed stammered interrupted continued
    say ask cry"""
SAYING_VERBS = frozenset(_VERBS.split())
NO_NAMES = ("He", "She", "They", "We", "The")  # with their capital, these begin a new sentence
LONGEST_NAME = 3  # words
LONGEST_CLAUSE = 8
# With these the sentence merely goes on, as in `He asked "why?" and left`.
_GOING_ON = (WordClass.COORDINATOR, WordClass.SUBORDINATOR, WordClass.PREPOSITION, WordClass.AUXILIARY)


def is_reporting_clause(phrase: Phrase, before: Word) -> bool:
    """It is short, and has no capital, or else a name and a verb of saying."""
    first = phrase.words[0]
    if not set(before.punctuation) & set("?!") or len(phrase.words) > LONGEST_CLAUSE:
        return False
    if first.text[:1].islower():
        return first.word_class not in _GOING_ON
    named = phrase.words[1 : LONGEST_NAME + 1]
    return first.text not in NO_NAMES and any(word.text in SAYING_VERBS for word in named)
