"""The units engine: a front end supplies the phones, and the voice's recordings their sound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from ttsprosody.audio.renderers.base import Renderer
from ttsprosody.core.contour import FRAME, Contour, frame_times, within
from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.engines import ENGINES
from ttsprosody.engines.base import Engine, VoiceFolder
from ttsprosody.engines.units.concatenation import concatenate
from ttsprosody.engines.units.recordings import INDEX, SOUND, Recordings
from ttsprosody.engines.units.smoothing import smooth_cuts
from ttsprosody.engines.units.splicing import Splice, splice
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.chatr.model import Chatr
from ttsprosody.models.chatr.options import ChatrOptions
from ttsprosody.models.chatr.search import Selection
from ttsprosody.shaping.timing import PAUSES

LEAD: Seconds = 0.05
# The vocoder mends pitch and softens cuts, but cannot mend the wrong sound. These scale the voice's weights.
VOCODED = {
    "context": 3.3,
    "structure": 3.0,
    "unclear": 2.0,
    "length": 2.0,
    "pitch": 0.16,
    "slope": 0.2,
    "join_cepstrum": 0.375,
    "join_power": 0.5,
    "join_pitch": 0.15,
}
MOST_VOCODED = {"pitch": 0.4, "slope": 0.03}  # following the pitch more closely than this costs words


@dataclass(frozen=True)
class UnitsOptions(ChatrOptions):
    front_end: Literal["espeak", "festival"] = "espeak"
    waveform: Literal["world", "concatenate"] = "world"

    def for_voice(self, chatr: Chatr) -> "UnitsOptions":
        scales = VOCODED if self.waveform == "world" else dict.fromkeys(VOCODED, 1.0)
        unset = [name for name in scales if math.isnan(getattr(self, name))]
        weights = {name: scales[name] * getattr(chatr.weights, name) for name in unset}
        most = MOST_VOCODED if self.waveform == "world" else {}
        capped: dict[str, Any] = {name: min(value, most.get(name, value)) for name, value in weights.items()}
        return replace(self, **capped)


class Units(Engine):
    Options = UnitsOptions

    def __init__(self, speaker: Speaker, voice: VoiceFolder, options: UnitsOptions) -> None:
        if not all((voice.folder / f"{part}.npz").exists() for part in (INDEX, "chatr")):
            raise InputError(
                f"voice {voice.folder.name!r} has no units to speak with; give --voice one that was built "
                "with --with-audio and the chatr model"
            )
        self._chatr, recordings = voice.part("chatr", Chatr), voice.part(INDEX, Recordings)
        if len(recordings) != len(self._chatr.table.names):
            raise InputError(
                f"{voice.folder}: its recordings are another voice's; build it with --with-audio"
            )
        self._read = partial(recordings.excerpts, voice.file(SOUND))
        self._options = options.for_voice(self._chatr)
        kind = ENGINES[options.front_end]
        self._front_end = kind(speaker, voice, kind.Options())
        self.sample_rate, self.register = int(recordings.rate), self._chatr.median
        self.name, self.language = self._front_end.name, self._front_end.language

    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> "UnitsTake":
        utterance = self._front_end.speak(tokens).utterance
        if not utterance.words:
            return UnitsTake(utterance, self)
        utterance = self._in_own_rhythm(utterance)
        if not own_tune:
            return UnitsTake(utterance, self)
        selection = self.select(utterance, None)
        target = _recorded_pitch(splice(selection, self._read), utterance)
        return UnitsTake(replace(utterance, target=target), self, selection)

    def adopt(self, utterance: Utterance) -> "UnitsTake":
        return UnitsTake(utterance, self)

    def select(self, utterance: Utterance, contour: Contour | None) -> Selection:
        return self._chatr.search(utterance, contour, self._options).run()

    def sound(self, selection: Selection, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        spliced = splice(selection, self._read)
        if self._options.waveform == "concatenate":
            return concatenate(spliced, timed.duration)

        def source_time(times: Floats) -> Floats:
            return np.where(within(times, timed.spans), spliced.source_time(times), np.nan)

        return smooth_cuts(renderer.render(spliced.carrier, contour, timed.duration, source_time), spliced)

    def _in_own_rhythm(self, utterance: Utterance) -> Utterance:
        """Each phone gets the speaker's length for its context, so that units need little stretching."""
        gaps = np.zeros(len(utterance.phones))
        opens = np.cumsum([0, *(len(phrase.phones) for phrase in utterance.phrases[:-1])])
        gaps[opens] = [LEAD, *(PAUSES[phrase.boundary] for phrase in utterance.phrases[:-1])]

        def laid_out(lengths: Floats) -> Utterance:
            spans = np.cumsum(np.column_stack([gaps, lengths])).reshape(-1, 2)
            return replace(utterance, target=None).retimed(spans, spans[-1, 1] + LEAD)

        # The front end's own silences must not count as context.
        targets = self._chatr.pools.targets(laid_out(np.diff(utterance.spans)[:, 0]), None, self.register)
        return laid_out(np.bincount(targets.segments.owners, targets.typical_lengths).astype(float))


@dataclass(frozen=True)
class UnitsTake:
    """Units are selected when the final timing and pitch are known, unless that pitch is their own."""

    utterance: Utterance
    engine: Units
    chosen: Selection | None = None

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        if self.chosen is None:
            return self.engine.sound(self.engine.select(timed, contour), timed, contour, renderer)
        return self.engine.sound(self.chosen.retimed(timed), timed, contour, renderer)


def _recorded_pitch(spliced: Splice, utterance: Utterance) -> Contour:
    times = frame_times(0, utterance.duration)
    frames = np.round(spliced.source_time(times) / FRAME).astype(int)
    return Contour(times, spliced.carrier.pitch.f0[frames] * within(times, utterance.spans))
