"""Tell wh-questions and either/or questions, which fall, from yes/no questions, which rise."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile

from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.utterance import Boundary, Phrase, SentenceType, Word
from ttsprosody.linguistics.word_classes import WordClass, lookup_form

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
    text = lookup_form(word.text)
    if {text, "".join(text.partition("'")[:2])} & set(_MORE_WH.get(language, "").split()):
        return WordClass.WH
    return WordClass.ADVERB if text in _MORE_LEAD_INS[language].split() else word.word_class


def _is_inverted(clause: Sequence[WordClass]) -> bool:
    """Tell whether a clause opens with a verb and then its subject."""
    return len(clause) > 1 and clause[0] in (*_QUESTION_VERBS, *_UNLISTED) and clause[1] is WordClass.SUBJECT


_WORDS_FOR_OR = {"en": "or", "de": "oder", "nl": "of", "es": "o u", "fr": "ou", "it": "o oppure"}
# Where the "or" offers no choice. Each pattern is sought in the question, whose last "or" is written OR.
_NO_CHOICE_PATTERNS = {
    "en": (
        "(any|anything|anyone|anybody|ever|whether|either) .*OR",  # "Have you any brothers or sisters?"
        "OR (so|whatever|anything)",
        "OR (something|someone)( like that)?$",
        r"an? \S+ OR two",
        r"one OR two \S+",
        "more OR less",
        "sooner OR later",
    ),
    "de": ("(jemals|ob|entweder) .*OR", "OR (so|etwas)", "mehr OR weniger"),
    # After a verb of knowing or asking, "of" means "whether".
    "nl": ("(ooit|weet|weten|vragen|gevraagd|zeggen) .*OR", "OR (zo|iets)", "min OR meer"),
    "es": ("más OR menos",),
    "fr": ("plus OR moins",),
    "it": ("più OR meno",),
}
_QUESTION_TAGS = ("eh", "huh", "okay", "ok", "right")
_AFTERTHOUGHTS = ("please", "sir", "madam", "ma'am", "my", "dear", "then", "though")
_TAG_SUBJECTS = ("i", "you", "he", "she", "it", "we", "they", "there")
_AUXILIARIES = (WordClass.AUXILIARY, WordClass.MODAL)


def is_question_tag(phrase: Phrase) -> bool:
    """Tell whether an English phrase only turns a statement into a question, as "isn't it" and "right" do."""
    first, *rest = phrase.words
    if not rest:
        return lookup_form(first.text) in _QUESTION_TAGS
    has_verb = first.word_class in _AUXILIARIES or lookup_form(first.text).endswith("n't")
    return has_verb and lookup_form(rest[0].text) in _TAG_SUBJECTS and all(w.text == "not" for w in rest[1:])


def english_question(phrases: Sequence[Phrase]) -> tuple[Sequence[Phrase], Phrase]:
    """Find the phrases that ask in an English yes/no question, and the one that has its main accent.

    In "I am lost, so can you help me, please?" they are the last two, and "so can you help me".
    """
    last = len(phrases) - 1
    while last and _is_afterthought(phrases[last], phrases[last - 1]):
        last -= 1
    first = max((i for i in range(1, last + 1) if _opens_question(phrases[i], phrases[i - 1])), default=0)
    return phrases[last if is_question_tag(phrases[last]) else first :], phrases[last]


def _opens_question(phrase: Phrase, before: Phrase) -> bool:
    """Tell whether a phrase follows a semicolon, or opens as ", so can you" does."""
    words = list(dropwhile(lambda word: word.word_class in _LEAD_INS, phrase.words))
    inverted = (
        len(words) > 2 and words[0].word_class in _AUXILIARIES and words[1].word_class is WordClass.SUBJECT
    )
    return before.boundary is Boundary.MAJOR or (inverted and "," in before.words[-1].punctuation)


def _is_afterthought(phrase: Phrase, before: Phrase) -> bool:
    """Tell whether a phrase is only "please" or the listener's name. After a name, it may be a place."""
    if "," not in before.words[-1].punctuation or len(phrase.words) > 2 or is_question_tag(phrase):
        return False
    is_name = all(word.text.istitle() and word.text != "I" for word in phrase.words)
    follows_name = before.words[-1].text.istitle() and before.words[-1].text != "I"
    return (is_name and not follows_name) or all(lookup_form(w.text) in _AFTERTHOUGHTS for w in phrase.words)


def first_alternative(phrases: Sequence[Phrase], language: str) -> Phrase | None:
    """Return the phrase that leads up to the last "or" of an either/or question, cut short there.

    For any other sentence, return `None`.
    """
    if phrases[-1].sentence_type is not SentenceType.QUESTION:
        return None
    language = base_language(language)
    words = [word for phrase in phrases for word in phrase.words]
    words_for_or = _WORDS_FOR_OR.get(language, "").split()
    or_index = max(
        (i for i in range(1, len(words) - 1) if lookup_form(words[i].text) in words_for_or), default=0
    )
    if (
        not or_index
        or _offers_no_choice(words, or_index, language)
        or _comes_before_the_question(words, or_index)
    ):
        return None
    phrase = next(phrase for phrase in phrases if words[or_index - 1] in phrase.words)
    *lead, last = phrase.words[: phrase.words.index(words[or_index - 1]) + 1]
    accented = last.accented or not any(word.accented for word in lead)
    return replace(phrase, words=(*lead, replace(last, accented=accented)))


def _offers_no_choice(words: Sequence[Word], or_index: int, language: str) -> bool:
    """Tell whether the "or" is part of a vague expression, such as "a day or two"."""
    # A new clause, as in "…, or shall I go?", always offers a choice.
    if words[or_index - 1].punctuation and words[or_index + 1].word_class in _AUXILIARIES:
        return False
    text = " ".join("OR" if i == or_index else lookup_form(word.text) for i, word in enumerate(words))
    return any(re.search(rf"\b{pattern}\b", text) for pattern in _NO_CHOICE_PATTERNS[language])


def _comes_before_the_question(words: Sequence[Word], or_index: int) -> bool:
    """Tell whether the "or" lies in a clause before the question itself.

    It does in "If it rains or snows, will you come?" and "Take it or leave it, okay?".
    """
    later = [words[i + 1] for i in range(or_index, len(words) - 1) if words[i].punctuation]
    asks_later = any(
        word.word_class in _AUXILIARIES or lookup_form(word.text) in _QUESTION_TAGS for word in later
    )
    return asks_later and words[0].word_class not in _AUXILIARIES
