"""Score predicted F0 contours on the recordings' own timing, with no sound made."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.errors import log
from ttsprosody.core.units import Floats, Hertz, Semitones, to_semitones
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.intonation import predict_intonation
from ttsprosody.training.sound_scores import STEP, accent_pattern, correlation
from ttsprosody.voice.store import Voice

OTHER_SPEAKER: Semitones = 2.0  # medians further apart than this are not one person's


@dataclass(frozen=True)
class Score:
    """How near predicted F0 is to the recordings', over the voiced frames of all sentences together.

    Attributes:
        r: Pearson's correlation of predicted and recorded F0 in Hz.
        rmse_hz: The root mean square error, in Hz.
        rmse_semitones: The root mean square error, in semitones.
        spread: The standard deviation of the predicted log F0, as a share of the speaker's.
        accent_r: The correlation of the accent patterns alone, so a falling line scores about 0.
    """

    r: float
    rmse_hz: Hertz
    rmse_semitones: Semitones
    spread: float
    accent_r: float


def score_contours(
    examples: Sequence[Example], contours: Sequence[Contour], *, remove_levels: bool = False
) -> Score:
    """Score one predicted contour for each example against the examples' recorded F0.

    With `remove_levels`, each recording and each prediction is first moved to the median of the corpus.
    """
    pairs = [
        np.where(e.pitch.voiced, [e.pitch.f0, contour.at(e.pitch.times)], np.nan)
        for e, contour in zip(examples, contours, strict=True)
    ]
    if remove_levels:
        median = pitch_percentiles(examples)[1]
        pairs = [pair * median / np.exp(np.nanmean(np.log(pair), axis=1, keepdims=True)) for pair in pairs]
    natural, predicted = _voiced_frames(pairs)
    accents = [[accent_pattern(to_semitones(f0[:: round(STEP / FRAME)], 1)) for f0 in pair] for pair in pairs]
    flat = np.ptp(predicted) < 1e-6
    return Score(
        r=0.0 if flat else correlation(natural, predicted),
        rmse_hz=float(np.sqrt(np.mean((predicted - natural) ** 2))),
        rmse_semitones=float(np.sqrt(np.mean(to_semitones(predicted / natural, 1) ** 2))),
        spread=float(np.std(np.log(predicted)) / np.std(np.log(natural))),
        accent_r=0.0 if flat else correlation(*_voiced_frames([np.array(pair) for pair in accents])),
    )


def _voiced_frames(pairs: Sequence[Floats]) -> Floats:
    """Join pairs of tracks end to end, without the frames that are NaN."""
    frames = np.hstack(pairs)
    return frames[:, np.isfinite(frames[0])]


def pitch_percentiles(examples: Sequence[Example]) -> tuple[Hertz, Hertz, Hertz]:
    """Return the 5th, 50th and 95th percentiles of the examples' F0."""
    f0 = np.concatenate([e.pitch.f0[e.pitch.voiced] for e in examples])
    low, median, high = np.percentile(f0, [5, 50, 95]).round(2).tolist()
    return low, median, high


def score_voice(
    voice: Voice, examples: Sequence[Example], config: SynthesisConfig, *, remove_levels: bool = False
) -> dict[str, Score]:
    """Score the model that `config` names, or else each that the voice has.

    If the examples are in another speaker's register, the predictions are moved to it. `remove_levels` is
    for several speakers, as in `score_contours`.
    """
    ratio = pitch_percentiles(examples)[1] / voice.info.median
    if remove_levels or abs(to_semitones(ratio, 1)) <= OTHER_SPEAKER:
        ratio = 1.0
    else:
        log.warning(f"this is not {voice.info.name}'s register; predictions are moved to the speaker's")
    names = [config.model] if config.model else [name for name in MODELS if name in voice.info.models]
    return {
        name: score_contours(
            examples,
            predict_contours(voice, examples, replace(config, model=name), ratio),
            remove_levels=remove_levels,
        )
        for name in names
    }


def predict_contours(
    voice: Voice, examples: Sequence[Example], config: SynthesisConfig, ratio: float = 1.0
) -> list[Contour]:
    """Predict each example's contour on its own timing, at `ratio` times the voice's register."""
    return [
        predict_intonation(voice.interpret(example.utterance), voice, config).contour.scaled(ratio)
        for example in examples
    ]
