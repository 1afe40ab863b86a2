"""Accent groups, their 48 classes, and a time axis on which any two of them line up."""

from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

import numpy as np

from ttsprosody.core.units import Floats
from ttsprosody.linguistics.utterance import Phrase, SentenceType, Syllable, Utterance

POINTS = 8  # F0 samples per syllable: two in the onset, four in the vowel, two in the coda


class Place(IntEnum):
    """An accent group's place in its phrase."""

    INITIAL = 0
    MEDIAL = 1
    FINAL = 2
    ONLY = 3


# The paper's four types. A wh-question falls, so it goes with statements.
_PAPER_SENTENCE_TYPE = {
    SentenceType.STATEMENT: 0,
    SentenceType.WH_QUESTION: 0,
    SentenceType.QUESTION: 1,
    SentenceType.EXCLAMATION: 2,
    SentenceType.UNFINISHED: 3,
}
CLASSES = np.array([(place, kind, stress) for place in Place for kind in range(4) for stress in range(3)])


@dataclass(frozen=True)
class Group:
    """An accent group: the syllables of an accented word and of the unaccented words that go with it."""

    syllables: tuple[Syllable, ...]
    before: int  # syllables before the accented one
    place: Place
    phrase: Phrase
    opens_sentence: bool  # its phrase is the first of the sentence
    position: float  # of its accent in the sentence, 0 to 1

    @property
    def after(self) -> int:
        """The number of syllables after the accented one."""
        return len(self.syllables) - 1 - self.before

    @property
    def duration(self) -> float:
        """The group's length in seconds."""
        return self.syllables[-1].end - self.syllables[0].start

    @property
    def class_index(self) -> int:
        """The row of `CLASSES`: place in the phrase, sentence type, and place of the stress from the end."""
        return 12 * self.place + 3 * _PAPER_SENTENCE_TYPE[self.phrase.sentence_type] + min(self.after, 2)

    def point_times(self) -> Floats:
        """Return the times at which F0 is sampled: `POINTS` in each syllable, and the group's end.

        The same points always fall in the vowel, so any two groups line up.
        """
        anchors = []
        for syllable in self.syllables:
            margin = 0.15 * syllable.duration  # room to move where there is no onset or coda
            vowel = np.clip(
                [syllable.nucleus.start, syllable.nucleus.end], syllable.start + margin, syllable.end - margin
            )
            anchors += [syllable.start, vowel[0], vowel.mean(), vowel[1]]
        anchors.append(self.syllables[-1].end)
        return np.interp(np.arange(2 * len(anchors) - 1) / 2, np.arange(len(anchors)), anchors)


def accent_groups(utterance: Utterance) -> list[Group]:
    """Divide an utterance into accent groups.

    A group is the unaccented words up to and including an accented one. Unaccented words at the end of a
    phrase join its last group.
    """
    groups = []
    for phrases in utterance.sentences():
        sentence_syllables, syllables_so_far = sum(len(phrase.syllables) for phrase in phrases), 0
        for phrase in phrases:
            accents = [i for i, word in enumerate(phrase.words) if word.accented]
            cuts = [0, *(i + 1 for i in accents[:-1]), len(phrase.words)]
            for accent, (first, stop) in zip(accents, pairwise(cuts), strict=True):
                syllables = tuple(s for word in phrase.words[first:stop] for s in word.syllables)
                leading_syllables = sum(len(word.syllables) for word in phrase.words[first:accent])
                before = leading_syllables + phrase.words[accent].stressed_index
                place = _place(first == 0, stop == len(phrase.words))
                position = (syllables_so_far + before + 0.5) / sentence_syllables
                groups.append(Group(syllables, before, place, phrase, phrase is phrases[0], position))
                syllables_so_far += len(syllables)
    return groups


def _place(first: bool, last: bool) -> Place:
    """Return the place of a group that is or is not its phrase's first and last."""
    if first:
        return Place.ONLY if last else Place.INITIAL
    return Place.FINAL if last else Place.MEDIAL


def class_distances(index: int) -> Floats:
    """Return the distance from one class to each of the 48, for backing off.

    The place of the stress counts least, and whether the group ends its phrase counts most.
    """
    place, kind, stress = CLASSES.T
    opens, closes = np.isin(place, (Place.INITIAL, Place.ONLY)), place >= Place.FINAL
    return (
        np.abs(stress - stress[index])
        + 3.0 * (opens != opens[index])
        + 6.0 * (kind != kind[index])
        + 0.5 * ((kind != kind[index]) & (kind != 0))
        + 12.0 * (closes != closes[index])
    )
