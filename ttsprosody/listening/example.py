"""`cmos example`: a study that ships with the package, ready to serve and to edit."""

from pathlib import Path

from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.files import PathLike, read_text, write_files
from ttsprosody.listening.keys import parse_toml
from ttsprosody.listening.making import cmos_make
from ttsprosody.listening.study import Study
from ttsprosody.listening.words import WORDS_FILE

EXAMPLES = Path(__file__).with_name("examples")


def cmos_example(
    output: PathLike,
    name: str = "intonation",
    *,
    voice: PathLike | None = None,
    corpus: PathLike | None = None,
    progress: bool = False,
) -> Study:
    """Render an example into the new folder `output`, beside its `study.toml`, sentences and `words.toml`.

    voice, corpus: as for `cmos_make`.
    """
    examples = {path.stem: path for path in sorted(EXAMPLES.glob("*.toml"))}
    if name not in examples:
        raise unknown("example", name, examples)
    text = read_text(examples[name])
    files: dict[PathLike, str] = {Path(output, "study.toml"): text}
    files[Path(output, WORDS_FILE.name)] = read_text(WORDS_FILE)
    if sentences := parse_toml(text).get("sentences"):
        files[Path(output, sentences)] = read_text(EXAMPLES / sentences)
    if taken := [path for path in files if Path(path).exists()]:
        raise InputError(f"{taken[0]}: it exists, and would be lost; name a new folder")
    made = cmos_make(examples[name], output, voice=voice, corpus=corpus, progress=progress)
    write_files(files)
    return made
