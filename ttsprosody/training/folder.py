"""Put a new voice in its folder, keeping the old one whole until then."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import make_folder
from ttsprosody.engines.units import recordings
from ttsprosody.models import MODELS
from ttsprosody.training.inheritance import INHERITED_NOTICE
from ttsprosody.voice.store import MANIFEST

_SCRATCH = ".building-"
_OWN_FILES = {MANIFEST, "NOTICE", INHERITED_NOTICE, recordings.SOUND} | {
    f"{part}.npz" for part in (*MODELS, "rhythm", "words", "questions", recordings.INDEX)
}


@contextmanager
def replacing_voice(output: Path) -> Iterator[Path]:
    """Yield an empty folder that becomes `output` if the block succeeds. The user's own files stay."""
    try:
        target = output.resolve()
        _clear_abandoned(target)
        if target.exists() and not (_is_voice(target) or _is_empty(target)):
            raise InputError(f"{output}: it exists and is not a voice; name a new or empty folder")
        home = target if target.exists() else make_folder(target.parent)
        scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH, dir=home))
        lock = _lock(scratch)
    except OSError as error:
        raise _unwritable(output, error) from error
    try:
        yield make_folder(scratch / "new")
        if target.exists():
            _exchange(target, scratch / "new", make_folder(scratch / "old"))
        else:
            (scratch / "new").rename(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable(output, error) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if lock:
            lock.close()


def _lock(scratch: Path) -> IO[bytes] | None:
    """Held until it is closed or the process dies. `None` if another build holds it, or nobody can."""
    lock = (scratch / "lock").open("ab")
    try:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (ImportError, OSError):
        lock.close()
        return None
    return lock


def _clear_abandoned(target: Path) -> None:
    """Remove what killed builds left in or beside `target`. One killed in `_exchange` is finished first."""
    for scratch in (*target.parent.glob(f"{_SCRATCH}*"), *target.glob(f"{_SCRATCH}*")):
        with suppress(OSError):  # it is another user's
            if not scratch.is_symlink() and (lock := _lock(scratch)):
                with lock:
                    exchanging = (scratch / "old").exists() and (scratch / "new" / MANIFEST).exists()
                    if exchanging and scratch.parent == target:
                        _finish_exchange(scratch)
                    shutil.rmtree(scratch)


def _finish_exchange(scratch: Path) -> None:
    for path in sorted((scratch / "new").iterdir(), key=lambda path: path.name == MANIFEST):
        path.replace(scratch.parent / path.name)


def _is_empty(folder: Path) -> bool:
    """But for the scratch folder of a build that is running."""
    return folder.is_dir() and all(path.name.startswith(_SCRATCH) for path in folder.iterdir())


def _is_voice(folder: Path) -> bool:
    """Other programs have a voice.json too. A damaged voice still counts, so that it can be rebuilt."""
    if not (folder / MANIFEST).is_file():
        return False
    has_model = any((folder / f"{name}.npz").exists() for name in MODELS)
    return has_model or b'"sentence_types"' in (folder / MANIFEST).read_bytes()


def _exchange(target: Path, new: Path, old: Path) -> None:
    """Rename the files one by one, and back again if that is cut short.

    The manifest leaves first and comes last, so that a mixture of two voices is never read as one.
    """
    arriving = sorted((path.name for path in new.iterdir()), key=lambda name: name == MANIFEST)
    leaving = sorted(_OWN_FILES.union(arriving), key=lambda name: name != MANIFEST)
    moves = [(target / name, old / name) for name in leaving if (target / name).exists()]
    moves += [(new / name, target / name) for name in arriving]
    done = []
    try:
        for source, destination in moves:
            done.append((source, destination))
            source.rename(destination)
    except BaseException:
        for source, destination in reversed(done):
            if not source.exists():
                destination.rename(source)
        raise


def _unwritable(output: Path, error: OSError) -> InputError:
    return InputError(f"{output}: cannot write the voice ({error.strerror}); choose another folder")
