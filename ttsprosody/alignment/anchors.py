"""The sentences of a text that can be found in a long recording with no model of its speaker."""

from bisect import bisect_left
from collections.abc import Sequence

from ttsprosody.alignment.spotting import DtwFeatures, find_template, resembles

MIN_ANCHOR_ROWS = 40  # rows; a shorter sentence is found anywhere
FEW_ANCHORS = 12  # with fewer, each is checked again
ANCHOR_REACH = 1500  # rows searched on each side of the last find


def find_anchors(templates: Sequence[DtwFeatures], sound: DtwFeatures) -> dict[int, slice]:
    """Return the frames of each sentence that is clearly heard, by its index and in order.

    These anchors are found in a long recording with no model of its speaker.
    """
    found: dict[int, slice] = {}
    centre = misses = 0
    for index, (template, _) in enumerate(templates):
        if len(template) < MIN_ANCHOR_ROWS:
            continue
        # While lost, every second search is twice as wide, every fourth four times, and so on.
        # That crosses a gap of any length, for little more than linear time.
        reach = ANCHOR_REACH * ((misses + 1) & -(misses + 1))
        first = max(centre - reach, 0)
        if here := find_template(template, sound.rows[first : centre + reach + 2 * len(template)]):
            centre, misses = first + here.stop, 0
            found[index] = slice(first + here.start, centre)
        else:
            misses += 1
    anchors = list(found.items())
    anchors = [anchors[i] for i in longest_increasing_subsequence([rows.start for _, rows in anchors])]
    if len(anchors) < FEW_ANCHORS:  # so few may be chance, in a recording of another text
        anchors = [(i, at) for i, at in anchors if resembles(templates[i].rows, sound.rows[at], clearly=True)]
    return {i: slice(int(sound.frames[at.start]), int(sound.frames[at.stop - 1]) + 2) for i, at in anchors}


def longest_increasing_subsequence(values: Sequence[int]) -> list[int]:
    """Return the indices of a longest strictly increasing subsequence.

    >>> longest_increasing_subsequence([1, 9, 2, 3, 0, 4])
    [0, 2, 3, 5]
    """
    ends: list[int] = []  # of the best subsequence of each length
    before = []
    for i, value in enumerate(values):
        length = bisect_left(ends, value, key=values.__getitem__)
        before.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [i]
    chain = ends[-1:]
    while chain and before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    return chain[::-1]
