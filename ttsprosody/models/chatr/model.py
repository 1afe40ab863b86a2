"""Select recorded phones against a target contour, and give back their own pitch."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.options import NoOptions
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Example, Model, Request
from ttsprosody.models.chatr.costs import DEFAULT_WEIGHTS, WEIGHT_NAMES, ChatrOptions, Weights
from ttsprosody.models.chatr.search import Search, Selection, TargetBuilder
from ttsprosody.models.chatr.unit_table import UnitTable
from ttsprosody.models.microprosody import microprosody_from_smoothing, with_microprosody


@dataclass(frozen=True, eq=False)
class Chatr(Model):
    """CHATR phone selection, used as a source of F0 contours."""

    Options = ChatrOptions
    guides = ("boosted", "dictionaries", "accent-groups", "line")

    table: UnitTable
    median: Hertz
    segmental: Floats  # see `models.microprosody`
    weights: Weights = DEFAULT_WEIGHTS

    @classmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: NoOptions) -> Self:
        """Measure every phone of the corpus into a unit table."""
        return cls(UnitTable.measure(examples, median), median, microprosody_from_smoothing(examples))

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        """Select units against the guide, and return their own F0 on the utterance's timing."""
        pieces = selected_contours(self.search(utterance, request.guide, request.options).run(request.rng))
        return (
            with_microprosody(pieces, utterance, self.segmental) if request.options.microprosody else pieces
        )

    def search(self, utterance: Utterance, guide: Contour | None, options: ChatrOptions) -> Search:
        """Set up the unit search for an utterance."""
        return Search(
            self.table, self.pools.targets(utterance, guide, self.median), self.with_voice_weights(options)
        )

    def with_voice_weights(self, options: ChatrOptions) -> ChatrOptions:
        """Fill in each weight that `options` leaves unset with the voice's own."""
        unset = [name for name in WEIGHT_NAMES if math.isnan(getattr(options, name))]
        return replace(options, **{name: getattr(self.weights, name) for name in unset})

    @cached_property
    def pools(self) -> TargetBuilder:
        """The builder of targets, which caches each phone's candidates."""
        return TargetBuilder(self.table)

    def arrays(self) -> dict[str, np.ndarray]:
        """Return the arrays to save in a voice."""
        weights = {f"weight_{name}": np.array(value) for name, value in asdict(self.weights).items()}
        return {
            **self.table.arrays(),
            "median": np.array(self.median),
            "segmental": self.segmental,
            **weights,
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        """Rebuild the model from what `arrays` returned."""
        weights = Weights(**{name: float(arrays[f"weight_{name}"]) for name in WEIGHT_NAMES})
        return cls(UnitTable.from_arrays(arrays), float(arrays["median"]), arrays["segmental"], weights)


def selected_contours(selection: Selection) -> list[Contour]:
    """Return the selected units' F0 on the target's timing, one contour for each run of units.

    F0 is interpolated across voiceless phones.
    """
    segments, pitch = selection.targets.segments, selection.pitch.copy()
    times = segments.point_times
    for stretch in np.split(np.arange(len(segments)), np.flatnonzero(~segments.joined)[1:]):
        voiced, voiceless = stretch[segments.voiced[stretch]], stretch[~segments.voiced[stretch]]
        if len(voiced):
            pitch[voiceless] = np.interp(times[voiceless], times[voiced].ravel(), pitch[voiced].ravel())
    pieces = []
    for start, stop in selection.runs:
        frames = span_times(times[start, 0], times[stop - 1, -1])
        semitones = np.interp(frames, times[start:stop].ravel(), pitch[start:stop].ravel())
        pieces.append(Contour(frames, selection.targets.hertz(semitones)))
    return pieces
