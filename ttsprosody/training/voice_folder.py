"""Replace the voice in a folder safely, keeping the old one whole until the new one is."""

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
from ttsprosody.training.adaptation import INHERITED_NOTICE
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
    """Lock a scratch folder until the returned file is closed or the process dies.

    Returns `None` if another build holds the lock, or the system has no locks.
    """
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
    """Move in the rest of a killed build's files, the manifest last."""
    for path in sorted((scratch / "new").iterdir(), key=lambda path: path.name == MANIFEST):
        path.replace(scratch.parent / path.name)


def _is_empty(folder: Path) -> bool:
    """Tell whether a folder holds nothing but the scratch folders of builds."""
    return folder.is_dir() and all(path.name.startswith(_SCRATCH) for path in folder.iterdir())


def _is_voice(folder: Path) -> bool:
    """Tell whether a folder holds one of our voices, even a damaged one that is to be rebuilt.

    Other programs have a voice.json too.
    """
    if not (folder / MANIFEST).is_file():
        return False
    has_model = any((folder / f"{name}.npz").exists() for name in MODELS)
    return has_model or b'"sentence_types"' in (folder / MANIFEST).read_bytes()


def _exchange(target: Path, new: Path, old: Path) -> None:
    """Move the old voice's files out of `target` and the new ones in, and roll back if one move fails.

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
    """Return the error for a folder that cannot be written."""
    return InputError(f"{output}: cannot write the voice ({error.strerror}); choose another folder")
