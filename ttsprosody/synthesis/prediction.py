"""A contour for speech that something else will render."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, make_folder, require_distinct, write_files
from ttsprosody.formats.registry import OUTPUT_FORMATS, Source, format_of, write_prediction
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.synthesis.forking import ordered_map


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


def predict_files(
    predict: Callable[[str], Prediction], inputs: Sequence[str], output: str, to: str | None, jobs: int
) -> None:
    """One input may go to a file; any number go to `output/<stem>.<format>`. All are written, or none."""
    if len(inputs) == 1 and not Path(output).is_dir() and not output.endswith("/"):
        require_distinct([*inputs, output])
        predict(inputs[0]).save(output, to=to)
        return
    if Path(output).is_file():
        raise InputError(f"{output}: this is a file; for several inputs, name a folder")

    def result(name: str) -> tuple[PathLike, bytes]:
        prediction = predict(name)
        return Path(output, f"{Path(name).stem}.{to or prediction.natural_format}"), prediction.serialise(to)

    results = list(ordered_map(result, inputs, 1 if "-" in inputs else jobs))
    require_distinct([*dict.fromkeys(inputs), *(path for path, _ in results)])
    make_folder(output)
    write_files(dict(results))
