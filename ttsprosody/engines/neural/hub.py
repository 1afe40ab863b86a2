"""Find a model's files in the Hugging Face cache, or fetch them into it once."""

import logging
import os
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path

from ttsprosody.core.errors import InputError


class NotOnHub(LookupError):
    """The repository has no such file."""


def require_extra(engine: str, libraries: Iterable[str]) -> None:
    """Refuse an engine whose libraries are not installed. Its extra has its name."""
    if not all(map(find_spec, libraries)):
        raise InputError(f"{engine} needs its extra; run `pip install '.[{engine.lower()}]'` in the checkout")


def snapshots(repository: str) -> list[Path]:
    """List the folder of every cached revision of a repository.

    The Hugging Face client looks only in the newest, which may lack a file that was fetched earlier.
    """
    try:
        from huggingface_hub.constants import HF_HUB_CACHE
    except ImportError:
        return []
    return sorted(Path(HF_HUB_CACHE, "models--" + repository.replace("/", "--")).glob("snapshots/*"))


def find_files(folders: Iterable[Path], files: Sequence[str]) -> list[Path] | None:
    """Return the paths of `files` in the first of the folders that has them all, or None."""
    candidates = ([folder / file for file in files] for folder in folders)
    return next((paths for paths in candidates if all(map(Path.is_file, paths))), None)


def local_file(name: str, example: str) -> Path:
    """Return the absolute path of a voice that is given as a file. `example` is a name to suggest instead."""
    # pathlib's forms of these raise for an unknown ~user, a closed folder or a name that is too long.
    path = os.path.expanduser(name)  # noqa: PTH111
    if not os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"{path}: there is no such file; check the path, or give a name such as {example}")
    return Path(path).absolute()


def fetch(repository: str, files: Sequence[str], what: str, cure: str) -> list[Path]:
    """Download files into the cache, with progress, and return their paths. It may raise `NotOnHub`.

    `what` names the files in an error, and `cure` says how to do without the download.
    """
    from huggingface_hub import errors, get_hf_file_metadata, hf_hub_download, hf_hub_url

    client_log = logging.getLogger("huggingface_hub")
    level = client_log.level
    client_log.setLevel(logging.ERROR)  # it reports each retry
    try:
        # With no network this fails at once, where a download would try again for half a minute.
        get_hf_file_metadata(hf_hub_url(repository, files[-1]))
        return [Path(hf_hub_download(repository, file)) for file in files]
    except Exception as error:  # the client passes on the errors of whichever HTTP library it uses
        if isinstance(error, errors.EntryNotFoundError) and not isinstance(error, FileNotFoundError):
            raise NotOnHub(what) from error
        reason = getattr(error, "strerror", None) or "huggingface.co does not answer, or refuses"
        raise InputError(
            f"cannot download {what} ({reason}); check the name and the network, or {cure}"
        ) from error
    finally:
        client_log.setLevel(level)


def damaged_error(path: Path, kind: str) -> InputError:
    """Make the error for a file that is not a usable `kind`, such as "Piper voice".

    It names the resolved path: a cached file is a link, and is fetched again only if its target is gone.
    """
    return InputError(f"{path.resolve()}: it is damaged, or no {kind}; delete it and download it again")


def download_advice(engine: str, at_hand: Sequence[str]) -> str:
    """Word the advice for a client that named a voice which it may not use."""
    cure = f"fetch one first with `ttsprosody say --engine {engine} --engine-voice NAME`"
    return f"choose from {', '.join(at_hand)}, or {cure}" if at_hand else cure
