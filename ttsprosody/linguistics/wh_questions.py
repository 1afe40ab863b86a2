"""Tell a wh-question, which falls, from one that wants a yes or a no."""

from collections.abc import Sequence
from itertools import dropwhile

from ttsprosody.linguistics.lexicon import WordClass, base_language, spelling
from ttsprosody.linguistics.utterance import Phrase, Word

_LEAD_INS = (WordClass.COORDINATOR, WordClass.PREPOSITION, WordClass.ADVERB)
_VERBS = (WordClass.AUXILIARY, WordClass.MODAL, WordClass.NEGATION)
_UNLISTED = (WordClass.CONTENT, WordClass.FUNCTION)

# From the second edition, a wh-word must open its clause in these languages, after at most a lead-in.
# One word before it is mostly a verb, as in "Credi che…?" and "Est-ce que…?".
_MORE_LEAD_INS = {
    "de": "also na eigentlich",
    "es": "entonces pues bueno ahora",
    "fr": "alors puis maintenant jusqu'à",
    "it": "allora quindi dunque però ora adesso",
    "nl": "nou",
}
# Wh-words that the word lists lack. One with an apostrophe stands for all that begin so.
_MORE_WH = {
    "de": """welchen welchem wieviel wieviele weswegen inwiefern wofür womit wozu worum woran worauf worüber
        wovon wodurch worin woraus wonach wovor wobei""",
    "fr": "qu' d'où jusqu'où lequel laquelle lesquels lesquelles auquel duquel",
    "it": "dov' cos' com' quand' quant' qual qual'",
    "nl": "hoezo hoelang hoelaat waarheen waarvoor waarmee waarover waarvan waarop waarin waaraan wiens",
}


def asks_wh(phrases: Sequence[Phrase], language: str, edition: int | None = None) -> bool:
    """The last clause that opens as a question decides. `edition` is that of the word lists."""
    language = base_language(language)
    strict = edition != 1 and language in _MORE_LEAD_INS
    clauses: list[list[WordClass]] = [[]]
    for word in (word for phrase in phrases for word in phrase.words):
        kind = _class_of(word, language) if strict else word.word_class
        clauses[-1] += [] if kind in _LEAD_INS else [kind]
        clauses += [[]] if word.punctuation else []
    clauses = [clause for clause in clauses if clause]
    if clauses[:1] == [[WordClass.WH]] and len(clauses) != 2:  # "Why?" and "Why, then, go?", not "Who, me?"
        return True
    if strict and language in ("de", "nl") and clauses and _is_inverted(clauses[0]):
        return False  # the comma of "Weißt du, wo er wohnt?" opens no new question
    for clause in reversed(clauses):
        if clause[0] in _VERBS and clause[1:]:
            return False
        # One or two words may come first, as in "Exactly how much".
        opening = list(dropwhile(_UNLISTED.__contains__, clause))
        if opening[:1] == [WordClass.WH] and len(clause) - len(opening) <= (0 if strict else 2):
            # English puts a verb before the subject of a question: "when it rains" asks nothing.
            embedded = language == "en" and opening[1:2] == [WordClass.SUBJECT]
            if not embedded and (opening[1:] or clause is clauses[-1]):
                return True
    return False


def _class_of(word: Word, language: str) -> WordClass:
    text = spelling(word.text)
    if {text, "".join(text.partition("'")[:2])} & set(_MORE_WH.get(language, "").split()):
        return WordClass.WH
    return WordClass.ADVERB if text in _MORE_LEAD_INS[language].split() else word.word_class


def _is_inverted(clause: Sequence[WordClass]) -> bool:
    """A verb, and then its subject."""
    return len(clause) > 1 and clause[0] in (*_VERBS, *_UNLISTED) and clause[1] is WordClass.SUBJECT
