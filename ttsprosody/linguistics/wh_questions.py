"""Tell a wh-question, which falls, from a yes/no question."""

from collections.abc import Sequence
from itertools import dropwhile

from ttsprosody.linguistics.lexicon import WordClass, base_language, spelling
from ttsprosody.linguistics.utterance import Phrase, Word

_LEAD_INS = (WordClass.COORDINATOR, WordClass.PREPOSITION, WordClass.ADVERB)
_QUESTION_VERBS = (WordClass.AUXILIARY, WordClass.MODAL, WordClass.NEGATION)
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


def is_wh_question(phrases: Sequence[Phrase], language: str, edition: int | None = None) -> bool:
    """Tell whether a question is a wh-question. The last clause that opens as a question decides.

    `edition` is that of the word lists.
    """
    language = base_language(language)
    strict = edition != 1 and language in _MORE_LEAD_INS
    # 1. Reduce each clause to its word classes, leaving out lead-ins such as "and" or "so".
    clauses: list[list[WordClass]] = [[]]
    for word in (word for phrase in phrases for word in phrase.words):
        word_class = _question_word_class(word, language) if strict else word.word_class
        if word_class not in _LEAD_INS:
            clauses[-1].append(word_class)
        if word.punctuation:
            clauses.append([])
    clauses = [clause for clause in clauses if clause]
    # 2. Settle the cases that the first clause decides.
    if clauses[:1] == [[WordClass.WH]] and len(clauses) != 2:  # "Why?" and "Why, then, go?", not "Who, me?"
        return True
    if strict and language in ("de", "nl") and clauses and _is_inverted(clauses[0]):
        return False  # the comma of "Weißt du, wo er wohnt?" opens no new question
    # 3. Otherwise find the last clause that opens with a verb or a wh-word.
    for clause in reversed(clauses):
        if clause[0] in _QUESTION_VERBS and clause[1:]:
            return False
        # One or two words may come first, as in "Exactly how much".
        opening = list(dropwhile(lambda word_class: word_class in _UNLISTED, clause))
        if opening[:1] == [WordClass.WH] and len(clause) - len(opening) <= (0 if strict else 2):
            # English puts a verb before the subject of a question: "when it rains" asks nothing.
            embedded = language == "en" and opening[1:2] == [WordClass.SUBJECT]
            if not embedded and (opening[1:] or clause is clauses[-1]):
                return True
    return False


def _question_word_class(word: Word, language: str) -> WordClass:
    """Return the word's class, counting the further wh-words and lead-ins that are listed above."""
    text = spelling(word.text)
    if {text, "".join(text.partition("'")[:2])} & set(_MORE_WH.get(language, "").split()):
        return WordClass.WH
    return WordClass.ADVERB if text in _MORE_LEAD_INS[language].split() else word.word_class


def _is_inverted(clause: Sequence[WordClass]) -> bool:
    """Tell whether a clause opens with a verb and then its subject."""
    return len(clause) > 1 and clause[0] in (*_QUESTION_VERBS, *_UNLISTED) and clause[1] is WordClass.SUBJECT
