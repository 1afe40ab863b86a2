"""Keep the result of each long step in the work folder, so that a stopped recipe goes on where it was."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeVar

from register import in_register
from teacher_corpus import teacher_examples

from ttsprosody.models.base import Example

MEDIAN = 173.0  # Hz: the register in which the speakers are blended

Result = TypeVar("Result")


@contextmanager
def write_whole(path: Path) -> Iterator[BinaryIO]:
    """Open a file that appears under its name only once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    with partial.open("wb") as file:
        yield file
    partial.rename(path)


def step(work: Path, name: str, compute: Callable[[], Result]) -> Result:
    """Return the result of a step, computing it only if the work folder does not hold it yet."""
    path = work / f"{name}.pickle"
    if path.exists():
        return pickle.loads(path.read_bytes())
    print(f"computing {name}", flush=True)
    result = compute()
    with write_whole(path) as file:
        pickle.dump(result, file)
    return result


def stored_teacher(work: Path, language: str) -> dict[str, list[Example]]:
    """Return the sentences that each teacher voice has read, at `MEDIAN` and the common spread."""
    voices = teacher_examples(work / "teacher" / language, language)
    return {name: in_register(examples, MEDIAN) for name, examples in voices.items()}
