"""The five kinds of intonation unit, and their prosodic features."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np

from ttsprosody.core.units import Floats, Ints
from ttsprosody.linguistics.features import NONE, Columns, counts_around, group_indices, syllable_features
from ttsprosody.linguistics.utterance import Utterance

UnitType: TypeAlias = Literal["ig", "sg1", "sg2", "sg3", "syllable"]

# How far through its curve a unit is at each of its anchors, so that accents line up with their vowels.
ANCHOR_PROGRESS = {
    "ig": (0, 0.75, 0.85, 1),
    "sg1": (0, 0.4, 0.7, 1),
    "sg2": (0, 0.2, 0.55, 1),
    "sg3": (0, 0.35, 0.65, 1),
    "syllable": (0, 0.25, 0.75, 1),
}
MARGIN = 0.1  # of a unit: the least between two anchors

CATEGORY = 0  # in place of a number of ranges: each value stands for itself
# Table 1, under the paper's names, with the number of ranges into which a count is cut.
PAPER_FEATURES = {
    "typeSE": CATEGORY,
    "nIGSE": 4,
    "nSGSE": 6,
    "nSylSE": 6,
    "nPhonSE": 6,
    "posIGSE": CATEGORY,
    "nSGIG": 6,
    "nSylIG": 7,
    "nPhonIG": 6,
    "posSTIniSG": CATEGORY,
    "posSTFinSG": CATEGORY,
    "posSGIG": CATEGORY,
    "nSylSG": 9,
    "nPhonSG": 6,
    "Accented": CATEGORY,
    "posSTSG": CATEGORY,
    "SGBorder": CATEGORY,
    "relPosSyl": CATEGORY,
    "nPhonSyl": 4,
}
# Features that the paper lacks.
# All but the first are from `linguistics.features`, and describe the unit's head syllable.
ADDED_FEATURES = {
    "sentence_ending": CATEGORY,  # the sentence's type, for its last unit alone
    "sentence_position": 12,
    "phrase_position": 6,
    "phrase_syllables_before": 6,
    "phrase_syllables_after": 6,
    "vowel_height": 3,
    "boundary": CATEGORY,
    "stress-1": CATEGORY,
    "stress+1": CATEGORY,
    "word_class": CATEGORY,
    "word_class-1": CATEGORY,
    "word_class+1": CATEGORY,
    "onset_class": CATEGORY,
    "coda_class": CATEGORY,
}


@dataclass(frozen=True, eq=False)
class IntonationUnits:
    """The intonation units of one utterance, in order."""

    anchors: Floats  # (units, 4): the times of its start, its head's vowel's start and end, and its end
    progress: Sequence[float]  # at each anchor
    phrase: Ints
    features: Columns


def find_units(utterance: Utterance, kind: UnitType) -> IntonationUnits:
    """Divide an utterance into units of one kind, and compute their features.

    A unit is an intonation group (`ig`), one of three kinds of stress group (`sg1` to `sg3`), or a
    syllable.
    """
    syllables = syllable_features(utterance)
    phrase = group_indices([len(p.syllables) for p in utterance.phrases])
    groups = _stress_groups(syllables, phrase, kind)
    all_features = syllables | _paper_features(utterance, syllables, phrase, groups)
    first, head, stop = groups
    if kind == "syllable":
        first = head = np.arange(len(phrase))
        stop = first + 1
    elif kind == "ig":
        first, stop = (np.searchsorted(phrase, np.unique(phrase), side) for side in ("left", "right"))
        head = head[np.searchsorted(head, stop) - 1]  # the last accent
    times = np.array([(syllable.start, syllable.end) for syllable in utterance.syllables])
    features = {name: values[head] for name, values in all_features.items()}
    last = features["sentence_syllables_after"] < stop - head
    features["sentence_ending"] = np.where(last, features["typeSE"], NONE)
    start, end = times[first, :1], times[stop - 1, 1:]
    vowels = np.array([(s.nucleus.start, s.nucleus.end) for s in utterance.syllables])[head]
    margin = MARGIN * (end - start)
    vowels = np.clip(vowels, start + margin * [1, 2], end - margin * [2, 1])
    return IntonationUnits(np.c_[start, vowels, end], ANCHOR_PROGRESS[kind], phrase[head], features)


def _stress_groups(syllables: Columns, phrase: Ints, kind: UnitType) -> Ints:
    """Return three rows: each stress group's first syllable, its head, and the syllable after its last."""
    groups: list[tuple[int, int, int]] = []
    for start, stop in pairwise(np.searchsorted(phrase, np.arange(phrase[-1] + 2)).tolist()):
        stressed = (start + np.flatnonzero(syllables["stress"][start:stop] == 2)).tolist()
        if kind == "sg3":  # the outer groups reach the phrase's edges, or a final rise would be lost
            firsts, stops = [head - 1 for head in stressed[1:]], [head + 2 for head in stressed[:-1]]
            groups += zip([start, *firsts], stressed, [*stops, stop], strict=True)
        elif kind == "sg2":  # syllables before the first stress make a group of their own
            groups += [(head, head, end) for head, end in pairwise(sorted({start, *stressed, stop}))]
        else:  # whole words up to an accented one; the last group takes the rest
            heads = [head for head in stressed if syllables["accent"][head]]
            cuts = [head + 1 + int(syllables["word_syllables_after"][head]) for head in heads[:-1]]
            groups += zip([start, *cuts], heads, [*cuts, stop], strict=True)
    return np.array(groups).T


def _paper_features(
    utterance: Utterance, syllables: Columns, phrase: Ints, groups: Ints
) -> dict[str, np.ndarray]:
    """Compute the features of the paper's Table 1 for each syllable.

    In their names, SE is the sentence, IG the phrase, SG the stress group and ST the stress.
    """
    first, head, stop = groups
    index = np.arange(len(phrase))
    sentence = group_indices([len(s) for s in utterance.sentences()])[phrase]
    phones = np.array([len(syllable.phones) for syllable in utterance.syllables], float)
    is_head = np.isin(index, head).astype(float)
    group = np.maximum(np.searchsorted(first, index, "right") - 1, 0)
    group[head] = np.arange(len(head))  # SG3 groups overlap
    phones_before = np.append(0, np.cumsum(phones))
    stress_place = np.minimum(stop - 1 - head, 2)
    word_edges = 2 * (syllables["word_syllables_before"] == 0) + (syllables["word_syllables_after"] == 0)

    def total(counted: Floats, scope: Ints) -> np.ndarray:
        return np.bincount(scope, counted)[scope]

    return {
        "typeSE": syllables["sentence_type"],
        "nIGSE": syllables["phrases_before"] + syllables["phrases_after"] + 1,
        "nSGSE": total(is_head, sentence),
        "nSylSE": syllables["sentence_syllables"],
        "nPhonSE": total(phones, sentence),
        "posIGSE": _position_category(syllables["phrases_before"], syllables["phrases_after"]),
        "nSGIG": total(is_head, phrase),
        "nSylIG": syllables["phrase_syllables"],
        "nPhonIG": total(phones, phrase),
        "posSTIniSG": stress_place[np.searchsorted(phrase[head], phrase)],
        "posSTFinSG": stress_place[np.searchsorted(phrase[head], phrase, "right") - 1],
        "posSGIG": _position_category(*counts_around(np.ones(len(head)), phrase[head]))[group],
        "nSylSG": (stop - first)[group],
        "nPhonSG": (phones_before[stop] - phones_before[first])[group],
        "Accented": syllables["accent"],
        "posSTSG": stress_place[group],
        "SGBorder": word_edges[head][group],
        "relPosSyl": np.clip(index - head[group], -3, 2),
        "nPhonSyl": phones,
    }


def _position_category(before: Floats, after: Floats) -> Ints:
    """Number a position from 0 to 5: only, first, last, second, last but one, or medial."""
    return np.select([before + after == 0, before == 0, after == 0, before == 1, after == 1], range(5), 5)
