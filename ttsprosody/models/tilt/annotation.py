"""What `tilt train` makes: a detector, and the user's own labels that it learned from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any, Self
from zipfile import BadZipFile
from zlib import error as ZlibError

import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_bytes
from ttsprosody.core.units import Floats
from ttsprosody.models.tilt.detector import Detector
from ttsprosody.models.tilt.labels import KINDS, Label, Labels

FORMAT = 1


@dataclass(frozen=True, eq=False)
class EventLabeller:
    """The file that `tilt train` writes: a detector, and the user's labels that it learned from."""

    detector: Detector
    given: Mapping[str, Labels]  # by recording; empty if the labels were automatic

    def own_labels(self, name: str, f0: Floats) -> Labels | None:
        """Return the user's labels for a recording, or `None`.

        Different corpora use the same names, so the length must match too.
        """
        labels = self.given.get(name)
        return labels if labels and abs(labels[-1].stop - len(f0)) <= 1 else None

    def serialise(self) -> bytes:
        """Return the contents of the file, in NumPy's .npz format."""
        rows = [
            (i, start, stop, KINDS.index(kind))
            for i, labels in enumerate(self.given.values())
            for start, stop, kind in labels
        ]
        arrays: dict[str, Any] = self.detector.arrays() | {
            "format": FORMAT,
            "names": np.array(list(self.given), str),
            "labels": np.array(rows, np.int32).reshape(-1, 4),
        }
        np.savez_compressed(buffer := BytesIO(), allow_pickle=False, **arrays)
        return buffer.getvalue()

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Read a detector file, raising `InputError` if it is damaged or of a later format."""
        data = read_bytes(path)
        try:
            with np.load(BytesIO(data), allow_pickle=False) as arrays:
                if (version := int(arrays["format"])) == FORMAT:
                    return cls(
                        Detector.from_arrays(arrays), _labels_by_recording(arrays["names"], arrays["labels"])
                    )
        except (OSError, ValueError, LookupError, TypeError, EOFError, BadZipFile, ZlibError) as error:
            raise InputError(f"{path}: damaged, or not a detector; make one with `tilt train`") from error
        raise InputError(f"{path}: this detector has format {version}; upgrade ttsprosody to read it")


def _labels_by_recording(names: Sequence[str], rows: np.ndarray) -> dict[str, list[Label]]:
    """Group stored rows of (recording, start, stop, kind) into labels by recording name."""
    given: dict[str, list[Label]] = {}
    for recording, start, stop, kind in rows.tolist():
        given.setdefault(str(names[recording]), []).append(Label(start, stop, KINDS[kind]))
    return given
