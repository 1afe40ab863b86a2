"""Write the timings and the contour of speech as it arrives, so that a book's are never held whole."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import IO, Any

import numpy as np

from ttsprosody.core.contour import FRAME, Contour, frame_times
from ttsprosody.core.units import Seconds
from ttsprosody.formats import csv_contour

_IN_MEMORY = 1 << 20  # characters of one list; the rest wait in a temporary file
_ROWS_AT_ONCE: Seconds = 60


@contextmanager
def json_lists(
    file: IO[str], names: Sequence[str]
) -> Iterator[Callable[[Mapping[str, Sequence[Any]]], None]]:
    """Yield a function that extends the named lists, and at the end write them as one JSON object."""
    from shutil import copyfileobj
    from tempfile import SpooledTemporaryFile

    def add(records: Mapping[str, Sequence[Any]]) -> None:
        for name, rows in records.items():
            if rows:
                text = json.dumps(rows, indent=1, ensure_ascii=False)[1:-2].replace("\n", "\n ")
                lists[name].write(f",{text}" if lists[name].tell() else text)

    with ExitStack() as stack:
        lists = {
            n: stack.enter_context(SpooledTemporaryFile(_IN_MEMORY, "w+", encoding="utf-8")) for n in names
        }
        yield add
        for index, (name, rows) in enumerate(lists.items()):
            ending = "\n ]" if rows.tell() else "]"
            file.write(f'{"," if index else "{"}\n "{name}": [')
            rows.seek(0)
            copyfileobj(rows, file)
            file.write(ending)
        file.write("\n}\n")


class ContourWriter:
    """Writes pieces of contour as one CSV file with a row for every frame. Gaps between them are bridged."""

    def __init__(self, file: IO[str]) -> None:
        self._file, self._next_time = file, 0.0
        self._known = Contour(np.zeros(0), np.zeros(0))  # the latest piece, after the last points before it
        file.write(csv_contour.HEADER)

    def add(self, piece: Contour) -> None:
        """Write the frames up to the last voiced point of the next piece."""
        if piece.voiced.any():
            times = np.append(self._known.times[-3:], piece.times[piece.voiced])
            self._known = Contour(times, np.append(self._known.f0[-3:], piece.f0[piece.voiced]))
            self.write_until(times[-1] - FRAME / 2)

    def write_until(self, end: Seconds) -> None:
        """Write the frames that are still due, up to the time `end`."""
        while len(times := frame_times(self._next_time, min(end, self._next_time + _ROWS_AT_ONCE))):
            self._file.write(csv_contour.rows(Contour(times, self._known.at(times))))
            self._next_time = times[-1] + FRAME
