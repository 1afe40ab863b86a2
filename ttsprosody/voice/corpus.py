"""Find a corpus's recordings and their labels."""

from dataclasses import dataclass
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_text

AUDIO_SUFFIXES = (".wav", ".flac")


@dataclass(frozen=True)
class Recording:
    name: str
    audio: Path
    labels: Path


def read_corpus(corpus: PathLike, ids: PathLike | None = None) -> list[Recording]:
    """The recordings of a festvox folder; with `ids`, those that the file lists."""
    folder = Path(corpus)
    audio = {
        path.stem: path for path in sorted(folder.glob("wav/*")) if path.suffix.lower() in AUDIO_SUFFIXES
    }
    if not audio:
        raise InputError(f"{corpus}: no recordings found; give a festvox folder, with WAV or FLAC in wav/")
    names = read_text(ids).split() if ids else list(audio)
    for name in names:
        if name not in audio:
            raise InputError(f"{ids}: {name} has no recording in {corpus}; take it off the list")
    return [Recording(name, audio[name], folder / "festival" / "utts" / f"{name}.utt") for name in names]


def read_notice(corpus: PathLike) -> str:
    """The corpus's licence text, which travels with a voice."""
    paths = (Path(corpus, name) for name in ("COPYING", "LICENSE", "LICENCE", "LICENSE.txt"))
    return next((read_text(path) for path in paths if path.is_file()), "")
