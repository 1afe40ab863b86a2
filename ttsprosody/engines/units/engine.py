"""The units engine: a front end supplies the phones, and the voice's recordings their sound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from ttsprosody.audio.renderers.base import Renderer
from ttsprosody.core.contour import FRAME, Contour, frame_times, within_spans
from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.engines import ENGINES
from ttsprosody.engines.base import Engine, VoiceFolder
from ttsprosody.engines.units.concatenation import Splice, concatenate, smooth_cuts, splice_units
from ttsprosody.engines.units.recordings import INDEX, SOUND, Recordings
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.chatr.costs import ChatrOptions
from ttsprosody.models.chatr.model import Chatr
from ttsprosody.models.chatr.search import Selection
from ttsprosody.shaping.timing import PAUSES

EDGE_SILENCE: Seconds = 0.05
# The vocoder corrects pitch and softens joins but cannot correct a wrong sound, so context counts for more.
VOCODER_WEIGHT_SCALES = {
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
VOCODER_WEIGHT_LIMITS = {"pitch": 0.4, "slope": 0.03}  # higher ones cost intelligibility


@dataclass(frozen=True)
class UnitsOptions(ChatrOptions):
    """The CHATR search options, with the front end and the method that makes the waveform."""

    front_end: Literal["espeak", "festival"] = "espeak"
    waveform: Literal["world", "concatenate"] = "world"

    def for_voice(self, chatr: Chatr) -> "UnitsOptions":
        """Return a copy with each unset weight taken from the voice, and scaled for the vocoder."""
        scales = (
            VOCODER_WEIGHT_SCALES if self.waveform == "world" else dict.fromkeys(VOCODER_WEIGHT_SCALES, 1.0)
        )
        unset = [name for name in scales if math.isnan(getattr(self, name))]
        weights = {name: scales[name] * getattr(chatr.weights, name) for name in unset}
        limits = VOCODER_WEIGHT_LIMITS if self.waveform == "world" else {}
        capped: dict[str, Any] = {
            name: min(value, limits.get(name, value)) for name, value in weights.items()
        }
        return replace(self, **capped)


class Units(Engine):
    """The engine that selects phone units from the voice's recordings and joins them."""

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
        front_end_class = ENGINES[options.front_end]
        self._front_end = front_end_class(speaker, voice, front_end_class.Options())
        self.sample_rate, self.register = int(recordings.rate), self._chatr.median
        self.name, self.language = self._front_end.name, self._front_end.language

    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> "UnitsTake":
        """Get the tokens' phones from the front end, and give them the recorded speaker's durations."""
        utterance = self._front_end.speak(tokens).utterance
        if not utterance.words:
            return UnitsTake(utterance, self)
        utterance = self._with_speaker_durations(utterance)
        if not own_tune:
            return UnitsTake(utterance, self)
        selection = self.select(utterance, None)
        target = _recorded_pitch(splice_units(selection, self._read), utterance)
        return UnitsTake(replace(utterance, target=target), self, selection)

    def adopt(self, utterance: Utterance) -> "UnitsTake":
        """Make a take of the utterance's own phones, which unit selection can always say."""
        return UnitsTake(utterance, self)

    def select(self, utterance: Utterance, contour: Contour | None) -> Selection:
        """Search for the best units for an utterance, following the F0 `contour` if there is one."""
        return self._chatr.search(utterance, contour, self._options).run()

    def sound(self, selection: Selection, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Make samples from selected units, by plain concatenation or through the renderer."""
        spliced = splice_units(selection, self._read)
        if self._options.waveform == "concatenate":
            return concatenate(spliced, timed.duration)

        def source_time(times: Floats) -> Floats:
            """Map output times to times in the spliced carrier, with NaN in pauses."""
            return np.where(within_spans(times, timed.spans), spliced.source_time(times), np.nan)

        return smooth_cuts(renderer.render(spliced.carrier, contour, timed.duration, source_time), spliced)

    def _with_speaker_durations(self, utterance: Utterance) -> Utterance:
        """Give each phone the speaker's duration for its context, so that units need little stretching."""
        gaps = np.zeros(len(utterance.phones))
        phrase_starts = np.cumsum([0, *(len(phrase.phones) for phrase in utterance.phrases[:-1])])
        gaps[phrase_starts] = [EDGE_SILENCE, *(PAUSES[phrase.boundary] for phrase in utterance.phrases[:-1])]

        def with_durations(lengths: Floats) -> Utterance:
            """Retime the utterance to these phone durations, with standard pauses."""
            spans = np.cumsum(np.column_stack([gaps, lengths])).reshape(-1, 2)
            return replace(utterance, target=None).retimed(spans, spans[-1, 1] + EDGE_SILENCE)

        # The front end's own silences must not count as context.
        targets = self._chatr.pools.targets(
            with_durations(np.diff(utterance.spans)[:, 0]), None, self.register
        )
        return with_durations(np.bincount(targets.segments.owners, targets.typical_lengths).astype(float))


@dataclass(frozen=True)
class UnitsTake:
    """A take whose units are selected at render time, when the final timing and F0 are known.

    If the F0 is the units' own, they were selected earlier and are kept in `chosen`.
    """

    utterance: Utterance
    engine: Units
    chosen: Selection | None = None

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Select units for the timing and contour, unless they are chosen already, and join them."""
        if self.chosen is None:
            return self.engine.sound(self.engine.select(timed, contour), timed, contour, renderer)
        return self.engine.sound(self.chosen.retimed(timed), timed, contour, renderer)


def _recorded_pitch(spliced: Splice, utterance: Utterance) -> Contour:
    """Return the F0 that the selected units were recorded with, on the utterance's timing."""
    times = frame_times(0, utterance.duration)
    frames = np.round(spliced.source_time(times) / FRAME).astype(int)
    return Contour(times, spliced.carrier.pitch.f0[frames] * within_spans(times, utterance.spans))
