"""`cmos example`: a study that ships with the package, ready to serve and to edit."""

from pathlib import Path

from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.files import PathLike, read_text, write_files
from ttsprosody.listening import DATA_FOLDER
from ttsprosody.listening.keys import parse_toml
from ttsprosody.listening.making import cmos_make
from ttsprosody.listening.study import Study
from ttsprosody.listening.words import WORDS_FILE

EXAMPLES = DATA_FOLDER / "examples"


def cmos_example(
    output: PathLike,
    name: str = "intonation",
    *,
    voice: PathLike | None = None,
    corpus: PathLike | None = None,
    progress: bool = False,
) -> Study:
    """Build an example study in a new folder, beside its `study.toml`, sentences and `words.toml`.

    Args:
        output: The folder to write.
        name: The example, such as `intonation` or `engine-against-learned`.
        voice: The name or folder of the voice for the systems that name none of their own.
        corpus: The folder of recordings for a study of swapped accent groups.
        progress: Whether to show a progress bar.

    Returns:
        The study, which is ready to serve.
    """
    examples = {path.stem: path for path in sorted(EXAMPLES.glob("*.toml"))}
    if name not in examples:
        raise unknown("example", name, examples)
    text = read_text(examples[name])
    files: dict[PathLike, str] = {Path(output, "study.toml"): text}
    files[Path(output, WORDS_FILE.name)] = read_text(WORDS_FILE)
    if sentences := parse_toml(text).get("sentences"):
        files[Path(output, sentences)] = read_text(EXAMPLES / sentences)
    if existing := [path for path in files if Path(path).exists()]:
        raise InputError(f"{existing[0]}: it exists, and would be lost; name a new folder")
    study = cmos_make(examples[name], output, voice=voice, corpus=corpus, progress=progress)
    write_files(files)
    return study
