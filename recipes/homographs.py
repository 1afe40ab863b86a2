"""Train the homograph classifier: homographs.py DATA

DATA holds homographs/train.tsv and homographs/wordids.tsv, from Wikipedia Homograph Data. Parts of speech
come from the Debian package festlex-poslex. The model-labelled sentences in homograph_sentences.txt add
conversation, which Wikipedia lacks.
"""

import csv
import gzip
import json
import math
import re
import sys
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.feature_extraction import DictVectorizer
from sklearn.linear_model import LogisticRegression
from threadpoolctl import threadpool_limits

from ttsprosody.text.english.homograph_model import (
    WEIGHTS,
    HomographModel,
    context_features,
    own_features,
    verb_direction,
    word_tag,
)
from ttsprosody.text.english.homograph_readings import ROLES, homographs
from ttsprosody.text.english.token_window import TokenWindow
from ttsprosody.text.reader import read_script

POSLEX = Path("/usr/share/festival/dicts/wsj.wp39.poslexR")
EVERYDAY = Path(__file__).with_name("homograph_sentences.txt")
PENN_TAGS = {
    **{"nn": "noun", "nns": "plural", "nnp": "name", "nnps": "name", "rb": "adverb", "vbg": "-ing"},
    **{"jj": "adjective", "jjr": "adjective", "jjs": "adjective", "cd": "number", "in": "PREPOSITION"},
    **{"vb": "verb", "vbp": "verb", "vbz": "verb-s", "vbd": "past", "vbn": "past"},
}
SECOND_TAG_SHARE = 0.1  # of a word's uses, for a second part of speech to be listed
CONTEXT_C, CONTEXT_LEAST_USES, CONTEXT_LEAST_WEIGHT = 0.3, 6, 0.2
C, LEAST_WEIGHT = 3.0, 0.1
SHARED_SCALE, BIAS_SCALE = 0.5, 2.0  # a larger input is penalised less
EVERYDAY_WEIGHT = 5.0

# The spellings whose readings wordids.tsv and readings.txt list in opposite orders.
SWAPPED = """affect aged animate axes blessed celtic combine compress construct content convert correlate
    deviate discard exploit expose implement initiate insert invert invite isolate job lead learned live mate
    minute nestle polish postulate precipitate produce ravel read recount refuse reject resume retard rodeo
    sake sow transform upset august"""


class Example(NamedTuple):
    """A homograph in its sentence, with the index of its reading. An index of 2 is a reading we lack."""

    before: str
    word: str
    after: str
    reading: int


def read_wikipedia(data: Path) -> list[Example]:
    """Read the sentences that people labelled."""

    def rows(name: str) -> list[dict[str, str]]:
        with (data / "homographs" / name).open(encoding="utf-8") as file:
            return list(csv.DictReader(file, delimiter="\t"))

    word_ids = defaultdict(list)
    for row in rows("wordids.tsv"):
        word_ids[row["homograph"]].append(row["wordid"])
    for spelling in SWAPPED.split():
        word_ids[spelling][:2] = word_ids[spelling][1::-1]
    examples = []
    for row in rows("train.tsv"):
        text, start, end = row["sentence"].encode(), int(row["start"]), int(row["end"])  # offsets in bytes
        parts = (part.decode() for part in (text[:start], text[start:end], text[end:]))
        examples.append(Example(*parts, word_ids[row["homograph"]].index(row["wordid"])))
    return examples


def read_marked(path: Path) -> list[Example]:
    """Read sentences in which `word/1` marks a first reading in readings.txt and `word/2` a second."""
    examples = []
    for line in path.read_text("utf-8").splitlines():
        for sentence in [] if line.startswith("#") else line.split(" | "):
            for mark in re.finditer(r"(\w+)/([12])", sentence):
                before, after = (
                    re.sub("/[12]", "", s) for s in (sentence[: mark.start()], sentence[mark.end() :])
                )
                examples.append(Example(before, mark[1], after, int(mark[2]) - 1))
    return examples


def locate(example: Example) -> TokenWindow:
    """Read an example as the product does, and return the window on the token that holds the homograph."""
    word = example.word.lower()
    earlier = example.before.lower().count(word)
    for sentence in read_script(example.before + example.word + example.after, markup=False):
        for position, token in enumerate(tokens := sentence.tokens):
            earlier -= token.text.lower().count(word)
            if earlier < 0:
                return TokenWindow(tokens, position, "en")
    raise ValueError(f"the homograph is lost in {example}")


def read_lexicon() -> dict[str, str]:
    """List each word's one or two likeliest parts of speech, unless its shape gives them away."""
    entries = {
        word: {tag: float(value) for tag, value in re.findall(r"\((\w+) (-[\d.]+)\)", tags)}
        for word, tags in re.findall(r'(?m)^\("([a-z]+)" (.*)', POSLEX.read_text("latin-1"))
    }
    # The file gives log P(word | tag), and a tag's rarest word was seen once.
    once = {tag: min(tags[tag] for tags in entries.values() if tag in tags) for tag in PENN_TAGS}
    lexicon = {}
    for word, tags in entries.items():
        counts = Counter()
        for tag in sorted(tags.keys() & PENN_TAGS.keys()):
            counts[PENN_TAGS[tag]] += math.exp(tags[tag] - once[tag])
        del counts["name"]  # the file has no capitals
        tag = "+".join(tag for tag, n in counts.most_common(2) if n >= SECOND_TAG_SHARE * counts.total())
        if tag and tag != word_tag(word, {}):
            lexicon[word] = tag
    return lexicon


def train_context(windows: list[TokenWindow], lexicon: dict[str, str]) -> dict[str, list[float]]:
    """Learn to tell a part of speech from its context, on the sentences' words that have only one."""
    rows, roles = [], []
    for window in windows:
        for position, token in enumerate(window.tokens):
            role = word_tag(token.text, lexicon)
            if role in ROLES and token.text.lower() not in homographs():
                rows.append(context_features(window._replace(position=position), lexicon).grammar)
                roles.append(ROLES.index(role))
    uses = Counter(name for row in rows for name in row)
    vectoriser = DictVectorizer()
    inputs = vectoriser.fit_transform({n: 1 for n in row if uses[n] >= CONTEXT_LEAST_USES} for row in rows)
    fit = LogisticRegression(C=CONTEXT_C, fit_intercept=False, solver="newton-cg", tol=3e-4).fit(
        inputs, roles
    )
    return {
        name: (weights.round(1) + 0).tolist()
        for name, weights in zip(vectoriser.feature_names_, fit.coef_.T, strict=True)
        if np.abs(weights).max() >= CONTEXT_LEAST_WEIGHT
    }


def train_readings(model: HomographModel, labelled: list[tuple[TokenWindow, int, float]]) -> HomographModel:
    """Add the shared and own weights to a context model, from windows with their readings and weights."""
    rows, readings, importance = [], [], []
    scales = {"bias": BIAS_SCALE}
    for window, reading, weight in labelled:
        if reading > 1 or not (homograph := homographs().get(window.text.lower())):
            continue
        features = context_features(window, model.lexicon)
        row = {("context", ""): model.role_odds(homograph, features)}
        row |= {("shared", name): SHARED_SCALE * verb_direction(homograph) for name in features.grammar}
        row |= {key: scales.get(key[1], 1) for key in own_features(homograph, features)}
        rows.append(row)
        readings.append(reading)
        importance.append(weight)
    vectoriser = DictVectorizer()
    fit = LogisticRegression(C=C, fit_intercept=False, solver="newton-cg", tol=1e-5)
    fit.fit(vectoriser.fit_transform(rows), readings, importance)
    groups = defaultdict(dict)
    for (group, name), weight in zip(vectoriser.feature_names_, fit.coef_[0].tolist(), strict=True):
        weight *= SHARED_SCALE if group == "shared" else scales.get(name, 1)
        if abs(weight) >= LEAST_WEIGHT:
            groups[group][name] = round(weight, 2 if group == "context" else 1)
    context_weight, shared = groups.pop("context")[""], groups.pop("shared")
    return model._replace(context_weight=context_weight, shared=shared, own=dict(groups))


def train(wikipedia: list[tuple[TokenWindow, int]], lexicon: dict[str, str]) -> HomographModel:
    """Train the whole classifier on Wikipedia's windows and readings, and on the everyday sentences."""
    labelled = [(window, reading, 1.0) for window, reading in wikipedia]
    labelled += [(locate(example), example.reading, EVERYDAY_WEIGHT) for example in read_marked(EVERYDAY)]
    with threadpool_limits(1):  # sums in a fixed order
        context = train_context([window for window, _, _ in labelled], lexicon)
        return train_readings(HomographModel(lexicon, context, 0, {}, {}), labelled)


def save(model: HomographModel) -> None:
    """Write the model as `shipped_model` reads it."""
    words = defaultdict(list)
    for word, tag in sorted(model.lexicon.items()):
        words[tag].append(word)
    stored = model._asdict() | {"lexicon": {tag: " ".join(listed) for tag, listed in words.items()}}
    WEIGHTS.write_bytes(gzip.compress(json.dumps(stored, separators=(",", ":")).encode(), mtime=0))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    save(train([(locate(e), e.reading) for e in read_wikipedia(Path(sys.argv[1]))], read_lexicon()))
