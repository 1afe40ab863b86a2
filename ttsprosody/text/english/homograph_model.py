"""The classifier that chooses between a homograph's two readings. `recipes/homographs.py` trains it.

It is a logistic regression on the words nearby and their parts of speech. The log odds of the second reading
are the sum of three terms:

1. the odds of the two readings' parts of speech here, from a context model that knows no homograph;
2. weights that all pairs of a verb and a noun or adjective share;
3. the homograph's own weights.
"""

import gzip
import json
import math
import re
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import takewhile
from typing import NamedTuple

from ttsprosody.core.script import Token
from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text.english.homograph_readings import DATA, ROLES, Homograph, Reading
from ttsprosody.text.english.token_window import TokenWindow, word_class

WEIGHTS = DATA / "weights.json.gz"
TOPIC_REACH = 12  # tokens on each side whose words and tenses count, wherever they stand
_EDGE = ("|", "|")
_ENDINGS = ("ing", "ed", "ly", "ss", "ous", "s", "al", "ic", "ive")
_SKIPPED = {"adverb", "ADVERB", "NEGATION", "ALL"}  # these may stand between a verb and what governs it
_CLITICS = {"n't": "not", "'m": "am", "'re": "are", "'s": "is", "'ve": "have", "'ll": "will", "'d": "would"}
_CONTRACTION = re.compile(f"(.+?)({'|'.join(_CLITICS)})")
_NEGATED_STEMS = {"ca": "can", "wo": "will", "sha": "shall"}
# Function words that tell more about a neighbour than their word class does.
_FINE_TAGS = {
    word: tag
    for tag, words in {
        "TO": "to",
        "OF": "of",
        "IS": "am is are",
        "WAS": "was were",
        "BE": "be been being",
        "LINKING": "feel feels felt feeling seem seems seemed looked remain remains remained became",
        "ALL": "all both",
        "HAVE": "have has had having",
        "MODAL": "do does did please cannot",
        "THEY": "i we you they",
        "HE": "he she",
        "POSSESSIVE": "'s",
        "DETERMINER": "no every another",
    }.items()
    for word in words.split()
}
_TENSES = {"past", "past+adjective", "verb-s", "IS", "WAS", "MODAL"}
_VERBS = _TENSES | {"verb", "verb+noun", "HAVE", "BE", "LINKING"}
_CLAUSE_EDGES = {"|", ",", "WH", "SUBORDINATOR"}


def word_tag(text: str, lexicon: Mapping[str, str]) -> str:
    """Return a function word's class, a listed word's likely parts of speech, or else the word's shape."""
    word, kind = text.lower(), word_class(text)
    if word in _FINE_TAGS:
        return _FINE_TAGS[word]
    if kind:
        return kind.name
    if text[:1].isdigit():
        return "number"
    if word in lexicon:
        return lexicon[word]
    if text[:1].isupper():
        return "name"
    return "-" + next((ending for ending in _ENDINGS if word.endswith(ending)), "")


def _expand_contraction(text: str) -> list[str]:
    """Split a contraction into its words. The 's of a noun stays, as it is most often a possessive."""
    match = _CONTRACTION.fullmatch(text.lower()) if "'" in text else None
    if not match:
        return [text]
    stem, clitic = match.groups()
    if clitic == "'s" and word_class(stem) is WordClass.CONTENT:
        return ["let", "us"] if stem == "let" else [stem, "'s"]
    return [_NEGATED_STEMS.get(stem, stem), _CLITICS[clitic]]


def _neighbours(tokens: Sequence[Token], lexicon: Mapping[str, str]) -> list[tuple[str, str]]:
    """Return the word and tag of each token and of each punctuation mark."""
    items = []
    for token in tokens:
        items += [(word.lower(), word_tag(word, lexicon)) for word in _expand_contraction(token.text)]
        if token.punctuation:
            items.append((",", ",") if token.punctuation == "," else _EDGE)
    return items


def _nearest_verb(items: Sequence[tuple[str, str]]) -> str:
    """Return the tag of the clause's first verb among the items, such as the "did" of "did the boy read"."""
    clause = takewhile(lambda tag: tag not in _CLAUSE_EDGES, (tag for _, tag in items))
    return next((tag for tag in clause if tag in _VERBS), "none")


def _case(text: str) -> str:
    """Name a word's capitalisation."""
    return "upper" if text.isupper() else "title" if text[:1].isupper() else "lower"


class Features(NamedTuple):
    """What the classifier sees of a word's context."""

    grammar: list[str]  # the nearest words and tags, in their places
    topic: list[str]  # the content words further around it


def context_features(window: TokenWindow, lexicon: Mapping[str, str]) -> Features:
    """Describe the context of a token, without the token's own spelling."""
    tokens, position = window.tokens, window.position
    left = _neighbours(tokens[max(position - TOPIC_REACH, 0) : position], lexicon)[::-1]
    right = _neighbours(tokens[position : position + TOPIC_REACH + 1], lexicon)[1:]
    (l1, tl1), (l2, tl2), (_, tl3) = (*left, _EDGE, _EDGE, _EDGE)[:3]
    (r1, tr1), (r2, tr2) = (*right, _EDGE, _EDGE)[:2]
    heads = [item for item in left if item[1] not in _SKIPPED]
    (head, head_tag), (governor, governor_tag) = (*heads, _EDGE, _EDGE)[:2]
    case = _case(window.text) if l1 != "|" else "first"
    verb_before, verb_after = _nearest_verb(left), _nearest_verb(right)
    tenses = {tag for _, tag in left + right} & _TENSES
    grammar = [
        *("bias", f"case {case}", f"cases {_case(window.before)} {case} {_case(window.after)}"),
        *(f"-1 {l1}", f"-2 {l2}", f"+1 {r1}", f"+2 {r2}", f"head {head}", f"head-tag {head_tag}"),
        *(f"head-tags {governor_tag} {head_tag}", f"governor {governor}"),
        *(f"verbs {verb_before} {verb_after}", f"verb-1 {verb_before} {head_tag}"),
        *(f"t-1 {tl1}", f"t-2 {tl2}", f"t+1 {tr1}", f"t+2 {tr2}"),
        *(f"-2-1 {l2} {l1}", f"+1+2 {r1} {r2}", f"t-2,-1 {tl2} {l1}", f"t-1,+1 {tl1} {r1}"),
        *(f"t-2-1 {tl2} {tl1}", f"t-1+1 {tl1} {tr1}", f"t+1+2 {tr1} {tr2}", f"t-3-2-1 {tl3} {tl2} {tl1}"),
        *(f"tense {tense}" for tense in sorted(tenses)),
    ]
    content = {word.removesuffix("s") for word, tag in left + right if len(word) > 2 and not tag.isupper()}
    return Features(grammar, [f"near {word}" for word in sorted(content)])


def verb_direction(homograph: Homograph) -> int:
    """Return 1 if only the second reading is mainly a verb, -1 if only the first is, and otherwise 0."""
    first, second = (reading.roles[0] in ("verb", "verb-s", "past") for reading in homograph.readings)
    return second - first


class HomographModel(NamedTuple):
    """The word list and the weights of the classifier."""

    lexicon: dict[str, str]  # each word's likely parts of speech
    context: dict[str, list[float]]  # each feature's weight for each of ROLES
    context_weight: float
    shared: dict[str, float]  # each feature's weight in favour of a verb
    own: dict[str, dict[str, float]]  # by spelling, each feature's weight in favour of the second reading

    def role_odds(self, homograph: Homograph, features: Features) -> float:
        """Return the log odds of the second reading's parts of speech against the first's."""
        rows = [self.context[name] for name in features.grammar if name in self.context]
        scores = dict(zip(ROLES, map(sum, zip(*rows, strict=True)), strict=True))

        def likelihood(reading: Reading) -> float:
            return math.log(sum(math.exp(scores[role]) for role in reading.roles) / len(reading.roles))

        return likelihood(homograph.readings[1]) - likelihood(homograph.readings[0])

    def choose(self, homograph: Homograph, window: TokenWindow) -> int:
        """Return the index of the likelier reading."""
        features = context_features(window, self.lexicon)
        odds = self.context_weight * self.role_odds(homograph, features)
        odds += verb_direction(homograph) * sum(self.shared.get(name, 0) for name in features.grammar)
        odds += sum(
            self.own.get(spelling, {}).get(name, 0) for spelling, name in own_features(homograph, features)
        )
        return int(odds > 0)


def own_features(homograph: Homograph, features: Features) -> list[tuple[str, str]]:
    """Pair each feature with the homograph's spelling. A form in -s also takes its stem's bias and topics."""
    pairs = [(homograph.spelling, name) for name in features.grammar]
    if homograph.stem != homograph.spelling:
        pairs.append((homograph.stem, "bias"))
    return pairs + [(homograph.stem, name) for name in features.topic]


@cache
def shipped_model() -> HomographModel:
    """Load the weights that come with the package."""
    stored = json.loads(gzip.decompress(WEIGHTS.read_bytes()))
    stored["lexicon"] = {word: tag for tag, words in stored["lexicon"].items() for word in words.split()}
    return HomographModel(**stored)
