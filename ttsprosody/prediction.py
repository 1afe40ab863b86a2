"""A contour for speech that something else will render."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, make_folder, require_distinct, write_files
from ttsprosody.core.utterance import Utterance
from ttsprosody.formats.registry import OUTPUT_FORMATS, Source, format_of, write_prediction


@dataclass(frozen=True)
class Prediction:
    utterance: Utterance
    contour: Contour
    source: Source

    @property
    def natural_format(self) -> str:
        """The input's own format, if it can hold pitch."""
        return self.source.format if self.source.format in OUTPUT_FORMATS else "csv"

    def serialise(self, to: str | None = None) -> bytes:
        """As `utt`, `csv`, `pitchtier`, `est`, `pho` or `lf0`."""
        content = write_prediction(self.source, self.utterance, self.contour, to or self.natural_format)
        return content.encode() if isinstance(content, str) else content

    def save(self, path: PathLike, *, to: str | None = None) -> None:
        """The format is `to`, else the one that the suffix names."""
        write_files({path: self.serialise(to or format_of(path))})


def save_predictions(predictions: Sequence[tuple[Path, Prediction]], output: str, to: str | None) -> None:
    """One input may go to a file; any number go to `output/<stem>.<format>`. All are written, or none."""
    inputs = [path for path, _ in predictions]
    if len(predictions) == 1 and not Path(output).is_dir() and not output.endswith("/"):
        require_distinct([*inputs, output])
        predictions[0][1].save(output, to=to)
        return
    if Path(output).is_file():
        raise InputError(f"{output}: this is a file; for several inputs, name a folder")
    paths = [Path(output, f"{path.stem}.{to or result.natural_format}") for path, result in predictions]
    require_distinct([*dict.fromkeys(inputs), *paths])
    contents = [result.serialise(to) for _, result in predictions]
    make_folder(output)
    write_files(dict(zip(paths, contents, strict=True)))
