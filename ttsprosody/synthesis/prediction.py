"""`Prediction`: an F0 contour for speech that something else will render, and how it is saved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, make_folder, require_distinct, write_files
from ttsprosody.formats.registry import OUTPUT_FORMATS, LabelFile, output_format_of, write_prediction
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.synthesis.parallel import ordered_map
from ttsprosody.synthesis.speech import excerpt

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ttsprosody.synthesis.plot import PlotData


@dataclass(frozen=True)
class Prediction:
    """A predicted F0 contour with its words and phones. Jupyter shows it as a plot, and hums it.

    Attributes:
        utterance: The phrases, words, syllables and phones, timed in seconds.
        contour: The predicted F0, in Hz.
        source: The parsed input, which is needed to write its own format back.
    """

    utterance: Utterance
    contour: Contour
    source: LabelFile

    def __repr__(self) -> str:
        text = excerpt(" ".join(word.text for word in self.utterance.words))
        return f"<Prediction {text!r}: {self.utterance.duration:.2f} s, median {self.contour.median:.0f} Hz>"

    def _repr_html_(self) -> str:
        """Give Jupyter a plot, and a player that hums the contour."""
        from ttsprosody.synthesis.plot import HUM_RATE, hum, notebook_html

        data = self._plot_data()
        return notebook_html(f"{self!r}, hummed", hum(data), HUM_RATE, data)

    @property
    def natural_format(self) -> str:
        """The format that is written by default: the input's own if it can hold pitch, and otherwise CSV."""
        return self.source.format if self.source.format in OUTPUT_FORMATS else "csv"

    def serialise(self, to: str | None = None) -> bytes:
        """Return the prediction as the bytes of a file.

        Args:
            to: `utt`, `csv`, `pitchtier`, `est`, `pho` or `lf0`. By default, `natural_format`.
        """
        content = write_prediction(self.source, self.utterance, self.contour, to or self.natural_format)
        return content.encode() if isinstance(content, str) else content

    def save(self, path: PathLike, *, to: str | None = None) -> None:
        """Write the prediction to a file.

        Args:
            path: The file to write.
            to: The format, as for `serialise`. By default, the one that the suffix names.
        """
        write_files({path: self.serialise(to or output_format_of(path))})

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Plot the F0 contour under the words, for the first 96 seconds.

        Args:
            path: A file to save it in: PNG, unless the name ends in .svg or .pdf.

        Returns:
            The Matplotlib figure.
        """
        from ttsprosody.synthesis.plot import plot_speech

        return plot_speech(self._plot_data(), path)

    def _plot_data(self) -> "PlotData":
        """Gather what a plot of the prediction shows."""
        from ttsprosody.synthesis.plot import PlotData  # predicting does not pay for Matplotlib

        times = frame_times(0, self.utterance.duration)  # an input's own targets may be far apart
        words = [(word.text, word.start, word.end) for word in self.utterance.words]
        return PlotData(words, self.utterance.phones, Contour(times, self.contour.at(times)))


def predict_files(
    predict: Callable[[str], Prediction], inputs: Sequence[str], output: str, to: str | None, jobs: int
) -> None:
    """Predict a contour for each input file, and write all of them or none.

    One input may go to the file `output`; any number go to `output/<stem>.<format>`.
    """
    if len(inputs) == 1 and not Path(output).is_dir() and not output.endswith("/"):
        require_distinct([*inputs, output])
        predict(inputs[0]).save(output, to=to)
        return
    if Path(output).is_file():
        raise InputError(f"{output}: this is a file; for several inputs, name a folder")

    def output_of(name: str) -> tuple[PathLike, bytes]:
        prediction = predict(name)
        return Path(output, f"{Path(name).stem}.{to or prediction.natural_format}"), prediction.serialise(to)

    results = list(ordered_map(output_of, inputs, 1 if "-" in inputs else jobs))
    require_distinct([*dict.fromkeys(inputs), *(path for path, _ in results)])
    make_folder(output)
    write_files(dict(results))
