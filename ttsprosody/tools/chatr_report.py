"""Show which units were selected for an utterance, and why."""

import json
import warnings
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.files import PathLike, atomic_output
from ttsprosody.core.options import Settings, pick_options
from ttsprosody.core.units import Hertz, Seconds
from ttsprosody.engines.units.engine import UnitsOptions
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.chatr.costs import F0_THRESHOLD, WEIGHT_NAMES
from ttsprosody.models.chatr.model import Chatr, selected_contours
from ttsprosody.models.chatr.search import Search, Selection, TargetBuilder
from ttsprosody.models.chatr.segments import MIDDLE
from ttsprosody.shaping.join_correction import correct_joins
from ttsprosody.shaping.sentence_endings import with_learned_types
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.intonation import check_model, request_for
from ttsprosody.voice.store import Voice, load_voice

MAX_PLOTTED: Seconds = 20.0


def checked_voice(voice: PathLike | Voice, options: Settings) -> Voice:
    """Load a voice, and refuse one with no chatr model, or a bad option, before any slow work."""
    loaded = load_voice(voice)
    check_model(loaded, SynthesisConfig(model="chatr", options=options))
    return loaded


def search_for(utterance: Utterance, voice: Voice, options: Settings, *, without: str = "") -> Search:
    """Set up the search that `--model chatr` makes. `without` names a recording that it may not draw on."""
    utterance, model = (
        with_learned_types(voice.interpret(utterance), voice.learned_types),
        voice.part("chatr", Chatr),
    )
    request = request_for(utterance, voice, SynthesisConfig(model="chatr", options=options))
    pools = TargetBuilder(model.table, [without]) if without in model.table.names else model.pools
    targets = pools.targets(utterance, request.guide, model.median)
    return Search(model.table, targets, model.with_voice_weights(request.options))


@dataclass(frozen=True)
class SelectedUnit:
    """One target phone, and the unit that was selected for it."""

    phone: str
    start: Seconds
    end: Seconds
    target_f0: Hertz
    unit: str  # the phone that was recorded
    recording: str
    source_start: Seconds
    source_end: Seconds
    f0: Hertz
    continues: bool  # it follows the unit before in its recording
    costs: dict[str, float]  # weighted


@dataclass(frozen=True)
class SelectionReport:
    """The units that a search selects and their costs, as text, JSON or a plot."""

    search: Search

    @classmethod
    def of_model(cls, utterance: Utterance, voice: Voice, options: Settings) -> "SelectionReport":
        """Report the selection of the chatr model."""
        return cls(search_for(utterance, checked_voice(voice, options), options))

    @classmethod
    def of_engine(
        cls, utterance: Utterance, contour: Contour, voice: Voice, options: Settings
    ) -> "SelectionReport":
        """Report the selection of the units engine, which selects against the finished contour."""
        model = voice.part("chatr", Chatr)
        return cls(model.search(utterance, contour, pick_options(UnitsOptions, options).for_voice(model)))

    @cached_property
    def selection(self) -> Selection:
        """The result of the search."""
        return self.search.run()

    @cached_property
    def choices(self) -> list[SelectedUnit]:
        """The selected unit of each phone, in order."""
        table, targets, units = self.search.table, self.search.targets, self.selection.units
        spans, sources = targets.segments.spans.round(3).tolist(), table.spans[units].round(3).tolist()
        wanted, selected = targets.hertz([targets.pitch[:, MIDDLE], self.selection.pitch[:, MIDDLE]]).tolist()
        return [
            SelectedUnit(
                phone=targets.segments.symbols[i],
                start=spans[i][0],
                end=spans[i][1],
                target_f0=round(wanted[i], 1),
                unit=str(table.symbols[table.phones[unit]]),
                recording=str(table.names[table.recordings[unit]]),
                source_start=sources[i][0],
                source_end=sources[i][1],
                f0=round(selected[i], 1),
                continues=bool(self.selection.continues[i]),
                costs={name: round(cost, 3) for name, cost in costs.items()},
            )
            for i, (unit, costs) in enumerate(zip(units, self.search.costs_of(units), strict=True))
        ]

    def as_json(self) -> str:
        """Format the total cost and the choices as JSON."""
        units = [asdict(choice) for choice in self.choices]
        return json.dumps(
            {"cost": round(self.selection.cost, 3), "units": units}, indent=2, ensure_ascii=False
        )

    def as_text(self) -> str:
        """Format the choices as a table. A subcost that is zero throughout is left out."""
        names = [name for name in WEIGHT_NAMES if any(choice.costs.get(name) for choice in self.choices)]
        rows = [["time", "phone", "unit", "recording", "from", "target", "F0", *names]]
        for choice in self.choices:
            source = ["+" if choice.continues else choice.recording, f"{choice.source_start:.3f}"]
            costs = [f"{choice.costs[name]:.2f}" if name in choice.costs else "" for name in names]
            rows.append(
                [
                    f"{choice.start:.3f}",
                    choice.phone,
                    choice.unit,
                    *source,
                    f"{choice.target_f0:.0f}",
                    f"{choice.f0:.0f}",
                    *costs,
                ]
            )
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        total = (
            f"{len(self.choices)} units in {len(self.selection.runs)} runs; cost {self.selection.cost:.2f}"
        )
        return "\n".join([*("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows), total])

    def plot(self, path: PathLike) -> None:
        """Plot target against selected F0, like the paper's Figure 1, as PNG unless named SVG or PDF."""
        from matplotlib.figure import Figure

        targets = self.search.targets
        segments, end = targets.segments, min(targets.segments.spans[-1, 1], MAX_PLOTTED)
        figure = Figure(figsize=(max(8, 4 * end), 4), layout="constrained")
        axes = figure.subplots()
        times, wanted = (_with_gaps(rows) for rows in (segments.point_times, targets.hertz(targets.pitch)))
        selected = _with_gaps(np.where(segments.voiced[:, None], targets.hertz(self.selection.pitch), np.nan))
        axes.fill_between(times, wanted - F0_THRESHOLD, wanted + F0_THRESHOLD, color="0.93", label="±20 Hz")
        axes.plot(times, wanted, color="0.3", label="target")
        axes.plot(times, selected, color="#d1491c", linewidth=2, label="selected")
        for i, piece in enumerate(correct_joins(selected_contours(self.selection))):
            axes.plot(piece.times, piece.f0, color="#0b62b0", label=None if i else "joins corrected")
            axes.axvline(piece.times[0], color="0.75", linewidth=0.5)
        for symbol, middle in zip(segments.symbols, segments.spans.mean(axis=1), strict=True):
            if middle < end:
                where = axes.get_xaxis_transform()
                axes.text(middle, 0.02, symbol, transform=where, ha="center", size=9, parse_math=False)
        axes.set(xlim=(segments.spans[0, 0], end), xlabel="seconds", ylabel="F0 (Hz)", ymargin=0.15)
        figure.legend(loc="outside upper right", ncols=4, frameon=False)
        suffix = Path(path).suffix
        with atomic_output(path) as scratch, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(scratch, format=suffix[1:] if suffix in (".svg", ".pdf") else "png", dpi=100)


def _with_gaps(rows: np.ndarray) -> np.ndarray:
    """Flatten rows with a NaN after each, so that Matplotlib draws them as separate lines."""
    return np.pad(rows, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
