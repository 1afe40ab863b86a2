"""Edit distance between two sequences, with any costs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ttsprosody.core.units import Floats


def edit_table(rows: Iterable[tuple[Floats, Floats | float]], deletions: Floats) -> Floats:
    """Fill the table of least costs: cell `[i, j]` aligns `i` items of a sequence with `j` of its reference.

    Args:
        rows: For each item, the cost of substituting it for each reference item, and that of inserting it.
            The second is one number, or one for each column of the table.
        deletions: The cost of deleting each reference item.
    """
    deleted = np.cumsum([0, *deletions])
    table = [deleted]
    for substitution, insertion in rows:
        arrival = np.minimum(np.append(np.inf, table[-1][:-1] + substitution), table[-1] + insertion)
        # A running minimum adds any run of deletions, with no loop over the columns.
        table.append(np.minimum.accumulate(arrival - deleted) + deleted)
    return np.array(table)


class Edits(NamedTuple):
    """The edits that turn a reference into another sequence."""

    total: int
    missed: int  # the substitutions and deletions among them


def levenshtein(reference: Sequence[str], found: Sequence[str]) -> Edits:
    """Count the fewest edits. Of equally short ways, the one that misses fewest reference items counts.

    >>> levenshtein(["sil", "a", "c", "b"], ["sil", "c", "a", "c", "a"])
    Edits(total=2, missed=1)
    """
    # An edit costs more than all misses together and a miss costs one more, so one sum holds both counts.
    edit = len(reference) + 1
    wanted = np.array(reference, str)
    rows = (((wanted != item) * (edit + 1.0), edit) for item in found)
    cost = edit_table(rows, np.full(len(reference), edit + 1.0))[-1, -1]
    return Edits(*divmod(int(cost), edit))
